"""Finds the departments that can take each other's rectangles."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from flexbay_core.exchange import tuning
from flexbay_core.model.problem import Problem
from flexbay_core.rules.registry import DEFINITIONS, rules_that
from flexbay_core.runtime.arrays import Floats, Indices
from flexbay_core.runtime.lanes import LANES


class Twins(NamedTuple):
    departments: Indices  # those that have a twin, group by group
    groups: Indices  # [position, (start, stop)]: the positions of its group


def number_alike(rows: Iterable[Floats]) -> Indices:
    """Return a number for each row, which equal rows share."""
    numbers: dict[bytes, int] = {}
    return np.array([numbers.setdefault(row.tobytes(), len(numbers)) for row in rows], np.int64)


def find_twins(problem: Problem) -> Twins:
    """A department has no twin if it is fixed, or if a rule names it and asks for more than a distance."""
    data = problem.data
    count = data.department_count
    is_unique = problem.is_fixed | ~problem.shapes.area.any(axis=0)
    particular_rules = data.rules[rules_that(data.rules, lambda definition: not definition.is_per_department)]
    is_unique[particular_rules["department"]] = True
    is_unique[particular_rules["other"]] = True
    traits = [
        *problem.shapes,
        problem.machine_sides,
        problem.may_turn,
        np.where(is_unique, np.arange(count), -1),
    ]
    for kind, definition in DEFINITIONS.items():
        if definition.is_per_department:
            rules = data.rules[data.rules["kind"] == kind]
            distances = np.full(count, -1.0)
            distances[rules["department"]] = rules["distance"]
            traits.append(distances)
    group_of = number_alike(np.vstack(traits).T)
    order = np.argsort(group_of, kind="stable")
    departments = order[np.bincount(group_of)[group_of[order]] > 1]
    groups = group_of[departments]
    starts = np.searchsorted(groups, groups, "left")
    stops = np.searchsorted(groups, groups, "right")
    return Twins(departments, np.column_stack([starts, stops]))


def exchange_prior(problem: Problem) -> float:
    """Return how well exchanges should suit the problem, from 0 (not at all) to 1."""
    data = problem.data
    if data.spaces.size * (data.node_count + LANES) > tuning.MAX_MATRIX_SIZE:
        return 0.0
    share = len(find_twins(problem).departments) / data.department_count
    return share**4 if share >= tuning.MIN_TWIN_SHARE else 0.0
