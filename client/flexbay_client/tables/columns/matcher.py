"""Which column of a table is which field, by its header and by what it holds."""

import re
from collections import defaultdict

from flexbay_client.tables.base.detected_table import DetectedTable
from flexbay_client.tables.base.mapping import SKIP
from flexbay_client.tables.base.schema import LABELS, PERIODIC, TERMS, TEXTS, TRUTHS
from flexbay_client.tables.base.sheet import Cell, header_key
from flexbay_client.tables.base.vocabulary import is_word, mentions, tokens, unit_in
from flexbay_client.tables.cells.names import Names, name_key
from flexbay_client.tables.cells.numbers import is_yes_or_no, looks_numeric
from flexbay_client.tables.cells.periods import is_surely_period
from flexbay_client.tables.cells.routes import split_route, step_number
from flexbay_client.tables.columns.assignment import Candidates, ColumnAssignment, Sample, mostly
from flexbay_client.tables.columns.header_meanings import Basis, HeaderMeaning, is_unit, meanings_of
from flexbay_client.tables.columns.route_columns import find_route_columns, order_alike, spill_of

REFERENCES = ("department", "other_department", "source", "target")
# The pairs of sides that make a rectangle on the floor, the likeliest first. Beside them, a height is
# upwards.
_SIDES = (("length", "width"), ("width", "depth"), ("length", "depth"), ("width", "height"))


