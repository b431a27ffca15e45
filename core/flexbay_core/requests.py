"""Checks the RPCs' requests, and turns them into what the workers take."""

import contextlib
import dataclasses
import functools
import math
from dataclasses import dataclass

from google.protobuf.duration_pb2 import Duration

from flexbay.v1 import (
    Algorithm,
    EvaluateRequest,
    EvaluateRiskRequest,
    EvaluationSetup,
    Evaluator,
    Instance,
    OptimizeOptions,
    OptimizeRequest,
)
from flexbay_core.bays.encoding import read_genes
from flexbay_core.methods import structure_of
from flexbay_core.model.faults import Faults, InvalidInputError
from flexbay_core.model.limits import MAX_SAMPLED_FLOWS, MAX_SAMPLES, MAX_SECONDS
from flexbay_core.model.problem import Problem, build_problem
from flexbay_core.paper.minlp import check_minlp
from flexbay_core.paper.parameters import PARAMETER_FIELDS, read_parameters
from flexbay_core.pricing.risk import Trial, read_equipment
from flexbay_core.runtime.arrays import Array
from flexbay_core.runtime.scip import DEFAULT_GAP, DEFAULT_SECONDS, Limits
from flexbay_core.search.settings import Settings

DEFAULT_VARIATION, DEFAULT_SAMPLES = 0.2, 2000
MAX_REMEMBERED_BYTES = 500_000


@dataclass(frozen=True)
class Evaluation:
    problem: Problem
    candidate: Array
    evaluator: Evaluator
    limits: Limits
    prices_infeasible: bool


def read_evaluation(request: EvaluateRequest) -> Evaluation:
    """Raises InvalidInputError."""
    faults = Faults()
    evaluator, limits = _evaluator(request, faults)
    kind = request.WhichOneof("candidate")
    if kind is None:
        faults.add("layout", "give either a layout or a chromosome")
    problem = _instance(request.instance, faults)
    if kind == "layout":
        candidate = structure_of(problem).read(problem, request.layout, faults.within("layout."))
    else:
        _need_bays(problem, "chromosome", "a chromosome", "a layout with placements", faults)
        candidate = read_genes(problem, request.chromosome, faults.within("chromosome."))
    if evaluator == Evaluator.EVALUATOR_MINLP:
        _need_bays(problem, "evaluator", "minlp", "scip or fast", faults)
        check_minlp(problem, faults.within("instance."))
    faults.raise_if_any()
    return Evaluation(problem, candidate, evaluator, limits, request.price_infeasible)


def read_setup(setup: EvaluationSetup) -> tuple[Problem, Evaluator, Limits]:
    """Raises InvalidInputError."""
    faults = Faults().within("setup.")
    evaluator, limits = _evaluator(setup, faults)
    problem = _instance(setup.instance, faults)
    _need_bays(problem, "instance", "a chromosome", "Evaluate with placements", faults)
    if evaluator == Evaluator.EVALUATOR_MINLP:
        check_minlp(problem, faults.within("instance."))
    faults.raise_if_any()
    return problem, evaluator, limits


def _evaluator(request: EvaluateRequest | EvaluationSetup, faults: Faults) -> tuple[Evaluator, Limits]:
    faults.choice("evaluator", request.evaluator, Evaluator)
    seconds = _seconds(request.time_limit, faults) if request.HasField("time_limit") else DEFAULT_SECONDS
    return request.evaluator or Evaluator.EVALUATOR_SCIP, Limits(seconds, _gap(request, faults))


