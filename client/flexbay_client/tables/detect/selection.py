"""Decides which of the tables that were found are read. Two for the same thing are never added unasked."""

import dataclasses
import re
from collections.abc import Sequence

from flexbay_client.tables.base.detected_table import FLOW_COSTS, UNKNOWN, DetectedTable, Evidence
from flexbay_client.tables.base.diagnostics import TO_THE_MAP, Diagnostics
from flexbay_client.tables.base.mapping import MapEntry
from flexbay_client.tables.base.schema import COLUMNS, table_named
from flexbay_client.tables.base.sheet import Cell
from flexbay_client.tables.base.vocabulary import mentions, without
from flexbay_client.tables.cells.names import Names
from flexbay_client.tables.cells.numbers import looks_numeric
from flexbay_client.tables.cells.periods import reads_as_period
from flexbay_client.tables.columns.assignment import mostly
from flexbay_client.tables.rows.period_columns import may_hold_amounts
from flexbay_common.words import hint

LOOKED_FOR = (
    "flexbay looked for departments with a name and an area, flows with from, to and an amount, routings with"
    " a part and a work centre, a chart of the departments, and a hall with two sides"
)
_WORDS_FOR_FLOWS = ("sheet_flows", "amount", "chart", "source", "target", "filler", "department")


def is_copy(text: str) -> bool:
    return mentions(text, "copy") or bool(re.search(r"\(\d+\)\s*$", text))


def captions(detected: DetectedTable) -> list[Cell]:
    """Return what a table is called: in its corner, in its titles, and last in its sheet's name."""
    corner = (
        [detected.chart.corner]
        if detected.chart and detected.chart.label_column is not None and not detected.chart.is_unlabelled
        else []
    )
    return [
        cell
        for cell in (*corner, *detected.titles, Cell(detected.sheet, -1, 0, detected.sheet.name))
        if cell.text
    ]


def label_in(caption: Cell) -> Cell:
    """Return a caption without the words that only say "flows"; blank if there are no others."""
    text = re.sub(r"(?i)^(?:period\s*:|(?:tab|fig|abb|qua|cua)\w*\.?\s*\d+\s*[:.]\s)\s*", "", caption.text)
    own, bare = without(text, "sheet_flows", "amount", "chart"), without(text, *_WORDS_FOR_FLOWS)
    if own.isdecimal() and len(own) < 4 and own != text and not mentions(text, "sheet_flows", "amount"):
        return caption._replace(value=None)
    is_short = len(own) < 3 and caption.row < 0
    if reads_as_period(own) or is_short:
        return caption._replace(value=own or None)
    if reads_as_period(bare) and not (bare.isdecimal() and len(bare) < 4):
        return caption._replace(value=bare)
    return caption._replace(value=own if without(bare, "rate", "code", "name", *_WORDS_FOR_FLOWS) else None)


def _telling_caption(detected: DetectedTable) -> str:
    """Return the nearest caption that says whether a chart holds flows, distances or costs."""
    for caption in captions(detected):
        text = without(caption.text, "source", "target")
        if mentions(text, "distance", "cost", "sheet_flows", "amount"):
            return caption.text
    return ""


def _other_subject(detected: DetectedTable) -> str:
    """Return the caption that speaks of stock, prices or the like, unless a header speaks of demand."""
    if any(mentions(header.text, "demand") for header in detected.headers):
        return ""
    return next((each.text for each in captions(detected) if mentions(each.text, "sheet_other")), "")


def is_dated(detected: DetectedTable) -> bool:
    return any(reads_as_period(label_in(each).text) and not is_copy(each.text) for each in captions(detected))


