"""Prices batches of chromosomes on a worker. A bad chromosome fails alone."""

import numpy as np

from flexbay.v1 import ChromosomeBatch, EvaluateStreamResponse, Evaluator, Fitness, Status
from flexbay_core.bays.encoding import gene_ceilings, read_genes
from flexbay_core.bays.pricer import BayPricer
from flexbay_core.bays.structure import BAYS
from flexbay_core.fleet.workspace import has_few_flows
from flexbay_core.model.faults import Faults, InvalidInputError
from flexbay_core.model.plant import BROKEN, SURPLUS_VIOLATION
from flexbay_core.model.problem import Problem
from flexbay_core.paper.minlp import price_by
from flexbay_core.pricing.solution import failure_status
from flexbay_core.runtime.arrays import Array
from flexbay_core.runtime.scip import Limits, is_within

MAX_FAULTS_EACH = 5
# How much longer pricing takes where flows are few.
RESIZING = 30


def portion(problem: Problem, evaluator: Evaluator) -> int:
    """Return how many chromosomes make one task."""
    if evaluator != Evaluator.EVALUATOR_FAST:
        return 1
    plant, (periods, departments) = problem.plant, problem.plant.spaces.shape
    pricing = max(plant.terms.size * max(len(problem.devices) - 1, 1) ** 2, len(plant.flows))
    pricing *= RESIZING if has_few_flows(plant) else 1
    return max(2_000_000 // (pricing + periods * (100 + departments**2 // 20 + 4 * departments)), 1)


def price_batch(
    problem: Problem, batch: ChromosomeBatch, evaluator: Evaluator, limits: Limits
) -> tuple[EvaluateStreamResponse, int, int]:
    """Return the fitnesses, and the numbers of evaluations and of infeasible ones."""
    reply, is_fast = EvaluateStreamResponse(), evaluator == Evaluator.EVALUATOR_FAST
    genes, sound = _genes(problem, batch)
    layouts = BayPricer(problem.plant).decode(genes[sound])
    costs, violations = BayPricer(problem.plant, is_thorough=is_fast).price(layouts)
    priced, add = (
        zip(range(len(costs)), costs.tolist(), violations.tolist(), strict=True),
        reply.fitnesses.add,
    )
    for position, is_sound in enumerate(sound.tolist()):
        if not is_sound:
            try:
                read_genes(problem, batch.chromosomes[position], Faults())
            except InvalidInputError as error:
                add(faults=error.faults[:MAX_FAULTS_EACH])
            continue
        index, cost, violation = next(priced)
        if violation >= BROKEN:
            add(status=Status.STATUS_INFEASIBLE, infeasibility=violation)
        elif violation and is_fast:
            add(status=Status.STATUS_NO_SOLUTION_FOUND, infeasibility=violation)
        elif is_fast:
            add(status=Status.STATUS_FEASIBLE, cost=cost)
        else:
            reply.fitnesses.append(_by_scip(problem, layouts[index], evaluator, limits))
    return reply, len(costs), int(np.count_nonzero(violations))


def _genes(problem: Problem, batch: ChromosomeBatch) -> tuple[Array, Array]:
    """Return all genes, and which chromosomes have the right number of them, all in range."""
    periods, departments = problem.plant.spaces.shape
    rows = []
    blank = [[0.0] * departments] * periods
    for chromosome in batch.chromosomes:
        own = [period.genes[:] for period in chromosome.periods]
        rows += own if [*map(len, own)] == [departments] * periods else blank
    genes = np.array(rows).reshape(-1, periods, departments)
    return genes, np.asarray(((genes >= 1) & (genes < gene_ceilings(problem.plant))).all(axis=(1, 2)))


def _by_scip(problem: Problem, layout: Array, evaluator: Evaluator, limits: Limits) -> Fitness:
    plan, bound = price_by(problem, BAYS, layout, evaluator, limits)
    if plan is None:
        return Fitness(status=failure_status(bound), infeasibility=SURPLUS_VIOLATION)
    optimal = bound is not None and is_within(plan.cost, bound, limits.gap)
    return Fitness(
        status=Status.STATUS_OPTIMAL if optimal else Status.STATUS_FEASIBLE, cost=plan.cost, lower_bound=bound
    )
