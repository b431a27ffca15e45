"""The areas that an instance's departments need."""

from collections.abc import Sequence

from flexbay.v1 import Instance


def in_period(values: Sequence[float], period: int) -> float:
    """Return a period's value from a list that has one for each period, or one for all."""
    return values[min(period, len(values) - 1)]


def department_areas(instance: Instance) -> list[list[float]]:
    """Return for each department its area in each period.

    Without a stated area, it is that of its sides, or else that of its current rectangle.
    """
    current = {
        placement.department: placement.width * placement.height for placement in instance.current_layout
    }
    periods = range(len(instance.periods) or 1)
    areas = []
    for department in instance.departments:
        stated = department.area or [
            department.width * department.height or current.get(department.name, 0.0)
        ]
        areas.append([in_period(stated, period) for period in periods])
    return areas


def total_areas(instance: Instance) -> list[float]:
    """Return the area that all departments need in each period."""
    areas = department_areas(instance)
    return [sum(by_period[period] for by_period in areas) for period in range(len(instance.periods) or 1)]
