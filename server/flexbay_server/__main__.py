"""The `flexbay-server` command. A spawned worker imports this module, so it imports little itself."""

import asyncio
import logging
import signal
import sys


def _run_server() -> None:
    from flexbay_server import logs
    from flexbay_server.flags import read_settings
    from flexbay_server.pool import launcher
    from flexbay_server.temp_folder import require_folder_for_kernels

    if hasattr(signal, "SIGHUP"):
        # Until the server can reload, the signal must not end it.
        signal.signal(signal.SIGHUP, signal.SIG_IGN)
    settings = read_settings()
    logs.configure(settings.log_level)
    require_folder_for_kernels()
    if not settings.dask_scheduler:
        launcher.prepare()

    from flexbay_server.serve import serve

    asyncio.run(serve(settings))


def main() -> None:
    from flexbay_server import admin
    from flexbay_server.settings import StartError

    try:
        if sys.argv[1:2] in (["backup"], ["restore"], ["copy"]) or "--version" in sys.argv:
            admin.run()
        else:
            _run_server()
    except StartError as error:
        logging.shutdown()
        print(f"flexbay-server: {error}", file=sys.stderr)
        sys.exit(3)


if __name__ == "__main__":
    main()
