"""Which rules a layout breaks, and by how much."""

from collections.abc import Iterator

import numpy as np

from flexbay.v1 import Violation, ViolationKind
from flexbay_core.geometry.rectangles import Rects
from flexbay_core.model.data import ProblemData, surroundings_of
from flexbay_core.model.faults import quoted
from flexbay_core.model.problem import Problem
from flexbay_core.rules.definition import Breach
from flexbay_core.rules.kernels import rule_violation
from flexbay_core.rules.registry import DEFINITIONS
from flexbay_core.runtime.arrays import Floats, Record
from flexbay_core.runtime.jit import entry


@entry
def _write_misses(data: ProblemData, rects: Rects, misses: Floats) -> None:
    surroundings = surroundings_of(data)
    for period in range(len(rects)):
        for rule in range(len(data.rules)):
            misses[period, rule] = rule_violation(
                data.rules, rule, rects[period], data.current_layout, surroundings
            )


def rule_misses(data: ProblemData, rects: Rects) -> Floats:
    """Return the [period, rule] lengths by which the rules are missed, and 0 where they hold."""
    misses = np.zeros((len(rects), len(data.rules)))
    if misses.size:
        _write_misses(data, np.array(rects, order="C"), misses)
    return misses


def rule_label(problem: Problem, number: int) -> str:
    """Return the quoted name of one of the instance's rules, or else its position from 1."""
    name = problem.rule_names[number]
    return quoted(name) if name else str(number + 1)


def _breach(problem: Problem, rule: Record, miss: float) -> Breach:
    return DEFINITIONS[rule["kind"]].describe(rule, quoted(problem.department_names[rule["other"]]), miss)


def rule_sentence(problem: Problem, rule: Record) -> str:
    """Return what a RULE demands."""
    name = quoted(problem.department_names[rule["department"]])
    demand = _breach(problem, rule, 0.0).demand
    return f"Rule {rule_label(problem, rule['number'])} says that {name} must {demand}."


def rule_violations(problem: Problem, rects: Rects) -> Iterator[Violation]:
    misses = rule_misses(problem.data, rects)
    for period, index in np.argwhere(misses).tolist():
        rule = problem.data.rules[index]
        miss = misses[period, index]
        breach = _breach(problem, rule, miss)
        yield Violation(
            kind=ViolationKind.VIOLATION_KIND_RULE,
            period_index=period,
            rule_index=int(rule["number"]),
            department=problem.department_names[rule["department"]],
            actual=breach.actual,
            limit=breach.limit,
            message=f"{rule_sentence(problem, rule)} It misses that by {miss:.3g}.",
        )
