"""Numbers that are stored as text, with either decimal mark and with thousands separators."""

import math
import re
from collections import defaultdict

from flexbay_client.tables.grid import Broken, Cell, Findings, Sheet

_SPACES = "[ '\u2019\xa0\u202f\u2009]"
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:(?:[{other}]|{_SPACES})\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_YES, _NO = {"true", "yes", "y", "x", "1"}, {"false", "no", "n", "0"}


def readings(text: str) -> dict[str, float]:
    """Return the text's value under each decimal mark that it allows."""
    text = text.replace("−", "-").strip("€$£₺ \xa0\u202f")
    return {
        mark: float(re.sub(f"[^\\d{mark}eE+-]", "", text).replace(mark, "."))
        for mark, form in _FORMS.items()
        if len(text) < 100 and form.fullmatch(text)
    }


def looks_numeric(cell: Cell) -> bool:
    return isinstance(cell.value, float | Broken) or (
        isinstance(cell.value, str) and bool(readings(cell.value))
    )


class Numbers:
    """Reads cells as numbers, and learns from the clear ones what 1,234 means.

    Read everything once; if `met_doubt`, read it again, now with all that was learnt.
    """

    def __init__(self, findings: Findings, decimal_mark: str | None) -> None:
        self.findings, self._stated = findings, decimal_mark
        self._marks: defaultdict[Sheet, set[str]] = defaultdict(set)
        self.met_doubt = False

    def number(self, cell: Cell, *, share: bool = False) -> float | None:
        """Return the cell's number; None if it is blank, or faulty, which is then reported."""
        value = cell.value
        if cell.is_blank:
            return None
        if isinstance(value, str):
            percent = share and value.endswith("%")
            value = self._from_text(cell, value.removesuffix("%") if percent else value)
            if value is None:
                return None
            value /= 100 if percent else 1
        if not isinstance(value, float):
            self.findings.fault(
                cell, value.cause if isinstance(value, Broken) else f"must be a number, not {value}"
            )
        elif not 0 <= value < math.inf:
            self.findings.fault(cell, f"must be a finite number that is not negative, but is {cell.text}")
        else:
            return value
        return None

    def _from_text(self, cell: Cell, text: str) -> float | None:
        options = readings(text)
        if not options:
            self.findings.fault(cell, f"must be a number, not {cell.text[:40]!r}")
            return None
        if len(options) == 1:
            self._marks[cell.sheet].update(options)
        if len(set(options.values())) == 1:
            return next(iter(options.values()))
        self.met_doubt = True
        marks = {self._stated} if self._stated else self._evidence(cell.sheet, text)
        if len(marks) == 1:
            return options[next(iter(marks))]
        low, high = sorted(options.values())
        advice = f"write {high:g} or {text}0, or use `flexbay convert --decimal`"
        self.findings.fault(cell, f"{text} could be {high:g} or {low:g}; {advice}")
        return None

    def _evidence(self, sheet: Sheet, text: str) -> set[str]:
        if self._marks[sheet]:
            return self._marks[sheet]
        # Where commas part the cells, a point is the decimal mark.
        if sheet.delimiter == "," and "." in text:
            return {"."}
        return {
            mark
            for other, marks in self._marks.items()
            if other.delimiter == sheet.delimiter
            for mark in marks
        }

    def whole(self, cell: Cell) -> int | None:
        value = self.number(cell)
        if value is not None and (not value.is_integer() or value >= 2**31):
            self.findings.fault(cell, f"must be a whole number of a usual size, not {cell.text}")
            return None
        return None if value is None else int(value)

    def truth(self, cell: Cell) -> bool | None:
        if not cell.is_blank and cell.text.lower() not in _YES | _NO:
            self.findings.fault(cell, f"must be yes or no, not {cell.text[:40]!r}")
        return None if cell.is_blank else cell.text.lower() in _YES
