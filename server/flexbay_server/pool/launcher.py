"""How worker processes are started. Light to import, so that they can start while the server loads."""

import multiprocessing
import os
from typing import Any

PRELOAD = "flexbay_server.pool.preload"
# With this in the environment, kernels are compiled when a request needs them, and not at the start.
ON_DEMAND = "FLEXBAY_COMPILE_ON_DEMAND"


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def process_context() -> Any:
    """Return a way to start processes that does not fork the server, which gRPC would not survive."""
    # Each worker is one core's worth of work.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if "forkserver" not in multiprocessing.get_all_start_methods():
        return multiprocessing.get_context("spawn")
    from multiprocessing import forkserver

    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([PRELOAD])
    forkserver.ensure_running()
    return context
