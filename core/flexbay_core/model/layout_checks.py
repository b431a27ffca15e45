"""Checks that a Layout message of any structure must pass."""

from flexbay.v1 import Layout
from flexbay_common.words import counted
from flexbay_core.model.faults import Faults, quoted
from flexbay_core.model.problem import Problem


def check_period_count(problem: Problem, count: int, faults: Faults) -> None:
    """Raises InvalidInputError if a message has another number of periods than the problem."""
    expected = len(problem.period_names)
    if count != expected:
        faults.add("periods", f"This has {counted(count, 'period')}, but the instance has {expected}.")
        faults.raise_if_any()


def check_aisles_have_doors(problem: Problem, message: Layout, faults: Faults) -> None:
    if message.aisles and not problem.has_doors:
        faults.add("aisles", "New aisles need an instance whose floor.distance is DISTANCE_DOORS.")


class PlacedDepartments:
    """Checks that one period of a layout names each department that is present, exactly once."""

    def __init__(self, problem: Problem, period: int, faults: Faults) -> None:
        self._numbers = {name: index for index, name in enumerate(problem.department_names)}
        self._areas = problem.shapes.area[period]
        self._faults = faults
        self._placed: set[str] = set()

    def add(self, field: str, name: str) -> int | None:
        """Return the department's number, or report an error."""
        number = self._numbers.get(name)
        is_repeated = name in self._placed
        self._placed.add(name)
        if number is None:
            self._faults.add_unknown_name(field, "department", name, self._numbers)
        elif is_repeated:
            self._faults.add(field, f"{quoted(name)} is placed twice in this period.")
        elif not self._areas[number]:
            self._faults.add(field, f"{quoted(name)} is absent in this period, because its area is 0.")
        else:
            return number
        return None

    def check_complete(self, field: str) -> None:
        for name, number in self._numbers.items():
            if self._areas[number] and name not in self._placed:
                self._faults.add(field, f"{quoted(name)} is not placed in this period.")
