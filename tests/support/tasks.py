"""Tasks for workers, which import this module."""

import os
import signal
import time

_is_doomed = False


def die(problem, tally):
    with tally.open("a") as file:
        file.write("x")
    os.kill(os.getpid(), signal.SIGKILL)


def nap(problem, seconds):
    time.sleep(seconds)
    return os.getpid(), id(problem)


def doom(problem):
    """The worker will look alive until it gets its next task."""
    global _is_doomed
    _is_doomed = True
    return os.getpid()


def die_if_doomed(problem):
    if _is_doomed:
        os.kill(os.getpid(), signal.SIGKILL)
    return os.getpid()
