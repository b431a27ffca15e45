"""Whether a saved result belongs to an instance."""

from collections.abc import Iterator
from pathlib import Path

from flexbay.v1 import Department, Instance, PeriodPlan, Result
from flexbay_client.errors import input_error
from flexbay_client.structures import is_free


def check_match(instance: Instance, result: Result, path: Path) -> None:
    """Raises InputError if the result's periods, departments, areas or devices are not the instance's."""
    plans = result.solution.periods
    if result.HasField("solution") and len(plans) != len(instance.periods):
        raise input_error(path, f"has {len(plans)} periods, but the instance has {len(instance.periods)}")
    mentioned = [
        result.baseline.payback_period_index,
        *(each.period_index for each in result.risk.shortfalls),
    ]
    if len(result.baseline.periods) not in (0, len(plans)) or not set(mentioned) <= set(
        range(len(instance.periods))
    ):
        raise input_error(path, "its baseline or risk speaks of other periods than the instance's")
    for index, plan in enumerate(plans):
        for cause in _mismatches(instance, index, plan):
            raise input_error(
                f"{path}: solution.periods[{index}]", f"does not belong to this instance: {cause}"
            )


def _area(department: Department, period: int, placed: dict[str, float]) -> float:
    """Return the area that a department needs. A fixed one needs what it has."""
    given = department.area[min(period, len(department.area) - 1)] if department.area else None
    if department.fixed and given != 0:
        return placed.get(department.name, 1.0)
    return department.width * department.height if given is None else given


def _mismatches(instance: Instance, period: int, plan: PeriodPlan) -> Iterator[str]:
    placed = {each.department: each.width * each.height for each in plan.placements}
    areas = {each.name: _area(each, period, placed) for each in instance.departments}
    may_be_larger = instance.single_layout or not any(each.bay for each in plan.placements)
    for name in [*areas, *placed]:
        # Today's rectangles, and those of a single layout, may be larger than needed.
        share = (placed.get(name, 0) + 1e-12) / (areas.get(name, 0) + 1e-12)
        if name not in areas or share < 0.998 or (share > 1.002 and not may_be_larger):
            yield f"{name!r} has an area of {placed.get(name, 0):g} here, and of {areas.get(name, 0):g} there"
    for each in plan.placements:
        # With free placement, today's rectangles may reach beyond a wall.
        reach = 0.5 if is_free(instance) else 1
        across, up = (
            (each.x + each.width * reach) / instance.floor.width,
            (each.y + each.height * reach) / instance.floor.height,
        )
        if not (0 <= across < 1.001 and 0 <= up < 1.001):
            yield f"{each.department!r} lies outside the floor"
    if [entry.device for entry in plan.fleet] != [device.name for device in instance.devices]:
        yield "its devices differ"
    if not all(0 <= each.obstacle_index < len(instance.obstacles) for each in plan.stretches):
        yield "its aisles differ"
    for flow in plan.assignments:
        if not {flow.source, flow.target} <= placed.keys() | {dock.name for dock in instance.docks}:
            yield f"it has a flow from {flow.source!r} to {flow.target!r}"