class Selection:
    """`chosen` are the tables to read, by kind. Each other spot is told why it is skipped."""

    def __init__(
        self, detected_tables: Sequence[DetectedTable], places: Names, diagnostics: Diagnostics
    ) -> None:
        self.places, self.diagnostics, self.chosen = places, diagnostics, dict[str, list[DetectedTable]]()
        self.detected_tables = list(detected_tables)
        for detected in detected_tables:
            if (
                detected.chart
                and not detected.skip_reason
                and any(map(self._is_area, detected.chart.other_headers))
            ):
                self._lend_areas(detected)
            if not detected.skip_reason and detected.evidence < Evidence.MAP:
                self._judge(detected)
        for kind in (*COLUMNS, FLOW_COSTS):
            if own := [
                detected
                for detected in self.detected_tables
                if detected.kind == kind and not detected.skip_reason
            ]:
                own = self._visible(own)
                self.chosen[kind] = self._flows(own) if kind in ("flows", FLOW_COSTS) else self._one(own)

    def skip(self, detected: DetectedTable, reason: str, advice: str = "") -> None:
        detected.skip_reason = reason
        self.diagnostics.plain_warning(detected.place, f"is not used: {reason}; {TO_THE_MAP}{advice}")

    def _judge(self, detected: DetectedTable) -> None:
        if detected.kind == UNKNOWN:
            near = "" if table_named(detected.sheet.name) else hint(detected.sheet.name.lower(), COLUMNS)
            self.skip(detected, f"it is none of the tables; {LOOKED_FOR}", near)
        elif detected.chart:
            self._judge_chart(detected)
        elif (
            detected.kind == "demand"
            and detected.evidence == Evidence.CONTENT
            and (other := _other_subject(detected))
        ):
            self.skip(
                detected, f"it has parts and figures, but by its name, {other[:60]!r}, they are no demand"
            )
        elif (
            detected.kind == "flows"
            and detected.evidence < Evidence.NAME
            and not may_hold_amounts(detected, self.places)
        ):
            self.skip(detected, "it has from and to, but no column that reads as an amount")

    def _judge_chart(self, detected: DetectedTable) -> None:
        assert detected.chart is not None
        if detected.kind != "flows":
            return
        cells = [
            detected.sheet.stored_cell(row, target.column)
            for row in detected.data_rows(100)
            for target in detected.chart.targets
        ]
        caption, is_alone = (
            _telling_caption(detected),
            sum(each.kind in ("flows", "routings") for each in self.detected_tables) == 1,
        )
        telling = [cell for cell in cells if cell.text.strip("xX-")[1:] or cell.text.isdecimal()]
        if not mostly(list(map(looks_numeric, telling))):
            self.skip(detected, "this chart holds neither amounts nor ratings")
        elif (
            is_alone and mentions(caption, "distance", "cost") and mentions(caption, "sheet_flows", "amount")
        ):
            self.diagnostics.plain_warning(
                detected.place, f"is read as flows, though it is called {caption[:60]!r}; {TO_THE_MAP}"
            )
        elif mentions(caption, "cost"):
            doubt = (
                f"{caption[:60]!r} is no period, and this chart may hold each flow's cost per unit and"
                " length, or other costs"
            )
            if table_named(detected.sheet.name) == "flows":
                detected.skip_reason = doubt
                self.diagnostics.plain_error(
                    detected.place, f'{doubt}; {TO_THE_MAP}, as "flow_costs" or "skip"'
                )
            else:
                self.skip(detected, doubt, ', as "flow_costs" or "skip"')
        elif mentions(caption, "distance"):
            self.skip(
                detected,
                f"by its name, {caption[:60]!r}, this chart is no period: it holds distances or times",
            )

    def _is_area(self, header: Cell) -> bool:
        return mentions(header.text, "area")

    def _lend_areas(self, detected: DetectedTable) -> None:
        """Read a chart's own column of areas, if no table has the departments."""
        if detected.chart is None or any(each.kind == "departments" for each in self.detected_tables):
            return
        headers = [
            detected.chart.corner._replace(value="name"),
            *filter(self._is_area, detected.chart.other_headers),
        ]
        self.detected_tables.append(
            dataclasses.replace(
                detected,
                kind="departments",
                headers=headers,
                chart=None,
                entry=MapEntry(),
                is_part_of_chart=True,
                meanings={},
                omissions=[],
                remarks=[],
            )
        )

    def _visible(self, detected_tables: list[DetectedTable]) -> list[DetectedTable]:
        def is_wanted(detected: DetectedTable) -> bool:
            is_period = detected.kind == "flows" and detected.evidence == Evidence.NAME and is_dated(detected)
            return not detected.sheet.is_hidden or detected.evidence == Evidence.MAP or is_period

        wanted = list(filter(is_wanted, detected_tables)) or [
            each for each in detected_tables if each.evidence == Evidence.NAME
        ]
        for detected in detected_tables:
            if detected not in wanted:
                self.skip(detected, "the sheet is hidden")
            elif detected.sheet.is_hidden and detected.evidence < Evidence.MAP:
                self.diagnostics.plain_warning(detected.sheet, "is hidden, and is read")
        return wanted

    def _flows(self, detected_tables: list[DetectedTable]) -> list[DetectedTable]:
        """Whether those that are left speak of the same periods shows when they are read."""
        needed = min(
            max((detected.evidence for detected in detected_tables), default=Evidence.NAME), Evidence.NAME
        )
        are_dated = all(is_dated(detected) for detected in detected_tables if detected.evidence >= needed)
        kept = [
            detected
            for detected in detected_tables
            if detected.evidence >= needed or (are_dated and is_dated(detected))
        ]
        for detected in detected_tables:
            if detected not in kept:
                self.skip(detected, f"it looks like flows, but so does {kept[0].place}, and its name says so")
        return kept

    def _one(self, detected_tables: list[DetectedTable]) -> list[DetectedTable]:
        added = [detected for detected in detected_tables if detected.entry.add]
        ranked = sorted(
            (each for each in detected_tables if each not in added), key=self._merit, reverse=True
        )
        for detected in ranked[1:]:
            reason = f"it is a second {detected.kind} table, beside {ranked[0].place}"
            if self._merit(detected) < self._merit(ranked[0]):
                self.skip(detected, reason)
            else:
                detected.skip_reason = reason
                self.diagnostics.plain_error(
                    detected.place, f'{reason[3:]}; {TO_THE_MAP}, as "skip" or with add = true'
                )
        return [*ranked[:1], *added]

    def _merit(self, detected: DetectedTable) -> tuple[int, bool]:
        return detected.evidence, not is_copy(detected.sheet.name)