class ColumnMatcher:
    def __init__(self, detected: DetectedTable, table: str, places: Names) -> None:
        self.detected, self.table, self.places, self.found = detected, table, places, ColumnAssignment()
        self.sample = Sample(detected, places)

    def match(self) -> ColumnAssignment:
        found, rivals = self.found, defaultdict[str, list[Cell]](list)
        for header in self.detected.headers:
            heading = self._heading(header)
            if heading is None:
                continue
            found.meanings[header.column] = heading
            if heading.rest:
                found.qualified.append((heading.field, heading.rest, header))
            else:
                rivals[heading.field].append(header)
        self._take_brackets_for_units(rivals)
        self._complete_series(rivals)
        if self.table == "routings":
            find_route_columns(found, rivals, self.sample)
        elif self.table == "flows":
            self._find_ends(rivals)
        found.unknown += [header for name, _, header in found.qualified if not self._may_repeat(name)]
        found.qualified = [each for each in found.qualified if self._may_repeat(each[0])]
        for name, headers in rivals.items():
            self._settle(name, headers)
        self._settle_stand_ins()
        if self.table in ("flows", "demand"):
            self._find_period()
        elif self.table == "departments":
            self._doubt_count()
        found.unknown.sort(key=lambda header: header.column)
        return found

    def _may_repeat(self, name: str) -> bool:
        return name in PERIODIC or (self.table == "flows" and name in TERMS)

    def _heading(self, header: Cell) -> HeaderMeaning | None:
        mapping, options = self.detected.entry.meaning_of(header), meanings_of(self.table, header.text)
        if mapping == SKIP:
            self.found.skipped.append((header, "the map says so"))
            return None
        if mapping:
            name, bracket, rest = mapping.partition(" [")
            unit = next((each.unit for each in options if each.unit), "") or unit_in(
                tokens(header.text.partition("(")[2])
            )
            return HeaderMeaning(name, Basis.MAP, bracket.strip() + rest, unit)
        if self.table == "departments" and is_word(header.text, "area"):
            options = (*options, HeaderMeaning("name", Basis.PARTIAL))
        fitting = [each for each in options if self._suits(each, header)]
        own = [each for each in options[:1] if each.basis == Basis.SCHEMA and each.rest[:1] in ("", "[", "(")]
        if fitting or own:
            return (fitting or own)[0]
        if is_word(header.text, "remark"):
            self.found.skipped.append((header, "a remark"))
        elif any(header_key(text) == header_key(header.text) for text in self.detected.entry.only):
            self.found.skipped.append((header, "the map chooses the rows by it"))
        else:
            self.found.unknown.append(header)
        return None

    def _suits(self, heading: HeaderMeaning, header: Cell) -> bool:
        name, cells = heading.field, self.sample.cells(header)
        if heading.rest and name in ("step", "department") and self.table == "routings":
            return True
        if not cells:
            return heading.basis == Basis.SCHEMA or name in LABELS
        if name == "route":
            is_long = mostly([len(split_route(cell, self.places)) > 1 for cell in cells])
            return is_long or bool(spill_of(self.sample, header))
        if name == "name" and (is_word(header.text, "area") or is_word(header.text, "remark")):
            return self.table == "departments" and not any(map(looks_numeric, cells))
        if name == "step":
            return mostly([step_number(cell) is not None or looks_numeric(cell) for cell in cells])
        if name in LABELS or name in TEXTS or (self.table, name) == ("floor", "distance"):
            return True
        return mostly(list(map(is_yes_or_no if name in TRUTHS else looks_numeric, cells)))

    def _take_brackets_for_units(self, rivals: Candidates) -> None:
        """A bracket is no period or device if its field has none, or if it holds a unit."""
        found = self.found
        for name, rest, header in list(found.qualified):
            is_alone = name not in rivals and sum(each[0] == name for each in found.qualified) == 1
            if rest[0] not in "[(" or self._is_told(header):
                continue
            is_terms = self.table == "flows" and name in TERMS and rest[0] == "["
            has_unit = is_unit(rest) and (is_alone or rest[0] == "(") and not is_terms
            if has_unit or (is_alone and not self._may_repeat(name)):
                found.qualified.remove((name, rest, header))
                rivals[name].append(header)

    def _complete_series(self, rivals: Candidates) -> None:
        """Beside "Qty M1", "Qty M2" is a period, though its end reads as a unit."""
        found = self.found
        series = {re.sub(r"\d+", "0", header.text): (name, rest) for name, rest, header in found.qualified}
        for name in PERIODIC & rivals.keys():
            for header in list(rivals[name]):
                like, rest = series.get(re.sub(r"\d+", "0", header.text), ("", ""))
                if like == name and not self._is_told(header):
                    rest = re.sub(r"\d+", re.findall(r"\d+|$", header.text)[0], rest)
                    rivals[name].remove(header)
                    found.qualified.append((name, rest, header))
        found.qualified.sort(key=lambda each: each[2].column)

    def _find_ends(self, rivals: Candidates) -> None:
        """Whatever follows the word, "From loc" is the source if it holds departments."""
        found = self.found
        for name, rest, header in list(found.qualified):
            if name in REFERENCES and self.sample.holds_places(header):
                found.qualified.remove((name, rest, header))
                found.meanings[header.column] = HeaderMeaning(name, Basis.PARTIAL)
                rivals[name].append(header)

    def _find_period(self) -> None:
        """A column that holds Q1 and Q2 is that of the period, whatever its header."""
        found = self.found
        if "period" in found.plain or found.qualified or not found.plain.keys() & {"amount", "demand"}:
            return
        dated = [
            header
            for header in found.unknown
            if all(is_surely_period(cell.text) for cell in self.sample.all_cells(header))
            and len({cell.text for cell in self.sample.all_cells(header)}) > 1
        ]
        if len(dated) == 1:
            found.unknown.remove(dated[0])
            found.plain["period"] = dated[0]

    def _doubt_count(self) -> None:
        """Beside a department's area, a number of machines may be of those that stand within that area."""
        found = self.found
        count, name = found.plain.get("count"), found.plain.get("name")
        areas = [header for header in self.detected.headers if self._field(header) == "area"]
        if count is None or name is None or not areas or found.meanings[count.column].basis <= Basis.SCHEMA:
            return
        if not (mentions(name.text, "machine") or mentions(areas[0].text, "each", "total")):
            found.unknown.append(found.plain.pop("count"))
            found.doubts[count] = (
                "it could be the count of like machines, each of the row's area, or of those within that area"
            )

    def _field(self, header: Cell) -> str:
        heading = self.found.meanings.get(header.column)
        return heading.field if heading else ""

    def _merit(self, name: str, header: Cell) -> tuple[float, ...]:
        """Return how well a column suits a field; less is better."""
        heading, cells = self.found.meanings[header.column], self.sample.cells(header)
        merit: tuple[float, ...] = (heading.basis != Basis.MAP, not self._suits(heading, header))
        if name in REFERENCES:
            merit += (not self.sample.holds_places(header),)
        if name in ("amount", "demand"):
            is_size = mentions(header.text, "cubic")
            merit += is_size, name == "demand" and not mentions(header.text, "demand")
        if name == "area":
            return *merit, heading.basis, mentions(header.text, "total")
        if name == "name":
            is_repeated = len({name_key(cell.text) for cell in cells}) < len(cells) or not cells
            is_named = mentions(header.text, "name")
            return (
                *merit,
                is_repeated,
                heading.basis > Basis.SCHEMA,
                not is_named,
                is_word(header.text, "process"),
            )
        return *merit, heading.basis

    def _say_the_same(self, one: Cell, two: Cell) -> bool:
        """Whether two columns of labels go together row by row, as a code and a name do."""
        pairs = {(first.text, second.text) for first, second in self.sample.pairs(one, two)}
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
            elif name in ("amount", "demand") and self.table != "routings" and self._is_told(header):
                self.found.addends.append(header)
            elif is_tie and name == "step" and order_alike(self.sample, best, header):
                self.found.skipped.append((header, f"it gives the same order as {best.text!r}"))
            elif is_tie and (
                name not in LABELS or name in REFERENCES or not self._say_the_same(best, header)
            ):
                is_twin = name in REFERENCES and self._name_the_same(best, header)
                self.found.clashes += [] if is_twin else [(header, best)]
                self.found.skipped += [(header, f"it repeats {best.text!r}")] * is_twin
            else:
                self.found.unknown.append(header)

    def _is_told(self, header: Cell) -> bool:
        return self.found.meanings[header.column].basis == Basis.MAP

    def _name_the_same(self, one: Cell, two: Cell) -> bool:
        return list(map(self.places.matches, self.sample.cells(one))) == list(
            map(self.places.matches, self.sample.cells(two))
        )

    def _settle_stand_ins(self) -> None:
        found, plain = self.found, self.found.plain
        if "code" in plain:
            code = plain.pop("code")
            found.codes += [] if plain.setdefault("name", code) is code else [code]
        if "year" in plain and "period" not in plain:
            plain["period"] = plain.pop("year")
        sides = {name: plain.pop(name) for name in list(plain) if any(name in pair for pair in _SIDES)}
        mapping = {name for name, header in sides.items() if self._is_told(header)}
        pairs = _SIDES[::-1] if mapping >= {"width", "height"} else _SIDES
        if pair := next((each for each in pairs if set(each) <= sides.keys()), None):
            headers = [sides.pop(name) for name in pair]
            if "length" in pair:
                headers.sort(key=lambda header: header.column)
            plain["width"], plain["height"] = headers
        found.unknown += sides.values()
