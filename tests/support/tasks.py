"""Tasks for workers, which import this module."""

import os
import signal
import time


def die(problem, tally):
    with tally.open("a") as file:
        file.write("x")
    os.kill(os.getpid(), signal.SIGKILL)


def nap(problem, seconds):
    time.sleep(seconds)
    return os.getpid(), id(problem)
