"""The figures of a report's first page: what to approve, what it saves, and what to know first."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from flexbay.v1 import Instance, PeriodPlan, Result
from flexbay_client.areas import in_period
from flexbay_client.reports.formatting import period_name, span_name
from flexbay_client.reports.plan_warnings import warning_lines
from flexbay_client.tables.write.import_report import ImportReport
from flexbay_common.words import abridged, counted, listed

# These limits keep the first page on one sheet.
MAX_SPANS = 6
MAX_NOTICES = 6
MAX_NOTICE_CHARACTERS = 800
# A fleet that works this share of its time has no reserve.
FULL_UTILIZATION = 0.95


class Investment(NamedTuple):
    """What is paid once."""

    moves: float
    aisles: float
    purchases: float

    @property
    def total(self) -> float:
        return self.moves + self.aisles + self.purchases


class Span(NamedTuple):
    """The figures of one period, or of several in a row. Without a baseline, the last three are None."""

    name: str
    investment: float
    cost: float
    unchanged_cost: float | None
    saving: float | None
    saving_so_far: float | None


class Notice(NamedTuple):
    label: str
    text: str


def investment(instance: Instance, plans: Sequence[PeriodPlan], periods: range | None = None) -> Investment:
    """Return what is paid once in these periods, by default in all."""
    periods = periods or range(len(plans))
    prices = {device.name: device.purchase_cost or [0.0] for device in instance.devices}
    return Investment(
        moves=sum(plans[period].cost.rearrangement for period in periods),
        aisles=sum(plans[period].cost.aisles for period in periods),
        purchases=sum(
            entry.bought * in_period(prices[entry.device], period)
            for period in periods
            for entry in plans[period].fleet
            if entry.bought
        ),
    )


def spans(instance: Instance, result: Result) -> list[Span]:
    """Return the figures of each period. Where there are many, neighbours are added up."""
    plans = result.solution.periods
    size = math.ceil(len(plans) / MAX_SPANS)
    found = []
    so_far = 0.0
    for first in range(0, len(plans), size):
        periods = range(first, min(first + size, len(plans)))
        name = span_name(instance, periods)
        paid = investment(instance, plans, periods).total
        cost = sum(plans[period].cost.total for period in periods)
        if result.baseline.periods:
            unchanged = sum(result.baseline.periods[period].cost.total for period in periods)
            so_far += unchanged - cost
            found.append(Span(name, paid, cost, unchanged, unchanged - cost, so_far))
        else:
            found.append(Span(name, paid, cost, None, None, None))
    return found


def payback_text(instance: Instance, result: Result) -> str:
    if result.baseline.HasField("payback_period_index"):
        return f"End of {period_name(instance, result.baseline.payback_period_index)}"
    if result.solution.layout.aisles or any(plan.moves for plan in result.solution.periods):
        return "Not in these periods"
    return "Nothing moves"


def distance_travelled(plans: Sequence[PeriodPlan]) -> float:
    """Return the sum of each flow's amount times its distance."""
    return sum(flow.amount * flow.distance for plan in plans for flow in plan.assignments)


def largest_fleet(plans: Sequence[PeriodPlan]) -> str:
    """Name the most devices of each type that work in one period."""
    counts: dict[str, int] = {}
    for plan in plans:
        for entry in plan.fleet:
            counts[entry.device] = max(counts.get(entry.device, 0), entry.in_use)
    return abridged(f"{count:,} × {device}" for device, count in counts.items() if count) or "none"


def notices(
    instance: Instance, result: Result, report: ImportReport, of_parking: Sequence[str] = ()
) -> tuple[list[Notice], list[Notice]]:
    """Return the warnings that fit on the first page, and the others."""
    found = []
    if report.reservations:
        text = f"{listed(report.reservations)}. “How the files were read” has the details."
        found.append(Notice("Check the flows", text))
    if report.changes:
        count = counted(len(report.changes), "change")
        found.append(
            Notice("Warning", f"The plant differs from its files. See the {count} on the next page.")
        )
    lines = [*of_parking, *_full_fleets(instance, result), *warning_lines(instance, result)]
    found += [Notice("Warning", line) for line in lines]
    shown = found[:MAX_NOTICES]
    while sum(len(notice.text) for notice in shown) > MAX_NOTICE_CHARACTERS:
        shown.pop()
    return shown, found[len(shown) :]


def _full_fleets(instance: Instance, result: Result) -> list[str]:
    """Return a warning for each type of device that has no reserve, about its busiest period."""
    peaks: dict[str, tuple[float, int]] = {}
    for period, plan in enumerate(result.solution.periods):
        for entry in plan.fleet:
            if entry.utilization > peaks.get(entry.device, (0.0, 0))[0]:
                peaks[entry.device] = entry.utilization, period
    return [
        f"The fleet of {device!r} works {utilization:.0%} of its time in {period_name(instance, period)},"
        " so it has almost no reserve."
        for device, (utilization, period) in peaks.items()
        if utilization >= FULL_UTILIZATION
    ]
