"""The `flexbay-server` command. Every worker imports this module, so it imports little itself."""

import asyncio
import sys


def main() -> None:
    from flexbay_server import logs
    from flexbay_server.flags import read_settings
    from flexbay_server.pool.launcher import process_context

    settings = read_settings()
    logs.configure(settings.log_level)
    if not settings.dask_scheduler:
        process_context()

    from flexbay_server.serve import serve
    from flexbay_server.settings import StartError

    try:
        asyncio.run(serve(settings))
    except StartError as error:
        print(f"flexbay-server: {error}", file=sys.stderr)
        sys.exit(3)


if __name__ == "__main__":
    main()
