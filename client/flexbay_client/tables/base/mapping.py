"""A map: a TOML file in which the user says how some files are to be read."""

import fnmatch
import math
import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from flexbay.v1 import Fault
from flexbay_client.disk.text import read_unicode
from flexbay_client.drawing_terms import METRES, DrawingMap, Role
from flexbay_client.errors import InputError, input_error
from flexbay_client.tables.base.schema import COLUMNS, PERIODIC, TERMS
from flexbay_client.tables.base.sheet import Cell, Sheet, column_letters, header_key, position_of
from flexbay_common.words import hint

# What a table or a column may be besides its own names: left out, or read as if there were no map.
SKIP, UNDECIDED = "skip", "?"
KINDS = (*COLUMNS, "flow_costs", SKIP, UNDECIDED)
# Stands for the file of departments that no table lists.
STATED_AREA = "the names in the flows, with the map's area"
DECIMAL_MARKS = {"point": ".", "comma": ","}


@dataclass(eq=False)
class MapEntry:
    """One [[table]] of a map. The default stands for a table that the map does not mention."""

    place: str = ""
    kind: str = UNDECIDED
    file: str = ""
    sheet: str = ""
    at: str = ""
    columns: dict[str, str] = field(default_factory=dict)
    values: dict[str, float] = field(default_factory=dict)
    period: str = ""
    add: bool = False
    header: bool = True
    hidden_rows: str = ""
    skip_rows: list[str] = field(default_factory=list)
    keep_rows: list[str] = field(default_factory=list)
    rows_are: str = ""
    half: bool = False
    # For some headers, the values of the rows that are read.
    only: dict[str, list[str]] = field(default_factory=dict)

    def meaning_of(self, header: Cell) -> str:
        """Return what the map takes a column for, by its letter or its header; "" if it does not say."""
        if not self.columns:
            return ""
        mapping = self.columns.get(f"${column_letters(header.column)}") or self.columns.get(header.text)
        alike = [
            meaning
            for text, meaning in self.columns.items()
            if header_key(text) == header_key(header.text) != ""
        ]
        mapping = mapping or (alike[0] if len(alike) == 1 else "")
        return "" if mapping == UNDECIDED else mapping

    @property
    def required_headers(self) -> list[str]:
        """The headers that must be there. Those of single periods or machines may come and go."""
        passing = (SKIP, UNDECIDED, "machine")
        return [
            text
            for text, meaning in self.columns.items()
            if text[:1] != "$" and (self.kind == SKIP or (meaning not in passing and "[" not in meaning))
        ]


@dataclass
class Map:
    decimal: str | None = None
    encoding: str | None = None
    floor: tuple[float, float] | None = None
    # Of each department, if no table gives their sizes.
    area: float | None = None
    entries: list[MapEntry] = field(default_factory=list)
    distance: str | None = None
    drawing: DrawingMap = field(default_factory=DrawingMap)

    def entries_by_sheet(self, sheets: Sequence[Sheet]) -> dict[Sheet, list[MapEntry]]:
        """Return the entries that may speak of each sheet.

        One whose file is gone is offered to all others.
        """
        found = {sheet: [each for each in self.entries if _is_named(each, sheet)] for sheet in sheets}
        free = [sheet for sheet, own in found.items() if not own]
        for entry in self.entries:
            if entry.kind in (SKIP, UNDECIDED) or entry.period or any(entry in own for own in found.values()):
                continue
            renamed = [sheet for sheet in free if _is_named(entry, sheet, loosely=True)]
            for sheet in renamed or (free if entry.required_headers else []):
                found[sheet].append(entry)
        return {sheet: [each for each in own if each.kind != UNDECIDED] for sheet, own in found.items()}


def _is_named(entry: MapEntry, sheet: Sheet, *, loosely: bool = False) -> bool:
    def matches(name: str, pattern: str) -> bool:
        name, pattern = (re.sub(r"\d+", "0", each) if loosely else each for each in (name, pattern))
        return fnmatch.fnmatchcase(name.casefold(), (pattern or "*").casefold().replace("[", "[[]"))

    in_file = matches(Path(sheet.file).name, entry.file) or (loosely and bool(entry.sheet))
    return in_file and matches(sheet.name, entry.sheet)


def parse_floor(text: str) -> tuple[float, float] | None:
    """Return the sides in a text such as 60x40."""
    found = re.fullmatch(r"\s*(\d{1,9}(?:\.\d+)?)\s*[xX×*]\s*(\d{1,9}(?:\.\d+)?)\s*", text, re.ASCII)
    return (float(found[1]), float(found[2])) if found and float(found[1]) * float(found[2]) else None


