"""Finds what is wrong with the fields of free placement."""

import math
from collections.abc import Sequence

import numpy as np

from flexbay.v1 import Department, Floor, Instance, ObstacleKind, Structure
from flexbay_core.model.aisle_validation import check_aisles
from flexbay_core.model.faults import SMALLEST, Faults, quoted
from flexbay_core.model.hall import centred, covered, evictors, free_fields, is_free
from flexbay_core.model.lists import in_period
from flexbay_core.model.plant import MOVE_TOLERANCE, TOLERANCE
from flexbay_core.model.site import AREA_TOLERANCE
from flexbay_core.model.site_validation import check_rectangle


def check_hall(instance: Instance, sound: Sequence[Department], is_floor_sound: bool, faults: Faults) -> None:
    """`sound` are the departments whose areas can be read."""
    floor, earlier = instance.floor, len(faults.found)
    faults.choice("floor.structure", floor.structure, Structure)
    for field in free_fields(instance) if floor.structure == Structure.STRUCTURE_BAYS else ():
        faults.add(field, "needs free placement, but floor.structure is STRUCTURE_BAYS")
    faults.number("floor.clearance", floor.clearance)
    for index, obstacle in enumerate(instance.obstacles):
        faults.choice(f"obstacles[{index}].kind", obstacle.kind, ObstacleKind)
        faults.name(f"obstacles[{index}].name", obstacle.name)
        check_rectangle(f"obstacles[{index}]", obstacle, floor if is_floor_sound else None, faults)
    check_aisles(instance, is_floor_sound and len(faults.found) == earlier, faults)
    placed, readable = {each.department for each in instance.current_layout}, {each.name for each in sound}
    for index, each in enumerate(instance.departments):
        here = faults.within(f"departments[{index}].")
        if each.fixed and each.name not in placed:
            here.add("fixed", f"{quoted(each.name)} is fixed, but has no rectangle in current_layout")
        if each.width or each.height:
            if _check_sides(each, here) and each.name in readable:
                _check_machine(each, floor if is_floor_sound else None, here)
        elif each.keep_orientation and not each.fixed:
            here.add("keep_orientation", "needs the department's width and height")
    is_sound = len(faults.found) == earlier and not any(
        "current_layout[" in fault.field for fault in faults.found
    )
    if is_floor_sound and is_sound and is_free(instance):
        _check_room(instance, sound, faults)
        _check_planned(instance, faults)


def _check_planned(instance: Instance, faults: Faults) -> None:
    fixed = {each.name for each in instance.departments if each.fixed}
    placed = [each for each in instance.current_layout if each.department in fixed]
    for each, index in zip(placed, evictors(instance, centred(placed)).tolist(), strict=True):
        if index >= 0:
            faults.add(f"obstacles[{index}].planned", f"{quoted(each.department)} stands on it, and is fixed")


def _check_sides(machine: Department, faults: Faults) -> bool:
    for name, other in (("width", "height"), ("height", "width")):
        if not getattr(machine, name):
            faults.add(name, f"is missing: a department with a {other} needs both")
            return False
    fine = [faults.number(name, getattr(machine, name), positive=True) for name in ("width", "height")]
    return all(fine)


def _check_machine(machine: Department, floor: Floor | None, faults: Faults) -> None:
    width, height = machine.width, machine.height
    size = f"{width:g} × {height:g}"
    for index, area in enumerate(machine.area):
        if area > SMALLEST and not math.isclose(area, width * height, rel_tol=MOVE_TOLERANCE / 2):
            faults.add(f"area[{index}]", f"must be 0 or {size} = {width * height:.10g}, not {area:.10g}")
    if machine.fixed:
        return
    short, long = sorted((width, height))
    for index, ratio in enumerate(machine.max_aspect_ratio):
        if ratio >= 1 and long / short > ratio * (1 + TOLERANCE):
            faults.add(f"max_aspect_ratio[{index}]", f"is {ratio:g}, but the machine is {size}")
    for index, side in enumerate(machine.min_side):
        if short < side * (1 - TOLERANCE):
            faults.add(f"min_side[{index}]", f"is {side:g}, but the machine is {size}")
    ways = [(width, height), (height, width)][: 1 if machine.keep_orientation else 2]
    if floor and all(max(across / floor.width, up / floor.height) > 1 + TOLERANCE for across, up in ways):
        how = "unturned" if machine.keep_orientation else "either way"
        hall = f"{floor.width:g} × {floor.height:g}"
        faults.add("width", f"a machine of {size} does not fit the floor of {hall}, {how}")


def _check_room(instance: Instance, sound: Sequence[Department], faults: Faults) -> None:
    """Refuse more area than is left. What stands as today may be on an obstacle, or a little small."""
    floor, today = instance.floor, {each.department: each for each in instance.current_layout}
    standing = {name: each.width * each.height for name, each in today.items()}

    def held(each: Department, area: float) -> float:
        has = standing.get(each.name, 0.0)
        return has if area and (each.fixed or area * (1 - AREA_TOLERANCE) <= has < area) else area

    needs = {
        f"periods[{period}]": sum(held(each, in_period(each.area, period)) for each in sound)
        for period in range(len(instance.periods))
    }
    if instance.single_layout:
        needs = {"single_layout": sum(held(each, max(each.area)) for each in sound)}
    whole = floor.width * floor.height
    if max(needs.values()) + sum(each.width * each.height for each in instance.obstacles) <= whole:
        return
    obstacles, drawn = centred(instance.obstacles), centred(today.values())
    room = whole - covered(np.hstack([obstacles, drawn]), floor.width, floor.height) + sum(standing.values())
    left = (
        f"{whole - covered(obstacles, floor.width, floor.height):.10g} beside its obstacles"
        if obstacles.size
        else f"{whole:.10g}"
    )
    for field, needed in needs.items():
        if needed > room * (1 + TOLERANCE):
            faults.add(field, f"the departments need an area of {needed:.10g}; the floor has {left}")
