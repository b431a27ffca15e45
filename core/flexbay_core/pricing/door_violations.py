"""The limits that a plan with doors has: on its new aisles, on their network, and on its doors."""

from collections.abc import Iterator

import numpy as np

from flexbay.v1 import Violation, ViolationKind
from flexbay_common.words import counted
from flexbay_core.distance.doors import DoorNetwork, door_misses, goes_straight
from flexbay_core.distance.network import connected_components
from flexbay_core.geometry.gaps import separations
from flexbay_core.geometry.rectangles import HEIGHT, Rects, corners_of, sorted_sides
from flexbay_core.model.data import flows_in
from flexbay_core.model.faults import listed_briefly, quoted
from flexbay_core.model.problem import Problem
from flexbay_core.runtime.arrays import Mask

# A message names at most this many aisles of a group.
MAX_NAMED = 4


def door_violations(problem: Problem, network: DoorNetwork, rects: Rects) -> Iterator[Violation]:
    """What concerns the aisles alone is reported for the first period."""
    yield from _new_aisle_violations(problem, network.new_aisles)
    yield from _disconnected_aisles(problem, network)
    for period in range(len(rects)):
        yield from _departments_on_new_aisles(problem, network.new_aisles, period, rects[period])
        yield from _missing_doors(problem, network, period, rects[period])


def obstacle_label(problem: Problem, obstacle: int) -> str:
    name = problem.obstacle_names[obstacle]
    return f"obstacle {quoted(name) if name else obstacle + 1}"


def aisle_label(problem: Problem, aisle: int) -> str:
    """Name one of the network's aisles."""
    if aisle >= problem.hall.given_count:
        return f"new aisle {aisle - problem.hall.given_count + 1}"
    obstacle = int(problem.aisle_numbers[aisle])
    name = problem.obstacle_names[obstacle]
    return f"the aisle {quoted(name)}" if name else f"obstacle {obstacle + 1}"


def _new_aisle_violations(problem: Problem, aisles: Rects) -> Iterator[Violation]:
    hall = problem.hall
    count = aisles.shape[1]
    if count > hall.max_new_aisles:
        limit = f"the limit is {hall.max_new_aisles}" if hall.aisle_width else "floor.aisle_width is not set"
        message = f"The layout has {counted(count, 'new aisle')}, but {limit}."
        kind = ViolationKind.VIOLATION_KIND_MAX_NEW_AISLES
        yield Violation(kind=kind, actual=count, limit=hall.max_new_aisles, message=message)

    def violation(aisle: int, actual: float, text: str) -> Violation:
        kind = ViolationKind.VIOLATION_KIND_NEW_AISLE
        return Violation(
            kind=kind, new_aisle_index=aisle, actual=actual, message=f"New aisle {aisle + 1} {text}."
        )

    widths, _ = sorted_sides(aisles)
    if hall.aisle_width:
        for aisle in np.flatnonzero(np.abs(widths - hall.aisle_width) > hall.tolerance).tolist():
            text = f"is {widths[aisle]:.6g} wide, but it must be {hall.aisle_width:g}"
            wrong_width = violation(aisle, widths[aisle], text)
            wrong_width.limit = hall.aisle_width
            yield wrong_width
    low, high = corners_of(aisles)
    outside = np.maximum(-low, high - [[problem.data.width], [problem.data.height]]).max(axis=0)
    for aisle in np.flatnonzero(outside > hall.tolerance).tolist():
        yield violation(aisle, outside[aisle], f"reaches {outside[aisle]:.4g} beyond a wall")
    solids = problem.solid_numbers
    depths = -separations(aisles[:, :, None], problem.obstacles[:, None, solids])
    for aisle, solid in np.argwhere(depths > hall.tolerance).tolist():
        depth = depths[aisle, solid]
        crossing = violation(
            aisle, depth, f"overlaps {obstacle_label(problem, solids[solid])} by {depth:.4g}"
        )
        crossing.obstacle_index = solids[solid]
        yield crossing


def _disconnected_aisles(problem: Problem, network: DoorNetwork) -> Iterator[Violation]:
    """The group with the most aisles counts as the network."""
    groups = connected_components(len(network.lines), network.links)
    main_group = max(groups, key=len, default=[])
    for group in groups:
        if group is main_group:
            continue
        labels = listed_briefly([aisle_label(problem, aisle) for aisle in group], MAX_NAMED)
        violation = Violation(
            kind=ViolationKind.VIOLATION_KIND_DISCONNECTED_AISLES,
            message=f"No vehicle can get from {aisle_label(problem, main_group[0])} to {labels}.",
        )
        if group[0] < problem.hall.given_count:
            violation.obstacle_index = problem.aisle_numbers[group[0]]
        else:
            violation.new_aisle_index = group[0] - problem.hall.given_count
        yield violation


def _departments_on_new_aisles(
    problem: Problem, aisles: Rects, period: int, rects: Rects
) -> Iterator[Violation]:
    depths = -separations(rects[:, :, None], aisles[:, None]) * (rects[HEIGHT, :, None] > 0)
    for department, aisle in np.argwhere(depths > problem.hall.tolerance).tolist():
        name = problem.department_names[department]
        yield Violation(
            kind=ViolationKind.VIOLATION_KIND_OBSTACLE,
            period_index=period,
            department=name,
            new_aisle_index=aisle,
            actual=depths[department, aisle],
            message=f"{quoted(name)} overlaps new aisle {aisle + 1} by {depths[department, aisle]:.4g}.",
        )


def nodes_without_door(problem: Problem, network: DoorNetwork, period: int, rects: Rects) -> Mask:
    """Return which nodes need a door in a period, and have none."""
    flows = problem.data.flows[flows_in(problem.data, period)]
    driven = flows[
        ~goes_straight(problem.hall, rects, flows["source"], flows["target"], problem.hall.tolerance)
    ]
    needs_door = rects[HEIGHT] > 0
    needs_door[driven["source"]] = True
    needs_door[driven["target"]] = True
    return np.asarray(needs_door & ~network.doors(rects).any(axis=0))


def _missing_doors(problem: Problem, network: DoorNetwork, period: int, rects: Rects) -> Iterator[Violation]:
    for node in np.flatnonzero(nodes_without_door(problem, network, period, rects)).tolist():
        name = problem.node_names[node]
        violation = Violation(kind=ViolationKind.VIOLATION_KIND_NO_DOOR, period_index=period)
        if node < problem.data.department_count:
            violation.department = name
            violation.message = f"{quoted(name)} has no door on an aisle."
        else:
            violation.dock = name
            violation.message = f"The dock {quoted(name)} lies on no aisle."
        if len(network.lines):
            misses = door_misses(problem.hall, network.aisles, rects)[:, node]
            violation.actual = misses.min()
            violation.message += (
                f" It misses {aisle_label(problem, int(misses.argmin()))} by {misses.min():.4g}."
            )
        yield violation
