"""The server that a client starts for itself: no public port, no job store, no metrics port.

Usage: python -m flexbay_server.private WORKERS (0 for all cores) [--lazy]. It prints its address,
and ends with all its processes when its standard input closes.
"""

import asyncio
import os
import shutil
import signal
import sys
import tempfile
import threading

from flexbay_server.pool.launcher import ON_DEMAND, process_context, usable_cores

# Socket paths are limited to about 100 bytes, and two of them lie below the folder.
LONGEST_TEMP_PATH = 52


def _end_with_client(folder: str) -> None:
    # Unbuffered, as a lock on sys.stdin would be in the way of starting workers.
    while os.read(0, 1):
        pass
    shutil.rmtree(folder, ignore_errors=True)
    if os.name == "posix" and os.getpgrp() == os.getpid():
        os.killpg(0, signal.SIGKILL)
    os._exit(0)


async def _serve(workers: int, folder: str) -> None:
    from flexbay_server.app import App
    from flexbay_server.pool.local import LocalWorkers
    from flexbay_server.settings import Settings

    app = App(LocalWorkers(workers or usable_cores()), Settings())
    if os.name == "posix":
        address = f"unix:{folder}/socket"
        app.server.add_insecure_port(address)
    else:
        address = f"127.0.0.1:{app.server.add_insecure_port('127.0.0.1:0')}"
    await app.start()
    print(address, flush=True)
    await app.server.wait_for_termination()


def main() -> None:
    too_long = os.name == "posix" and len(tempfile.gettempdir()) > LONGEST_TEMP_PATH
    tempfile.tempdir = folder = tempfile.mkdtemp(prefix="flexbay-", dir="/tmp" if too_long else None)
    threading.Thread(target=_end_with_client, args=(folder,), daemon=True).start()
    os.environ[ON_DEMAND] = "1"
    if "--lazy" not in sys.argv:
        process_context()
    asyncio.run(_serve(int(sys.argv[1]), folder))


if __name__ == "__main__":
    main()
