"""Short ways to call the product."""

from datetime import timedelta

from flexbay.v1 import EvaluateRequest, Evaluator, Layout, OptimizeOptions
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
