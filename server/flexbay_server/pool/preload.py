"""Imported once by the fork server, so that every worker starts with its kernels and modules loaded."""

import gc
import os
import signal

# Ctrl-C is for the server, which then ends its workers.
signal.signal(signal.SIGINT, signal.SIG_IGN)

import flexbay_core.evaluation  # noqa: E402
import flexbay_core.fitness  # noqa: E402, F401
import flexbay_server.pool.worker  # noqa: E402, F401
from flexbay_core.warm_up import warm_up  # noqa: E402
from flexbay_server import logs  # noqa: E402
from flexbay_server.pool.launcher import ON_DEMAND  # noqa: E402

logs.configure_like_parent()
warm_up(may_compile=ON_DEMAND not in os.environ)
# The collector would otherwise touch, and so copy, all of this in each worker.
gc.freeze()
