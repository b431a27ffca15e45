"""How some files were read, in words: each table, its columns, what was left out, and totals to verify."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from flexbay.v1 import Instance
from flexbay_client.catalogue.template import lines_of
from flexbay_client.drawing_terms import Frame
from flexbay_client.tables.base.detected_table import DetectedTable
from flexbay_client.tables.base.diagnostics import Diagnostics
from flexbay_client.tables.base.mapping import SKIP, STATED_AREA
from flexbay_client.tables.base.sheet import column_letters
from flexbay_client.tables.kinds.floors import needed_areas
from flexbay_client.tables.rows.data_rows import abridged

MAX_PERIODS_IN_A_LINE = 6


class Item(NamedTuple):
    title: str
    details: list[str]


class Account(NamedTuple):
    """What outputs tell of the files that a plant came from."""

    items: Sequence[Item] = ()
    frame: Frame = Frame()


NOTHING_READ = Account()


def _columns(detected: DetectedTable) -> list[str]:
    own = [(header, detected.meanings.get(header.column, SKIP)) for header in detected.headers]
    return [
        meaning if header.text == meaning else f"{header.text or column_letters(header.column)} → {meaning}"
        for header, meaning in own
        if meaning != SKIP
    ]


def _item(detected: DetectedTable) -> Item:
    if detected.skip_reason:
        return Item(f"skipped: {detected.place}", [detected.skip_reason])
    columns = [f"columns: {', '.join(own)}"] if (own := _columns(detected)) else []
    return Item(
        f"{detected.kind}: {STATED_AREA if detected.sheet.file == STATED_AREA else detected.place}",
        [*columns, *detected.remarks, *(f"skipped: {each}" for each in detected.omissions)],
    )


def tables_read(diagnostics: Diagnostics) -> list[Item]:
    items = [
        _item(detected)
        for detected in sorted(diagnostics.detected_tables, key=lambda detected: bool(detected.skip_reason))
    ]
    if diagnostics.drawing_file:
        layers = [
            f"{role or 'skipped'}: layer {', '.join(own)}"
            for role, own in diagnostics.drawing_layers.items()
            if own
        ]
        items.append(Item(f"drawing: {diagnostics.drawing_file}", layers + diagnostics.drawing_remarks))
    return items


def _figure(value: float) -> str:
    return f"{round(value, 2):,.12g}"


def loads_by_period(instance: Instance) -> list[float]:
    """Return the material that is carried in each period, by flows and by routings."""
    loads = [
        sum(flow.amount for flow in each.flows if flow.source != flow.target) for each in instance.periods
    ]
    for routing in (each for each in instance.routings if each.demand):
        legs = sum(one != two for one, two in itertools.pairwise(routing.steps))
        for period in range(len(loads)):
            loads[period] += (
                legs * routing.demand[min(period, len(routing.demand) - 1)] / (routing.units_per_load or 1)
            )
    return loads


def totals(instance: Instance) -> Item:
    floor = instance.floor.width * instance.floor.height
    details = [
        f"floor: {_figure(instance.floor.width)} × {_figure(instance.floor.height)} = {_figure(floor)}"
    ]
    for number, (period, area, loads) in enumerate(
        zip(instance.periods, needed_areas(instance), loads_by_period(instance), strict=True), start=1
    ):
        share = f" ({area / floor:.0%} of the floor)" if floor else ""
        details.append(
            f"{period.name or f'period {number}'}: area {_figure(area)}{share}, flow {_figure(loads)}"
        )
    return Item("totals", details)


def account(instance: Instance, diagnostics: Diagnostics) -> Account:
    """Return the whole reading; nothing for an instance that came from JSON alone."""
    items, warnings = (
        tables_read(diagnostics),
        [Item("warnings", lines_of(diagnostics.warnings))] * bool(diagnostics.warnings),
    )
    return Account(items and [*items, totals(instance), *warnings], diagnostics.drawing_frame)


def in_short(instance: Instance, diagnostics: Diagnostics) -> str:
    kinds = ", ".join(
        dict.fromkeys(detected.kind for detected in diagnostics.detected_tables if not detected.skip_reason)
    ) + ", and the drawing" * bool(diagnostics.drawing_file)
    loads, floor = loads_by_period(instance), instance.floor
    flow = " + ".join(map(_figure, loads)) if len(loads) <= MAX_PERIODS_IN_A_LINE else _figure(sum(loads))
    skipped = sum(
        bool(detected.skip_reason) + len(detected.omissions) for detected in diagnostics.detected_tables
    )
    counts = abridged([f"{count} × {name!r}" for name, count in diagnostics.machine_counts.items()])
    return (
        f"Read {kinds}: {len(instance.departments):,} departments with an area of"
        f" {_figure(max(needed_areas(instance)))}"
        f" on {_figure(floor.width)} × {_figure(floor.height)}, and a flow of {flow} in {len(loads)}"
        f" period{'s' * (len(loads) > 1)}.{f' Like machines: {counts}.' * bool(counts)}"
        f"{f' Parts skipped: {skipped}.' * bool(skipped)} `flexbay check` shows the reading."
    )
