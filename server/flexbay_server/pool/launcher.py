"""How worker processes are started. Light to import, so that they can start while the server loads.

The server is never forked, which gRPC would not survive. Nor is multiprocessing's fork server used: it is
reached through a file in the temp folder, which may be too long a path, or be cleared away.
"""

import atexit
import contextlib
import multiprocessing
import os
import signal
import socket
import subprocess
import sys
import threading
from multiprocessing.connection import wait
from typing import Any, Protocol

from flexbay_server import logs

PRELOAD = "flexbay_server.pool.preload"
FORK_SERVER = "flexbay_server.pool.fork_server"
# With this in the environment, kernels are compiled when a request needs them, and not at the start.
ON_DEMAND = "FLEXBAY_COMPILE_ON_DEMAND"
CAN_FORK = hasattr(os, "fork")


class Process(Protocol):
    def is_alive(self) -> bool: ...

    def kill(self) -> None: ...

    def join(self) -> None: ...


class _Forked:
    """A child of the fork server. Each side knows by the end of the `lifeline` that the other has gone."""

    def __init__(self, lifeline: socket.socket) -> None:
        self._lifeline = lifeline
        self._lock = threading.Lock()
        self._pid = int(lifeline.recv(20) or 0)
        if not self._pid:
            raise EOFError("The worker did not start.")

    def is_alive(self) -> bool:
        with self._lock:
            return self._lifeline.fileno() >= 0 and not wait([self._lifeline], 0)

    def kill(self) -> None:
        with contextlib.suppress(ProcessLookupError):
            if self.is_alive():
                os.kill(self._pid, signal.SIGKILL)

    def join(self) -> None:
        wait([self._lifeline])
        with self._lock:
            self._lifeline.close()


class _ForkServer:
    """The process that has the kernels loaded, and forks the workers. It is started again if it dies."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._orders: socket.socket | None = None
        self._lock = threading.RLock()

    def start(self) -> socket.socket:
        with self._lock:
            if self._orders is None or self._process is None or self._process.poll() is not None:
                self._orders, their_end = socket.socketpair()
                with their_end:
                    self._process = subprocess.Popen(
                        [sys.executable, "-m", FORK_SERVER, str(their_end.fileno()), *filter(None, sys.path)],
                        stdin=subprocess.DEVNULL,
                        stdout=subprocess.PIPE,
                        stderr=subprocess.STDOUT,
                        pass_fds=[their_end.fileno()],
                        env=logs.for_relay(os.environ),
                    )
                threading.Thread(target=logs.relay, args=(self._process.stdout,), daemon=True).start()
            return self._orders

    def fork(self, pipe: Any) -> Process:
        lifeline, their_end = socket.socketpair()
        with their_end, pipe, self._lock:
            socket.send_fds(self.start(), [b"+"], [pipe.fileno(), their_end.fileno()])
        return _Forked(lifeline)

    def stop(self) -> None:
        if self._process is not None:
            self._process.kill()
            self._process.wait()


_fork_server = _ForkServer()
stop_launching = atexit.register(_fork_server.stop)


def prepare() -> None:
    """Begin what makes later launches quick."""
    # Each worker is one core's worth of work.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Files in the working folder must not stand in for modules.
    os.environ["PYTHONSAFEPATH"] = "1"
    if CAN_FORK:
        _fork_server.start()


def launch() -> tuple[Process, Any]:
    """Return a new worker and the pipe to it. Raises OSError or EOFError."""
    from flexbay_server.pool.worker import serve_spawned

    prepare()
    our_end, their_end = multiprocessing.Pipe()
    if CAN_FORK:
        return _fork_server.fork(their_end), our_end
    with their_end:
        process = multiprocessing.get_context("spawn").Process(
            target=serve_spawned, args=(their_end,), daemon=True
        )
        process.start()
    return process, our_end
