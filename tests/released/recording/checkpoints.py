"""Reads checkpoints, and runs a search in this process. The tests use this module too.

A state's fields are reached through the checkpoint's bytes only, because their stored names never change.
"""

import asyncio
import io

import numpy as np

from flexbay.v1 import OptimizeRequest
from flexbay_core.methods import method_for
from flexbay_core.requests import read_search
from flexbay_core.search import checkpoint
from flexbay_core.search.driver import Driver

# The stored numbers of the engines of free placement.
ENGINES = {"coordinates": 0, "slicing": 1, "mosaic": 2, "exchange": 3}
# The stored names of a worker's best plans begin with these.
KNOWN_PLANS = ("best", "elite", "miss")


def arrays_of(saved):
    """Return a checkpoint's arrays by name, in their stored order. "0.seed" is the first worker's seed."""
    with np.load(io.BytesIO(saved), allow_pickle=False) as archive:
        return {name: archive[name] for name in archive.files}


def without_known_plans(saved):
    """Return the checkpoint as if its workers had found no plan yet."""
    arrays = arrays_of(saved)
    kept = {name: array for name, array in arrays.items() if not name[2:].startswith(KNOWN_PLANS)}
    output = io.BytesIO()
    np.savez(output, **kept)
    return output.getvalue()


class InlineExecutor:
    """Runs the workers' tasks in this process, one after the other."""

    size = 2

    async def run(self, function, *arguments, **_options):
        return function(*arguments)


class SilentObserver:
    def progress(self, progress):
        pass

    def incumbent(self, solution):
        pass


def new_driver(request, evaluations_per_step=None):
    problem, settings = read_search(request)
    method = method_for(problem, settings, InlineExecutor())
    if evaluations_per_step is not None:
        assert hasattr(method, "evaluations_per_step")
        method.evaluations_per_step = lambda: evaluations_per_step
    return Driver(method, SilentObserver())


def restored_driver(request, saved, max_evaluations, evaluations_per_step=None):
    """Return a driver that holds the checkpoint. Its search ends at `max_evaluations`, not by the clock."""
    limited = OptimizeRequest(instance=request.instance, options=request.options)
    limited.options.ClearField("time_limit")
    limited.options.max_evaluations = max_evaluations
    driver = new_driver(limited, evaluations_per_step)
    assert checkpoint.restore(driver, saved), "The checkpoint cannot be read."
    return driver


def run_until(driver, condition):
    """Search until the condition holds for a checkpoint's arrays, and return that checkpoint.

    Return None if the search ends first.
    """

    async def watch():
        search = asyncio.create_task(driver.run())
        while not search.done():
            saved = checkpoint.save(driver)
            if condition(arrays_of(saved)):
                return saved
            evaluations = driver.progress().evaluations
            while driver.progress().evaluations == evaluations and not search.done():
                await asyncio.sleep(0)
        await search
        return None

    return asyncio.run(watch())


def plan_in_progress(request, saved):
    """Return the plan that the engine was working on when the checkpoint of one worker was saved.

    The search forgets its other plans, and gets one more evaluation. That ends the cycle, and the engine's
    arrays become the result.
    """
    evaluations = int(arrays_of(saved)["0.evaluations"])
    driver = restored_driver(request, without_known_plans(saved), evaluations + 1)
    return asyncio.run(driver.run()).solution
