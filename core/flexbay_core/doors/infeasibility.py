"""Says in words why there is no plan with doors, or why none was found."""

from collections.abc import Iterable

import numpy as np

from flexbay_common.words import counted, sentences
from flexbay_core.distance.doors import DoorNetwork
from flexbay_core.distance.network import connected_components
from flexbay_core.geometry.gaps import separations
from flexbay_core.geometry.rectangles import HEIGHT, WIDTH, Rects
from flexbay_core.model.faults import listed_briefly, quoted
from flexbay_core.model.problem import Problem
from flexbay_core.pricing.door_violations import nodes_without_door

# The most names in a sentence.
MAX_NAMED = 5


def _names(problem: Problem, nodes: Iterable[int]) -> str:
    return listed_briefly([quoted(problem.node_names[node]) for node in nodes], MAX_NAMED)


def door_proofs(problem: Problem) -> list[str]:
    """Return facts about doors of which each proves that there is no plan."""
    data = problem.data
    network = problem.network
    assert isinstance(network, DoorNetwork)
    if problem.hall.max_new_aisles:
        return []
    count = data.department_count
    current = data.current_layout
    lacks_door = (current[HEIGHT, :count] > 0) & ~network.doors(current)[:, :count].any(axis=0)
    fixed = np.flatnonzero(lacks_door & problem.is_fixed & problem.shapes.area.any(axis=0))
    if len(fixed):
        return [
            f"There is no door for {_names(problem, fixed)}, which may not move, and no aisle may be laid."
        ]
    must_move = np.flatnonzero(lacks_door & (problem.shapes.area[0] > 0))
    if len(must_move) > data.periods["max_moves"][0]:
        return [
            f"Only a move can give a door to {_names(problem, must_move)}, because no aisle may be laid. The"
            " first period's max_moves does not allow that."
        ]
    return []


def explain_missing_doors(problem: Problem, rects: Rects) -> str:
    """Return what stands in the way of a layout's aisles. They must be laid in the problem."""
    network = problem.network
    assert isinstance(network, DoorNetwork)
    found = []
    lacking = [nodes_without_door(problem, network, period, rects[period]) for period in range(len(rects))]
    if np.any(lacking):
        found.append(
            f"No aisle could be brought to {_names(problem, np.flatnonzero(np.any(lacking, axis=0)))}."
        )
    if len(connected_components(len(network.lines), network.links)) > 1:
        found.append("No way was found to connect all aisles.")
    parts_first = rects.transpose(1, 0, 2)[..., None]
    is_on_aisle = separations(parts_first, network.new_aisles[:, None, None]) < -problem.hall.tolerance
    in_the_way = np.flatnonzero((is_on_aisle & (parts_first[HEIGHT] > 0)).any(axis=(0, 2)))
    if len(in_the_way):
        found.append(f"No room was found for both the aisles and {_names(problem, in_the_way)}.")
    return sentences(*found, _about_room(problem, network))


def _about_room(problem: Problem, network: DoorNetwork) -> str:
    count = network.new_aisles.shape[1]
    if not problem.hall.max_new_aisles:
        return "No aisle may be laid, so all departments must fit along the given ones."
    department_share = problem.shapes.area.sum(axis=1).max() / problem.open_area
    aisle_share = network.new_aisles[WIDTH:].prod(axis=0).sum() / problem.open_area
    text = (
        f"The departments take {department_share:.0%} of the open floor, and the closest layout uses"
        f" {aisle_share:.0%} more for {counted(count, 'new aisle')}."
    )
    return f"{text} max_new_aisles allows no more." if count >= problem.hall.max_new_aisles else text
