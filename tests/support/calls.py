"""Short ways to call the product."""

from datetime import timedelta

import pytest

from flexbay.v1 import EvaluateRequest, Evaluator, Layout, OptimizeOptions
from flexbay_client import ServerError
from flexbay_core import evaluation
from flexbay_core.requests import read_evaluation


def evaluate(instance, candidate, evaluator="scip", **limits):
    """What the Evaluate RPC does, in this process."""
    kind = "layout" if isinstance(candidate, Layout) else "chromosome"
    request = EvaluateRequest(
        instance=instance,
        evaluator=Evaluator.Value(f"EVALUATOR_{evaluator.upper()}"),
        **{kind: candidate},
        **limits,
    )
    job = read_evaluation(request)
    return evaluation.evaluate(job.problem, job.candidate, job.evaluator, job.limits)


def options(algorithm="auto", seconds=None, **fields):
    limit = None if seconds is None else timedelta(seconds=seconds)
    return OptimizeOptions(algorithm=f"ALGORITHM_{algorithm.upper()}", time_limit=limit, **fields)


def code_of(call, *arguments, **keywords):
    """The name of the status with which the call fails."""
    with pytest.raises(ServerError) as caught:
        call(*arguments, **keywords)
    return caught.value.code.name


def finish(client, job_id):
    for _ in client.watch_job(job_id):
        pass
    return client.get_job(job_id)
