"""The hall: from its table, or proposed if there is none."""

import math

from flexbay.v1 import Floor, Instance, Obstacle, Placement
from flexbay_client.structures import is_free
from flexbay_client.tables.rows.records import RecordReader
from flexbay_client.tables.rows.table import Table

# The share of a proposed hall that departments take: those of any shape, and machines.
FILL, MACHINE_FILL = 0.8, 0.55
PROPORTION = 1.5


def read_floor(table: Table, instance: Instance) -> bool:
    """Return whether it could be read."""
    rows = table.rows(())
    if len(rows) != 1:
        table.diagnostics.plain_error(table.sheet, f"must have one row below its header, not {len(rows)}")
        return False
    RecordReader(table, Instance.DESCRIPTOR).fill(instance, rows[0], "")
    RecordReader(table, Floor.DESCRIPTOR).fill(instance.floor, rows[0], "floor.")
    table.close()
    return True


def needed_areas(instance: Instance) -> list[float]:
    """Return the area that the departments take in each period."""
    today = {each.department: each.width * each.height for each in instance.current_layout}
    lists = [
        each.area or [each.width * each.height or today.get(each.name, 0.0)] for each in instance.departments
    ]
    return [
        sum(own[min(period, len(own) - 1)] for own in lists) for period in range(len(instance.periods) or 1)
    ]


def _rounded_up(length: float) -> float:
    digits = 1 - math.floor(math.log10(length))
    return round(math.ceil(round(length * 10.0**digits, 9)) / 10.0**digits, digits)


def propose_floor(instance: Instance) -> str:
    """Give the instance a hall that holds its departments and all that has a place.

    Return a warning of it.
    """
    has_machines = is_free(instance) and any(each.width for each in instance.departments)
    blocked = sum(each.width * each.height for each in instance.obstacles)
    area = max(needed_areas(instance)) / (MACHINE_FILL if has_machines else FILL) + blocked
    if not 1e-12 < area < 1e20:
        instance.floor.width = instance.floor.height = 1e9
        return ""
    placed: list[Obstacle | Placement] = [*instance.obstacles, *instance.current_layout]
    sides = [
        sorted((each.width, each.height)) if not each.keep_orientation else [each.height, each.width]
        for each in instance.departments
    ]
    across = [
        *(each.x + each.width for each in placed),
        *(each.x for each in instance.docks),
        *(each[1] for each in sides),
    ]
    up = [
        *(each.y + each.height for each in placed),
        *(each.y for each in instance.docks),
        *(each[0] for each in sides),
    ]
    width = _rounded_up(max(math.sqrt(area * PROPORTION), *filter(math.isfinite, across), 0))
    height = _rounded_up(max(area / width, *filter(math.isfinite, up), 0))
    instance.floor.width, instance.floor.height = width, height
    return (
        f"no hall is given, so one of {width:.12g} × {height:.12g} is proposed;"
        f" set yours with --floor {width:.12g}x{height:.12g}, or in a floor table with a width and a height"
    )
