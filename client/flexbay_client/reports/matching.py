"""Whether a saved result belongs to an instance."""

import math
from collections.abc import Iterator
from pathlib import Path

from flexbay.v1 import Instance, PeriodPlan, Result
from flexbay_client.errors import input_error


def check_match(instance: Instance, result: Result, path: Path) -> None:
    """Raises InputError if the result's periods, departments, areas or devices are not the instance's."""
    plans = result.solution.periods
    if result.HasField("solution") and len(plans) != len(instance.periods):
        raise input_error(path, f"has {len(plans)} periods, but the instance has {len(instance.periods)}")
    for index, plan in enumerate(plans):
        for cause in _mismatches(instance, index, plan):
            raise input_error(
                f"{path}: solution.periods[{index}]", f"does not belong to this instance: {cause}"
            )


def _mismatches(instance: Instance, period: int, plan: PeriodPlan) -> Iterator[str]:
    areas = {each.name: each.area[min(period, len(each.area) - 1)] for each in instance.departments}
    placed = {each.department: each.width * each.height for each in plan.placements}
    for name in [*areas, *placed]:
        if name not in areas or not math.isclose(areas[name], placed.get(name, 0), rel_tol=1e-4):
            yield f"{name!r} has an area of {placed.get(name, 0):g} here, and of {areas.get(name, 0):g} there"
    for each in plan.placements:
        across, up = (
            (each.x + each.width) / instance.floor.width,
            (each.y + each.height) / instance.floor.height,
        )
        if not (0 < across < 1.001 and 0 < up < 1.001):
            yield f"{each.department!r} lies outside the floor"
    if [entry.device for entry in plan.fleet] != [device.name for device in instance.devices]:
        yield "its devices differ"
    for flow in plan.assignments:
        if not {flow.source, flow.target} <= placed.keys():
            yield f"it has a flow from {flow.source!r} to {flow.target!r}"
