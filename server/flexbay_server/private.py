"""The server that a client starts for itself: no public port, no job store, no metrics port.

Usage: python -m flexbay_server.private WORKERS (0 for all cores) [--lazy]. It reads a token as one
line, and prints its address. It ends with all its processes when its input goes on, or closes.
"""

import asyncio
import os
import shutil
import signal
import sys
import tempfile
import threading
import urllib.parse
from pathlib import Path
from typing import BinaryIO

from flexbay_server.pool import launcher
from flexbay_server.pool.cores import usable_cores
from flexbay_server.settings import Settings, StartError
from flexbay_server.temp_folder import require_temp_folder

# Socket paths are limited to about 100 bytes.
LONGEST_TEMP_PATH = 70


def _take_input() -> BinaryIO:
    """Return standard input, and put nothing in its place.

    On Windows, a read that waits on it would block each library that loads and each process that starts.
    """
    original = os.fdopen(os.dup(0), "rb", buffering=0)
    with Path(os.devnull).open("rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    return original


def _end_with_client(client: BinaryIO, folder: str) -> None:
    client.read(1)
    shutil.rmtree(folder, ignore_errors=True)
    if os.name == "posix" and os.getpgrp() == os.getpid():
        os.killpg(0, signal.SIGKILL)
    os._exit(0)


async def _serve(workers: int, folder: str, token: str) -> None:
    from flexbay_server.app import App
    from flexbay_server.calls.access import Tokens
    from flexbay_server.pool.local import LocalWorkers

    app = App(LocalWorkers(workers or usable_cores()), Settings(), Tokens([token]))
    if os.name == "posix":
        address = f"unix:{urllib.parse.quote(os.fsencode(folder))}/socket"
        app.server.add_insecure_port(address)
    else:
        address = f"127.0.0.1:{app.server.add_insecure_port('127.0.0.1:0')}"
    await app.start()
    print(address, flush=True)
    await app.server.wait_for_termination()


def main() -> None:
    client = _take_input()
    token = client.readline().decode()
    if not token:
        return
    try:
        require_temp_folder()
    except StartError as error:
        sys.exit(str(error))
    too_long = os.name == "posix" and len(os.fsencode(tempfile.gettempdir())) > LONGEST_TEMP_PATH
    tempfile.tempdir = folder = tempfile.mkdtemp(prefix="flexbay-", dir="/tmp" if too_long else None)
    threading.Thread(target=_end_with_client, args=(client, folder), daemon=True).start()
    os.environ[launcher.ON_DEMAND] = "1"
    if "--lazy" not in sys.argv:
        launcher.prepare()
    asyncio.run(_serve(int(sys.argv[1]), folder, token))


if __name__ == "__main__":
    main()