_TOP: dict[str, Any] = {
    "decimal": tuple(DECIMAL_MARKS),
    "encoding": str,
    "floor": str,
    "area": float,
    "table": list,
    "distance": ("rectilinear", "aisles"),
    "drawing": dict,
}
_DRAWING: dict[str, Any] = {
    **dict.fromkeys(("unit", "table_unit"), tuple(METRES)),
    **dict.fromkeys(Role, list),
    "names": dict,
}
_TABLE: dict[str, Any] = {
    "is": KINDS,
    **dict.fromkeys(("file", "sheet", "at", "period"), str),
    **dict.fromkeys(("columns", "values", "only"), dict),
    **dict.fromkeys(("add", "header", "half"), bool),
    **dict.fromkeys(("skip_rows", "keep_rows"), list),
    "hidden_rows": ("read", SKIP),
    "rows_are": ("sources", "targets"),
}
_KIND_WORDS = {
    str: "text in quotes",
    float: "a number that is not negative",
    bool: "true or false",
    list: "a list",
    dict: "a table of settings",
}


class _Parser:
    def __init__(self) -> None:
        self.faults: list[Fault] = []

    def fault(self, place: str, cause: str) -> None:
        self.faults += input_error(place, cause).faults

    def checked(self, place: str, given: dict[str, Any], kinds: dict[str, Any]) -> dict[str, Any]:
        """Return the settings that are known and of the right kind, and report the others."""
        sound = {}
        for name, value in given.items():
            kind = kinds.get(name)
            value = float(value) if kind is float and type(value) is int and abs(value) < 1e300 else value
            if kind is None:
                self.fault(place, f"{name[:60]!r} is none of {', '.join(kinds)}{hint(name, kinds)}")
            elif isinstance(kind, tuple) and value not in kind:
                self.fault(place, f"{name!r} must be one of {', '.join(kind)}, not {str(value)[:60]!r}")
            elif isinstance(kind, type) and (
                type(value) is not kind or (isinstance(value, float) and not 0 <= value < math.inf)
            ):
                self.fault(place, f"{name!r} must be {_KIND_WORDS[kind]}")
            else:
                sound[name] = value
        return sound

    def drawing(self, place: str, given: dict[str, Any]) -> DrawingMap:
        given = {
            name: [value] if name in list(Role) and isinstance(value, str) else value
            for name, value in given.items()
        }
        own = self.checked(place, given, _DRAWING)
        names = own.get("names", {})
        return DrawingMap(
            own.get("unit", ""),
            own.get("table_unit", ""),
            {role: list(map(str, own[role])) for role in Role if role in own},
            self.checked(f"{place}, names", names, dict.fromkeys(names, str)),
        )

    def entry(self, place: str, given: object) -> MapEntry:
        if not isinstance(given, dict) or "is" not in given:
            self.fault(place, f"needs `is`, which is one of {', '.join(KINDS)}")
            return MapEntry()
        own = self.checked(place, given, _TABLE)
        entry = MapEntry(place, own.pop("is", UNDECIDED), **own)
        entry.skip_rows, entry.keep_rows = list(map(str, entry.skip_rows)), list(map(str, entry.keep_rows))
        entry.only = {
            text: list(map(str, each if isinstance(each, list) else [each]))
            for text, each in own.get("only", {}).items()
        }
        if entry.at and position_of(entry.at) is None:
            self.fault(place, f"'at' must be a cell such as A3, not {entry.at[:60]!r}")
        fields = [column.name for column in COLUMNS.get(entry.kind, ())]
        entry.values = self.checked(f"{place}, values", entry.values, dict.fromkeys(fields, float))
        entry.columns = self.checked(f"{place}, columns", entry.columns, dict.fromkeys(entry.columns, str))
        fields += ["year"] * ("period" in fields) + ["machine"] * (entry.kind == "routings")
        for text, meaning in entry.columns.items() if entry.kind in COLUMNS else ():
            name, bracket, rest = meaning.partition(" [")
            if name not in (*fields, SKIP, UNDECIDED):
                known = ", ".join([*fields, SKIP])
                self.fault(f"{place}, column {text!r}", f"{name!r} is none of {known}{hint(name, fields)}")
            elif bracket and not (rest[1:].endswith("]") and name in (*PERIODIC, *TERMS, "department")):
                self.fault(
                    f"{place}, column {text!r}", f"{meaning!r} cannot be read; the form is amount [Q1]"
                )
        return entry


def read_map(path: Path) -> Map:
    """Raises InputError, with everything that is wrong."""
    try:
        given = tomllib.loads(read_unicode(path))
    except (ValueError, RecursionError) as error:
        raise input_error(path, f"is not valid TOML: {error}") from None
    parser = _Parser()
    own = parser.checked(str(path), given, _TOP)
    entries = [
        parser.entry(f"{path}, table {number}", each)
        for number, each in enumerate(own.get("table", ()), start=1)
    ]
    drawing = parser.drawing(f"{path}, drawing", own.get("drawing", {}))
    if "floor" in own and parse_floor(own["floor"]) is None:
        parser.fault(str(path), f"'floor' must be two sides, such as 60x40, not {own['floor'][:60]!r}")
    if parser.faults:
        raise InputError(parser.faults)
    decimal = DECIMAL_MARKS.get(own.get("decimal", ""))
    return Map(
        decimal,
        own.get("encoding"),
        parse_floor(own.get("floor", "")),
        own.get("area"),
        entries,
        own.get("distance"),
        drawing,
    )
