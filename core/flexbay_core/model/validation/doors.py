"""Checks the fields of doors and new aisles, and that each dock can be reached."""

import numpy as np

from flexbay.v1 import Floor, Instance
from flexbay_core.distance.doors import Hall, door_misses
from flexbay_core.geometry.gaps import separations
from flexbay_core.geometry.rectangles import HEIGHT, WIDTH, Rects, X, Y, corners_of, rects_from_messages
from flexbay_core.model.data import ProblemData, flows_in
from flexbay_core.model.faults import Faults, quoted
from flexbay_core.model.floor import allowed_new_aisles
from flexbay_core.model.limits import MAX_NEW_AISLES
from flexbay_core.runtime.arrays import INFINITY, Floats, Mask

# The directions from a point into the four quadrants around it.
QUADRANTS = np.array([[-1, -1, 1, 1], [-1, 1, -1, 1]])


def check_door_fields(instance: Instance, valid_floor: Floor | None, faults: Faults) -> None:
    floor = instance.floor
    faults.check_number("floor.max_new_aisles", floor.max_new_aisles, maximum=MAX_NEW_AISLES)
    faults.check_number("floor.aisle_cost", floor.aisle_cost)
    faults.check_number("floor.door_width", floor.door_width)
    if valid_floor and allowed_new_aisles(instance) and floor.aisle_width > min(floor.width, floor.height):
        faults.add(
            "floor.aisle_width",
            f"An aisle that is {floor.aisle_width:g} wide does not fit the floor of {floor.width:g} ×"
            f" {floor.height:g}.",
        )


def check_docks_can_be_reached(instance: Instance, data: ProblemData, hall: Hall, faults: Faults) -> None:
    """A dock with flows needs an aisle, unless all its partners can stand at it."""
    obstacles = rects_from_messages(instance.obstacles)
    is_fixed = np.array([department.fixed for department in instance.departments])
    fixed = data.current_layout[:, np.flatnonzero(is_fixed & data.spaces["area"].any(axis=0))]
    blockers = np.hstack([np.delete(obstacles, hall.obstacle_numbers, axis=1), fixed])
    misses = door_misses(hall, hall.given_aisles, data.current_layout).min(axis=0, initial=INFINITY)
    for index, dock in enumerate(instance.docks):
        node = data.department_count + index
        point = data.current_layout[:WIDTH, node]
        if misses[node] <= hall.tolerance:
            continue
        if hall.max_new_aisles and _has_room_for_aisle(data, hall, blockers, point):
            continue
        if _partners_can_stand_at(data, node, np.hstack([obstacles, fixed])):
            continue
        if hall.max_new_aisles:
            cause = (
                f"No aisle that is {hall.aisle_width:g} wide can reach it, because a corner of the hall, an"
                " obstacle or a fixed department is too near. Move the dock, or make the aisles narrower."
            )
        else:
            cause = (
                "It lies on no aisle. Move it onto one, or let the plan lay aisles with floor.aisle_width."
            )
        faults.add(f"docks[{index}]", f"{quoted(dock.name)} has flows that need an aisle. {cause}")


def _is_free(data: ProblemData, blockers: Rects, squares: Rects, tolerance: float) -> Mask:
    """Return which squares lie inside the floor and off the blockers."""
    low, high = corners_of(squares)
    is_inside = ((low >= -tolerance) & (high <= np.array([[data.width], [data.height]]) + tolerance)).all(
        axis=0
    )
    is_clear = (separations(squares[:, :, None], blockers[:, None]) >= -tolerance).all(axis=1)
    return np.asarray(is_inside & is_clear)


def _has_room_for_aisle(data: ProblemData, hall: Hall, blockers: Rects, point: Floats) -> bool:
    """An aisle at a dock holds a square whose centre is at most half a width from the dock."""
    half = hall.aisle_width / 2
    near = blockers[:, separations(blockers, np.append(point, [0, 0])[:, None]) < hall.aisle_width]
    low, high = corners_of(near)
    along = [
        np.unique([point[axis], half, size - half, *(low[axis] - half), *(high[axis] + half)])
        for axis, size in ((X, data.width), (Y, data.height))
    ]
    centres = np.array(np.meshgrid(*along)).reshape(2, -1)
    centres = centres[:, np.abs(centres - point[:, None]).sum(axis=0) <= half + hall.tolerance]
    squares = np.vstack([centres, np.full(centres.shape, hall.aisle_width)])
    return bool(_is_free(data, near, squares, hall.tolerance).any())


def _partners_can_stand_at(data: ProblemData, dock: int, blockers: Rects) -> bool:
    """Each free quadrant around the dock can take one department, besides those that stand there now."""
    current = data.current_layout
    tolerance = data.move_tolerance
    corners = current[:WIDTH, dock, None] + QUADRANTS * 5 * tolerance
    room = _is_free(data, blockers, np.vstack([corners, np.full((2, 4), 6 * tolerance)]), 0.0).sum()
    if data.spacing:
        room = min(room, 1)
    stands_there = (separations(current, current[:, dock, None]) <= tolerance) & (current[HEIGHT] > 0)
    for period in range(len(data.periods)):
        flows = data.flows[flows_in(data, period)]
        partners = np.union1d(
            flows["source"][flows["target"] == dock], flows["target"][flows["source"] == dock]
        )
        if (partners >= data.department_count).any() or np.count_nonzero(~stands_there[partners]) > room:
            return False
    return True
