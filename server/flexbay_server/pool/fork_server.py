"""Loads the kernels once, and then forks a worker for each order on a socket, until that closes."""

import importlib
import os
import signal
import socket
import sys
import traceback
from multiprocessing.connection import Connection
from typing import NoReturn

from flexbay_server.pool.launcher import PRELOAD


def _work(pipe: int, lifeline: socket.socket) -> NoReturn:
    try:
        from flexbay_server.pool.worker import serve

        signal.signal(signal.SIGCHLD, signal.SIG_DFL)
        lifeline.sendall(str(os.getpid()).encode())
        serve(Connection(pipe), lambda: lifeline.recv(1))
    except BaseException:
        traceback.print_exc()
    finally:
        os._exit(0)


def main() -> None:
    orders = socket.socket(fileno=int(sys.argv[1]))
    sys.path += [path for path in sys.argv[2:] if path not in sys.path]
    importlib.import_module(PRELOAD)
    # The system then reaps the workers that end.
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    while ends := socket.recv_fds(orders, 1, 2)[1]:
        if os.fork() == 0:
            orders.close()
            _work(ends[0], socket.socket(fileno=ends[1]))
        for end in ends:
            os.close(end)
    os._exit(0)


if __name__ == "__main__":
    main()
