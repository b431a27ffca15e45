"""The life of a local worker process."""

import importlib
import multiprocessing
import os
import threading
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection

from flexbay_core.model.problem import Problem
from flexbay_core.runtime.tasks import reporter
from flexbay_server.pool.launcher import PRELOAD

REPORT, DONE, FAILED = range(3)


def serve(pipe: Connection, wait_for_server: Callable[[], object]) -> None:
    """Run tasks until the pipe closes, or until `wait_for_server` returns."""

    def die_with_server() -> None:
        try:
            wait_for_server()
        finally:
            os._exit(1)

    threading.Thread(target=die_with_server, daemon=True).start()
    importlib.import_module(PRELOAD)
    reporter.set(lambda value: pipe.send((REPORT, value)))
    problems: dict[str, Problem] = {}
    try:
        pipe.send((DONE, None))
        while True:
            function, key, problem, arguments, forget = pipe.recv()
            for old in forget:
                del problems[old]
            problem = problems.setdefault(key, problem)
            try:
                reply = DONE, function(problem, *arguments)
            except Exception:
                reply = FAILED, traceback.format_exc()
            pipe.send(reply)
    except (EOFError, ConnectionError):
        return


def serve_spawned(pipe: Connection) -> None:
    server = multiprocessing.parent_process()
    assert server is not None
    serve(pipe, server.join)
