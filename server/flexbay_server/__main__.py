"""The `flexbay-server` command. A spawned worker imports this module, so it imports little itself."""

import asyncio
import sys


def _run() -> None:
    from flexbay_server import logs
    from flexbay_server.flags import read_settings
    from flexbay_server.pool import launcher

    settings = read_settings()
    logs.configure(settings.log_level)
    if not settings.dask_scheduler:
        launcher.prepare()

    from flexbay_server.serve import serve

    asyncio.run(serve(settings))


def main() -> None:
    from flexbay_server import chores
    from flexbay_server.settings import StartError

    try:
        chores.run() if sys.argv[1:2] in (["backup"], ["restore"]) or "--version" in sys.argv else _run()
    except StartError as error:
        print(f"flexbay-server: {error}", file=sys.stderr)
        sys.exit(3)


if __name__ == "__main__":
    main()