def read_trial(request: EvaluateRiskRequest) -> tuple[Problem, Array, Trial]:
    """Raises InvalidInputError."""
    faults, variation = Faults(), request.variation if request.HasField("variation") else DEFAULT_VARIATION
    faults.number("variation", variation, most=10)
    faults.number("correlation", request.correlation, most=1)
    problem, samples = _instance(request.instance, faults), request.samples or DEFAULT_SAMPLES
    faults.number(
        "samples", samples, most=min(MAX_SAMPLES, MAX_SAMPLED_FLOWS // max(len(problem.plant.flows), 1))
    )
    layouts = structure_of(problem).read(problem, request.solution.layout, faults.within("solution.layout."))
    equipment = read_equipment(problem, request.solution, faults.within("solution."))
    return problem, layouts, Trial(equipment, variation, request.correlation, samples, request.seed)


def read_search(request: OptimizeRequest, faults: Faults | None = None) -> tuple[Problem, Settings]:
    """Raises InvalidInputError, which includes earlier `faults`."""
    faults, options = faults or Faults(), request.options
    settings = _settings(request, faults.within("options."))
    problem = _instance(request.instance, faults)
    if settings.algorithm != Algorithm.ALGORITHM_AUTO and settings.algorithm in Algorithm.values():
        name = Algorithm.Name(settings.algorithm).removeprefix("ALGORITHM_").lower()
        _need_bays(problem, "options.algorithm", name, "auto", faults)
    if options.HasField("start"):
        start = structure_of(problem).read(problem, options.start, faults.within("options.start."))
        settings = dataclasses.replace(settings, start=start)
    if settings.evaluator == Evaluator.EVALUATOR_MINLP or settings.algorithm == Algorithm.ALGORITHM_EXACT:
        check_minlp(problem, faults.within("instance."))
    faults.raise_if_any()
    return problem, settings


def _need_bays(problem: Problem, field: str, what: str, instead: str, faults: Faults) -> None:
    """Raises InvalidInputError if the problem has free placement."""
    if problem.hall.is_free:
        faults.add(field, f"{what} works with bays only, and this instance has free placement; use {instead}")
        faults.raise_if_any()


def _instance(instance: Instance, faults: Faults) -> Problem:
    data = instance.SerializeToString(deterministic=True)
    if len(data) <= MAX_REMEMBERED_BYTES:
        with contextlib.suppress(InvalidInputError):
            return _remembered(data)
    return build_problem(instance, faults.within("instance."))


@functools.lru_cache(maxsize=8)
def _remembered(data: bytes) -> Problem:
    """Callers often send the same small instance again, which the workers then hold already."""
    return build_problem(Instance.FromString(data))


def _settings(request: OptimizeRequest, faults: Faults) -> Settings:
    options = request.options
    faults.choice("algorithm", options.algorithm, Algorithm)
    faults.choice("evaluator", options.evaluator, Evaluator)
    faults.number("max_evaluations", options.max_evaluations, most=1e18)
    faults.number("workers", options.workers)
    algorithm = options.algorithm or Algorithm.ALGORITHM_AUTO
    evaluator = options.evaluator or Evaluator.EVALUATOR_FAST
    if algorithm == Algorithm.ALGORITHM_AUTO and evaluator != Evaluator.EVALUATOR_FAST:
        faults.add("evaluator", "auto searches with the fast evaluator; hga, hsa and pso take the others")
    if algorithm == Algorithm.ALGORITHM_EXACT and evaluator == Evaluator.EVALUATOR_SCIP:
        faults.add("evaluator", "exact takes minlp, to leave the whole search to SCIP, or none")
    ends_itself = options.max_evaluations or algorithm in PARAMETER_FIELDS
    seconds = math.inf if ends_itself else DEFAULT_SECONDS
    return Settings(
        algorithm=algorithm,
        seconds=_seconds(options.time_limit, faults) if options.HasField("time_limit") else seconds,
        max_evaluations=options.max_evaluations,
        seed=options.seed,
        workers=options.workers,
        gap=_gap(options, faults),
        evaluator=evaluator,
        start=None,
        parameters=read_parameters(
            options, len(request.instance.departments) * len(request.instance.periods), faults
        ),
    )


def _seconds(duration: Duration, faults: Faults) -> float:
    seconds = duration.seconds + duration.nanos / 1e9
    faults.number("time_limit", seconds, positive=True, most=MAX_SECONDS)
    return seconds


def _gap(message: EvaluateRequest | EvaluationSetup | OptimizeOptions, faults: Faults) -> float:
    gap = message.gap if message.HasField("gap") else DEFAULT_GAP
    faults.number("gap", gap, most=1)
    return gap
