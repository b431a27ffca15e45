"""Checks that a layout's period names each department that is present, once."""

from flexbay_core.model.faults import Faults, quoted
from flexbay_core.model.problem import Problem


class RollCall:
    def __init__(self, problem: Problem, period: int, faults: Faults) -> None:
        self._number = {name: index for index, name in enumerate(problem.departments)}
        self._area, self._faults = problem.plant.spaces["area"][period], faults
        self._seen: set[str] = set()

    def call(self, field: str, name: str) -> int | None:
        """Return the department's number, or add a fault."""
        index, is_repeat = self._number.get(name), name in self._seen
        self._seen.add(name)
        if index is None:
            self._faults.unknown(field, "department", name, self._number)
        elif is_repeat:
            self._faults.add(field, f"{quoted(name)} is placed twice in this period")
        elif not self._area[index]:
            self._faults.add(field, f"{quoted(name)} is absent in this period (its area is 0)")
        else:
            return index
        return None

    def close(self, field: str) -> None:
        """Add a fault for each department that was not named."""
        for name, index in self._number.items():
            if self._area[index] and name not in self._seen:
                self._faults.add(field, f"{quoted(name)} is not placed")
