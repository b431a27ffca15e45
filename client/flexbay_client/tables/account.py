"""How some files were read, in words: each table, its columns, what was left out, and totals to verify."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from flexbay.v1 import Instance
from flexbay_client.drawings.terms import Frame
from flexbay_client.tables.findings import Findings
from flexbay_client.tables.floors import needed_areas
from flexbay_client.tables.grid import column_letters
from flexbay_client.tables.maps import SKIP, STATED_AREA
from flexbay_client.tables.spots import Spot
from flexbay_client.tables.table_rows import listed

MAX_PERIODS_IN_A_LINE = 6


class Item(NamedTuple):
    title: str
    details: list[str]


class Account(NamedTuple):
    """What outputs tell of the files that a plant came from."""

    items: Sequence[Item] = ()
    frame: Frame = Frame()


NOTHING_READ = Account()


def _columns(spot: Spot) -> list[str]:
    own = [(header, spot.meanings.get(header.column, SKIP)) for header in spot.headers]
    return [
        meaning if header.text == meaning else f"{header.text or column_letters(header.column)} → {meaning}"
        for header, meaning in own
        if meaning != SKIP
    ]


def _item(spot: Spot) -> Item:
    if spot.skipped:
        return Item(f"skipped: {spot.place}", [spot.skipped])
    columns = [f"columns: {', '.join(own)}"] if (own := _columns(spot)) else []
    return Item(
        f"{spot.kind}: {STATED_AREA if spot.sheet.file == STATED_AREA else spot.place}",
        [*columns, *spot.remarks, *(f"skipped: {each}" for each in spot.omissions)],
    )


def tables_read(findings: Findings) -> list[Item]:
    items = [_item(spot) for spot in sorted(findings.spots, key=lambda spot: bool(spot.skipped))]
    if findings.drawing:
        layers = [
            f"{role or 'skipped'}: layer {', '.join(own)}" for role, own in findings.layers.items() if own
        ]
        items.append(Item(f"drawing: {findings.drawing}", layers + findings.drawing_lines))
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


def account(instance: Instance, findings: Findings) -> Account:
    """Return the whole reading; nothing for an instance that came from JSON alone."""
    items, warnings = tables_read(findings), [Item("warnings", findings.warnings)] * bool(findings.warnings)
    return Account(items and [*items, totals(instance), *warnings], findings.frame)


def in_short(instance: Instance, findings: Findings) -> str:
    kinds = ", ".join(
        dict.fromkeys(spot.kind for spot in findings.spots if not spot.skipped)
    ) + ", and the drawing" * bool(findings.drawing)
    loads, floor = loads_by_period(instance), instance.floor
    flow = " + ".join(map(_figure, loads)) if len(loads) <= MAX_PERIODS_IN_A_LINE else _figure(sum(loads))
    skipped = sum(bool(spot.skipped) + len(spot.omissions) for spot in findings.spots)
    counts = listed([f"{count} × {name!r}" for name, count in findings.counts.items()])
    return (
        f"Read {kinds}: {len(instance.departments):,} departments with an area of"
        f" {_figure(max(needed_areas(instance)))}"
        f" on {_figure(floor.width)} × {_figure(floor.height)}, and a flow of {flow} in {len(loads)}"
        f" period{'s' * (len(loads) > 1)}.{f' Like machines: {counts}.' * bool(counts)}"
        f"{f' Parts skipped: {skipped}.' * bool(skipped)} `flexbay check` shows the reading."
    )
