"""Checks the obstacles, and the aisles among them."""

from flexbay.v1 import Distance, Floor, Instance, ObstacleKind
from flexbay_core.distance.network import connected_components, linked_aisles
from flexbay_core.geometry.rectangles import rects_from_messages
from flexbay_core.model.faults import Faults, listed_briefly, quoted
from flexbay_core.model.floor import (
    NO_OBSTACLE,
    aisle_numbers,
    allowed_new_aisles,
    displacing_obstacles,
    has_doors,
)
from flexbay_core.model.limits import MAX_AISLES, MAX_LINKS
from flexbay_core.model.validation.rectangles import check_rectangle_on_floor
from flexbay_core.rules.registry import DEFINITIONS

# A message names at most this many groups of aisles, and this many aisles of each.
MAX_NAMED = 4


def check_obstacles(instance: Instance, floor: Floor | None, faults: Faults) -> None:
    for index, obstacle in enumerate(instance.obstacles):
        field = f"obstacles[{index}]"
        faults.check_enum(f"{field}.kind", obstacle.kind, ObstacleKind)
        faults.check_name_length(f"{field}.name", obstacle.name)
        check_rectangle_on_floor(field, obstacle, floor, faults)


def check_planned_obstacles(instance: Instance, faults: Faults) -> None:
    fixed_names = {department.name for department in instance.departments if department.fixed}
    fixed = [placement for placement in instance.current_layout if placement.department in fixed_names]
    obstacles = displacing_obstacles(instance, rects_from_messages(fixed)).tolist()
    for placement, obstacle in zip(fixed, obstacles, strict=True):
        if obstacle != NO_OBSTACLE:
            faults.add(
                f"obstacles[{obstacle}].planned",
                f"{quoted(placement.department)} stands where this obstacle is planned, but it is fixed.",
            )


def check_aisles(instance: Instance, floor: Floor | None, faults: Faults) -> None:
    """`floor` is None if its numbers, or those of an obstacle, are invalid."""
    faults.check_enum("floor.distance", instance.floor.distance, Distance)
    may_lay_aisles = allowed_new_aisles(instance) > 0
    if len(aisle_numbers(instance)):
        if floor is not None and floor.distance in (Distance.DISTANCE_AISLES, Distance.DISTANCE_DOORS):
            _check_network(instance, faults, must_be_connected=not may_lay_aisles)
    elif not has_doors(instance):
        for field in _fields_that_need_aisles(instance):
            faults.add(field, "This needs an aisle, but no obstacle has the kind aisle.")
    elif not may_lay_aisles:
        faults.add(
            "floor.max_new_aisles" if instance.floor.aisle_width else "floor.aisle_width",
            "Doors need an aisle, but no obstacle has the kind aisle, and the plan may lay none. Set this"
            " to more than 0, or add an aisle.",
        )


def _fields_that_need_aisles(instance: Instance) -> list[str]:
    fields = []
    if instance.floor.distance == Distance.DISTANCE_AISLES:
        fields.append("floor.distance")
    for index, rule in enumerate(instance.rules):
        if rule.kind in DEFINITIONS and DEFINITIONS[rule.kind].needs_aisles:
            fields.append(f"rules[{index}].kind")
    return fields


def _check_network(instance: Instance, faults: Faults, *, must_be_connected: bool) -> None:
    numbers = aisle_numbers(instance)
    aisles = rects_from_messages(instance.obstacles)[:, numbers]
    links = linked_aisles(aisles, max(instance.floor.width, instance.floor.height))
    if len(numbers) > MAX_AISLES or links.shape[1] > MAX_LINKS:
        faults.add(
            "floor.distance",
            f"Travel along aisles allows at most {MAX_AISLES} aisles that meet in {MAX_LINKS} places."
            f" Here, {len(numbers):,} aisles meet in {links.shape[1]:,} places.",
        )
        return
    components = connected_components(len(numbers), links)
    if len(components) == 1 or not must_be_connected:
        return
    sentences = [f"The aisles must be connected, but they form {len(components)} groups that do not touch."]
    for position, component in enumerate(components[:MAX_NAMED], start=1):
        labels = [_obstacle_label(instance, number) for number in numbers[component].tolist()]
        sentences.append(f"Group {position} has {listed_briefly(labels, MAX_NAMED)}.")
    faults.add("floor.distance", " ".join(sentences))


def _obstacle_label(instance: Instance, number: int) -> str:
    name = instance.obstacles[number].name
    return quoted(name) if name else f"obstacle {number + 1}"
