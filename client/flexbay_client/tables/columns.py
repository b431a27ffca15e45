"""Which column of a table is which field, by its header and by what it holds."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from flexbay_client.tables.grid import Cell
from flexbay_client.tables.headings import AMONG_OTHERS, OWN, TOLD, Heading, headings, is_unit
from flexbay_client.tables.maps import SKIP
from flexbay_client.tables.names import Names, key
from flexbay_client.tables.numbers import is_truth, looks_numeric
from flexbay_client.tables.route_cells import step_number, stops_of
from flexbay_client.tables.schema import COLUMNS, LABELS, PERIODIC, TERMS, TEXTS, TRUTHS
from flexbay_client.tables.spots import Spot
from flexbay_client.tables.vocabulary import is_word, mentions, tokens, unit_in

SAMPLE_ROWS = 60
REFERENCES = ("department", "other_department", "source", "target")
# The pairs of sides that make a rectangle on the floor, the likeliest first. Beside them, a height is
# upwards.
_SIDES = (("length", "width"), ("width", "depth"), ("length", "depth"), ("width", "height"))


@dataclass
class Columns:
    """Each column is given by its header."""

    plain: dict[str, Cell] = field(default_factory=dict)
    # A field, the rest of the header (a period or a device), and the header.
    qualified: list[tuple[str, str, Cell]] = field(default_factory=list)
    unknown: list[Cell] = field(default_factory=list)
    # Those that need no warning, each with the reason.
    skipped: list[tuple[Cell, str]] = field(default_factory=list)
    # Two for one field.
    clashes: list[tuple[Cell, Cell]] = field(default_factory=list)
    # Departments: other names. Routings: a column for each operation, in order, or for each machine.
    codes: list[Cell] = field(default_factory=list)
    operations: list[Cell] = field(default_factory=list)
    machines: list[Cell] = field(default_factory=list)
    headings: dict[int, Heading] = field(default_factory=dict)

    def has(self, name: str) -> bool:
        return name in self.plain or any(each[0] == name for each in self.qualified)

    @property
    def count(self) -> int:
        return sum(map(len, (self.plain, self.qualified, self.codes, self.operations, self.machines)))

    def missing(self, table: str) -> list[str]:
        """Return the required columns for which nothing stands in."""
        stands_in = {
            "area": self.has("width"),
            "rating": self.has("weight"),
            "department": self.has("route") or self.operations or self.machines,
        }
        needed = [each.name for each in COLUMNS[table] if each.required]
        return [name for name in needed if not self.has(name) and not stands_in.get(name)]


def mostly(flags: list[bool]) -> bool:
    return 2 * sum(flags) >= len(flags)


class ColumnFinder:
    def __init__(self, spot: Spot, table: str, places: Names) -> None:
        self.spot, self.table, self.places, self.found = spot, table, places, Columns()
        self._rows = spot.data_rows(SAMPLE_ROWS)

    def sample(self, header: Cell) -> list[Cell]:
        cells = (self.spot.sheet.own(row, header.column) for row in self._rows)
        return [cell for cell in cells if not cell.is_blank and cell.text != header.text]

    def find(self) -> Columns:
        found, rivals = self.found, defaultdict[str, list[Cell]](list)
        for header in self.spot.headers:
            heading = self._heading(header)
            if heading is None:
                continue
            found.headings[header.column] = heading
            if heading.rest:
                found.qualified.append((heading.field, heading.rest, header))
            else:
                rivals[heading.field].append(header)
        self._take_brackets_for_units(rivals)
        if self.table == "routings":
            self._find_wide_forms(rivals)
        found.unknown += [header for name, _, header in found.qualified if not self._may_repeat(name)]
        found.qualified = [each for each in found.qualified if self._may_repeat(each[0])]
        for name, headers in rivals.items():
            self._settle(name, headers)
        self._settle_stand_ins()
        found.unknown.sort(key=lambda header: header.column)
        return found

    def _may_repeat(self, name: str) -> bool:
        return name in PERIODIC or (self.table == "flows" and name in TERMS)

    def _heading(self, header: Cell) -> Heading | None:
        told, options = self.spot.entry.meaning_of(header), headings(self.table, header.text)
        if told == SKIP:
            self.found.skipped.append((header, "the map says so"))
            return None
        if told:
            name, bracket, rest = told.partition(" [")
            unit = next((each.unit for each in options if each.unit), "") or unit_in(
                tokens(header.text.partition("(")[2])
            )
            return Heading(name, TOLD, bracket.strip() + rest, unit)
        if self.table == "departments" and is_word(header.text, "area"):
            options = (*options, Heading("name", AMONG_OTHERS))
        fitting = [each for each in options if self._suits(each, header)]
        own = [each for each in options[:1] if each.doubt == OWN and each.rest[:1] in ("", "[", "(")]
        if fitting or own:
            return (fitting or own)[0]
        if is_word(header.text, "remark"):
            self.found.skipped.append((header, "a remark"))
        else:
            self.found.unknown.append(header)
        return None

    def _suits(self, heading: Heading, header: Cell) -> bool:
        name, cells = heading.field, self.sample(header)
        if heading.rest and name in ("step", "department") and self.table == "routings":
            return True
        if not cells:
            return heading.doubt == OWN or name in LABELS
        if name == "route":
            return mostly([len(stops_of(cell, self.places)) > 1 for cell in cells])
        if name == "name" and (is_word(header.text, "area") or is_word(header.text, "remark")):
            return self.table == "departments" and not any(map(looks_numeric, cells))
        if name == "step":
            return mostly([step_number(cell) is not None or looks_numeric(cell) for cell in cells])
        if name in LABELS or name in TEXTS or (self.table, name) == ("floor", "distance"):
            return True
        return mostly(list(map(is_truth if name in TRUTHS else looks_numeric, cells)))

    def _take_brackets_for_units(self, rivals: dict[str, list[Cell]]) -> None:
        """A bracket is no period or device if its field has none, or if it holds a unit."""
        found = self.found
        for name, rest, header in list(found.qualified):
            is_alone = name not in rivals and sum(each[0] == name for each in found.qualified) == 1
            if rest[0] not in "[(" or (found.headings[header.column].doubt == TOLD):
                continue
            is_terms = self.table == "flows" and name in TERMS and rest[0] == "["
            has_unit = is_unit(rest) and (is_alone or rest[0] == "(") and not is_terms
            if has_unit or (is_alone and not self._may_repeat(name)):
                found.qualified.remove((name, rest, header))
                rivals[name].append(header)

    def _find_wide_forms(self, rivals: dict[str, list[Cell]]) -> None:
        found, numbered = self.found, []
        rests = {header: rest for name, rest, header in found.qualified if name in ("step", "department")}
        for header, rest in [*rests.items(), *((header, header.text) for header in found.unknown)]:
            number, cells = re.fullmatch(r"\W*(\d{1,6})\W*(?:st|nd|rd|th)?", rest), self.sample(header)
            holds_names = mostly([bool(self.places.matches(cell)) for cell in cells])
            if number and (header in rests or holds_names) and not self.places.matches(header):
                numbered.append((int(number[1]), header))
        told = [header for header in self.spot.headers if self.spot.entry.meaning_of(header) == "machine"]
        if not (rivals.get("department") or rivals.get("route")) and len(numbered) > 1:
            found.operations = [header for _, header in sorted(numbered, key=lambda each: each[0])]
        elif not (rivals.get("department") or rivals.get("route")):
            named = [each for each in self.spot.headers if self.places.matches(each) and each not in told]
            named = [
                each
                for each in named
                if each not in rivals.get("part", [])[:1] and not self.spot.entry.meaning_of(each)
            ]
            found.machines = [*told, *named] if len(told) + len(named) > 1 else []
        taken = [*found.operations, *found.machines]
        found.unknown = [header for header in found.unknown if header not in taken]
        found.qualified = [each for each in found.qualified if each[2] not in taken]
        for name in list(rivals):
            rivals[name] = [header for header in rivals[name] if header not in taken]

    def _merit(self, name: str, header: Cell) -> tuple[float, ...]:
        """Return how well a column suits a field; less is better."""
        heading, cells = self.found.headings[header.column], self.sample(header)
        merit: tuple[float, ...] = (heading.doubt != TOLD, not self._suits(heading, header))
        if name in REFERENCES:
            merit += (not (cells and mostly([bool(self.places.matches(cell)) for cell in cells])),)
        if name == "name":
            is_repeated = len({key(cell.text) for cell in cells}) < len(cells) or not cells
            is_named = mentions(header.text, "name")
            return *merit, is_repeated, heading.doubt > OWN, not is_named
        return *merit, heading.doubt

    def _say_the_same(self, one: Cell, two: Cell) -> bool:
        """Whether two columns of labels go together row by row, as a code and a name do."""
        own = self.spot.sheet.own
        pairs = {(own(row, one.column).text, own(row, two.column).text) for row in self._rows}
        return len(pairs) == len(dict(pairs)) == len({second for _, second in pairs})

    def _settle(self, name: str, headers: list[Cell]) -> None:
        ranked = sorted(headers, key=lambda header: self._merit(name, header))
        for header in ranked:
            best = self.found.plain.setdefault(name, header)
            is_tie = self._merit(name, header) == self._merit(name, best)
            if best is header:
                continue
            if name in ("name", "code") and self.table == "departments":
                self.found.codes.append(header)
            elif is_tie and (
                name not in LABELS or name in REFERENCES or not self._say_the_same(best, header)
            ):
                is_twin = name in REFERENCES and self._name_the_same(best, header)
                self.found.clashes += [] if is_twin else [(header, best)]
                self.found.skipped += [(header, f"it repeats {best.text!r}")] * is_twin
            else:
                self.found.unknown.append(header)

    def _name_the_same(self, one: Cell, two: Cell) -> bool:
        return list(map(self.places.matches, self.sample(one))) == list(
            map(self.places.matches, self.sample(two))
        )

    def _settle_stand_ins(self) -> None:
        found, plain = self.found, self.found.plain
        if "code" in plain:
            code = plain.pop("code")
            found.codes += [] if plain.setdefault("name", code) is code else [code]
        if "year" in plain and "period" not in plain:
            plain["period"] = plain.pop("year")
        sides = {name: plain.pop(name) for name in list(plain) if any(name in pair for pair in _SIDES)}
        told = {name for name, header in sides.items() if found.headings[header.column].doubt == TOLD}
        pairs = _SIDES[::-1] if told >= {"width", "height"} else _SIDES
        if pair := next((each for each in pairs if set(each) <= sides.keys()), None):
            headers = [sides.pop(name) for name in pair]
            if "length" in pair:
                headers.sort(key=lambda header: header.column)
            plain["width"], plain["height"] = headers
        found.unknown += sides.values()
