"""Decides which of the tables that were found are read. Two for the same thing are never added unasked."""

import dataclasses
import re
from collections.abc import Sequence

from flexbay_client.tables.columns import mostly
from flexbay_client.tables.findings import TO_THE_MAP, Findings
from flexbay_client.tables.grid import Cell
from flexbay_client.tables.maps import Entry
from flexbay_client.tables.names import Names
from flexbay_client.tables.numbers import looks_numeric
from flexbay_client.tables.period_columns import may_hold_amounts
from flexbay_client.tables.periods import reads_as_period
from flexbay_client.tables.schema import COLUMNS, table_named
from flexbay_client.tables.spots import FLOW_COSTS, UNKNOWN, Evidence, Spot
from flexbay_client.tables.vocabulary import mentions, without
from flexbay_common.words import hint

LOOKED_FOR = (
    "flexbay looked for departments with a name and an area, flows with from, to and an amount, routings with"
    " a part and a work centre, a chart of the departments, and a hall with two sides"
)
_WORDS_FOR_FLOWS = ("sheet_flows", "amount", "chart", "source", "target", "filler", "department")


def is_copy(text: str) -> bool:
    return mentions(text, "copy") or bool(re.search(r"\(\d+\)\s*$", text))


def captions(spot: Spot) -> list[Cell]:
    """Return what a table is called: in its corner, in its titles, and last in its sheet's name."""
    corner = (
        [spot.chart.corner] if spot.chart and spot.chart.side is not None and not spot.chart.is_bare else []
    )
    return [cell for cell in (*corner, *spot.titles, Cell(spot.sheet, -1, 0, spot.sheet.name)) if cell.text]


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


def _telling_caption(spot: Spot) -> str:
    """Return the nearest caption that says whether a chart holds flows, distances or costs."""
    for caption in captions(spot):
        text = without(caption.text, "source", "target")
        if mentions(text, "distance", "cost", "sheet_flows", "amount"):
            return caption.text
    return ""


def _other_subject(spot: Spot) -> str:
    """Return the caption that speaks of stock, prices or the like, unless a header speaks of demand."""
    if any(mentions(header.text, "demand") for header in spot.headers):
        return ""
    return next((each.text for each in captions(spot) if mentions(each.text, "sheet_other")), "")


def is_dated(spot: Spot) -> bool:
    return any(reads_as_period(label_in(each).text) and not is_copy(each.text) for each in captions(spot))


class Selection:
    """`chosen` are the tables to read, by kind. Each other spot is told why it is skipped."""

    def __init__(self, spots: Sequence[Spot], places: Names, findings: Findings) -> None:
        self.places, self.findings, self.chosen = places, findings, dict[str, list[Spot]]()
        self.spots = list(spots)
        for spot in spots:
            if spot.chart and not spot.skipped and any(map(self._is_area, spot.chart.asides)):
                self._lend_areas(spot)
            if not spot.skipped and spot.evidence < Evidence.MAP:
                self._judge(spot)
        for kind in (*COLUMNS, FLOW_COSTS):
            if own := [spot for spot in self.spots if spot.kind == kind and not spot.skipped]:
                own = self._visible(own)
                self.chosen[kind] = self._flows(own) if kind in ("flows", FLOW_COSTS) else self._one(own)

    def skip(self, spot: Spot, reason: str, advice: str = "") -> None:
        spot.skipped = reason
        self.findings.warn(spot.place, f"is not used: {reason}; {TO_THE_MAP}{advice}")

    def _judge(self, spot: Spot) -> None:
        if spot.kind == UNKNOWN:
            near = "" if table_named(spot.sheet.name) else hint(spot.sheet.name.lower(), COLUMNS)
            self.skip(spot, f"it is none of the tables; {LOOKED_FOR}", near)
        elif spot.chart:
            self._judge_chart(spot)
        elif spot.kind == "demand" and spot.evidence == Evidence.CONTENT and (other := _other_subject(spot)):
            self.skip(spot, f"it has parts and figures, but by its name, {other[:60]!r}, they are no demand")
        elif (
            spot.kind == "flows" and spot.evidence < Evidence.NAME and not may_hold_amounts(spot, self.places)
        ):
            self.skip(spot, "it has from and to, but no column that reads as an amount")

    def _judge_chart(self, spot: Spot) -> None:
        assert spot.chart is not None
        if spot.kind != "flows":
            return
        cells = [
            spot.sheet.own(row, target.column) for row in spot.data_rows(100) for target in spot.chart.targets
        ]
        caption, is_alone = (
            _telling_caption(spot),
            sum(each.kind in ("flows", "routings") for each in self.spots) == 1,
        )
        telling = [cell for cell in cells if cell.text.strip("xX-")[1:] or cell.text.isdecimal()]
        if not mostly(list(map(looks_numeric, telling))):
            self.skip(spot, "this chart holds neither amounts nor ratings")
        elif (
            is_alone and mentions(caption, "distance", "cost") and mentions(caption, "sheet_flows", "amount")
        ):
            self.findings.warn(
                spot.place, f"is read as flows, though it is called {caption[:60]!r}; {TO_THE_MAP}"
            )
        elif mentions(caption, "cost"):
            doubt = (
                f"{caption[:60]!r} is no period, and this chart may hold each flow's cost per unit and"
                " length, or other costs"
            )
            if table_named(spot.sheet.name) == "flows":
                spot.skipped = doubt
                self.findings.fault(spot.place, f'{doubt}; {TO_THE_MAP}, as "flow_costs" or "skip"')
            else:
                self.skip(spot, doubt, ', as "flow_costs" or "skip"')
        elif mentions(caption, "distance"):
            self.skip(
                spot, f"by its name, {caption[:60]!r}, this chart is no period: it holds distances or times"
            )

    def _is_area(self, header: Cell) -> bool:
        return mentions(header.text, "area")

    def _lend_areas(self, spot: Spot) -> None:
        """Read a chart's own column of areas, if no table has the departments."""
        if spot.chart is None or any(each.kind == "departments" for each in self.spots):
            return
        headers = [spot.chart.corner._replace(value="name"), *filter(self._is_area, spot.chart.asides)]
        self.spots.append(
            dataclasses.replace(
                spot,
                kind="departments",
                headers=headers,
                chart=None,
                entry=Entry(),
                is_lent=True,
                meanings={},
                omissions=[],
                remarks=[],
            )
        )

    def _visible(self, spots: list[Spot]) -> list[Spot]:
        def is_wanted(spot: Spot) -> bool:
            is_period = spot.kind == "flows" and spot.evidence == Evidence.NAME and is_dated(spot)
            return not spot.sheet.is_hidden or spot.evidence == Evidence.MAP or is_period

        wanted = list(filter(is_wanted, spots)) or [each for each in spots if each.evidence == Evidence.NAME]
        for spot in spots:
            if spot not in wanted:
                self.skip(spot, "the sheet is hidden")
            elif spot.sheet.is_hidden and spot.evidence < Evidence.MAP:
                self.findings.warn(spot.sheet, "is hidden, and is read")
        return wanted

    def _flows(self, spots: list[Spot]) -> list[Spot]:
        """Whether those that are left speak of the same periods shows when they are read."""
        needed = min(max((spot.evidence for spot in spots), default=Evidence.NAME), Evidence.NAME)
        are_dated = all(is_dated(spot) for spot in spots if spot.evidence >= needed)
        kept = [spot for spot in spots if spot.evidence >= needed or (are_dated and is_dated(spot))]
        for spot in spots:
            if spot not in kept:
                self.skip(spot, f"it looks like flows, but so does {kept[0].place}, and its name says so")
        return kept

    def _one(self, spots: list[Spot]) -> list[Spot]:
        added = [spot for spot in spots if spot.entry.add]
        ranked = sorted((each for each in spots if each not in added), key=self._merit, reverse=True)
        for spot in ranked[1:]:
            reason = f"it is a second {spot.kind} table, beside {ranked[0].place}"
            if self._merit(spot) < self._merit(ranked[0]):
                self.skip(spot, reason)
            else:
                spot.skipped = reason
                self.findings.fault(spot.place, f'{reason[3:]}; {TO_THE_MAP}, as "skip" or with add = true')
        return [*ranked[:1], *added]

    def _merit(self, spot: Spot) -> tuple[int, bool]:
        return spot.evidence, not is_copy(spot.sheet.name)
