"""Several plans side by side, as one self-contained HTML page. Their plants may differ."""

from collections.abc import Sequence
from typing import NamedTuple

from markupsafe import Markup

from flexbay.v1 import Instance, Result
from flexbay_client.reports.floors import same_floors
from flexbay_client.reports.formatting import cost_parts, money
from flexbay_client.reports.pages.page import PART_NAMES, render
from flexbay_client.reports.pages.painter import HALF_PAGE, Painter
from flexbay_client.reports.units import UnitLabels
from flexbay_common.words import counted


class NamedPlan(NamedTuple):
    name: str
    instance: Instance
    result: Result
    # Sentences on how its plant differs from the plant as opened.
    changes: Sequence[str]


def variants_page(plans: Sequence[NamedPlan]) -> str:
    return render(
        "variants.html",
        instance=plans[0].instance,
        plans=plans,
        rows=_rows(plans),
        pictures=list(map(_pictures, plans)),
    )


def _rows(plans: Sequence[NamedPlan]) -> list[tuple[str, list[str]]]:
    """Return the rows of the table, each with a text for each plan."""
    solutions = [plan.result.solution for plan in plans]
    parts = {part for plan in plans for part in cost_parts(plan.instance)}
    title_of = UnitLabels.of(plans[0].instance).money_title
    rows = [
        (title_of(title), [money(getattr(solution.cost, part)) for solution in solutions])
        for part, title in PART_NAMES.items()
        if part in parts
    ]
    # A reader who subtracts the totals that are shown gets the same.
    totals = [round(solution.cost.total, 2) for solution in solutions]
    differences = [total - totals[0] for total in totals[1:]]
    rows.append(
        (title_of(f"Against {plans[0].name}"), ["", *(f"{difference:+z,.2f}" for difference in differences)])
    )
    rows.append(("Departments", [str(len(plan.instance.departments)) for plan in plans]))
    rows.append(("Periods", [str(len(plan.instance.periods)) for plan in plans]))
    rows.append(
        ("Moves", [str(sum(len(period.moves) for period in solution.periods)) for solution in solutions])
    )
    for device in dict.fromkeys(device.name for plan in plans for device in plan.instance.devices):
        rows.append((f"{device}, at most", [str(_largest_fleet(plan.result, device)) for plan in plans]))
    broken = [len(plan.result.violations) for plan in plans]
    rows.append(
        ("Limits", [f"{counted(count, 'limit')} broken" if count else "all kept" for count in broken])
    )
    return rows


def _largest_fleet(result: Result, device: str) -> int:
    entries = (entry for period in result.solution.periods for entry in period.fleet)
    return max((entry.in_use for entry in entries if entry.device == device), default=0)


def _pictures(plan: NamedPlan) -> list[tuple[str, Markup]]:
    painter = Painter(plan.instance, plan.result, HALF_PAGE)
    floors = same_floors(plan.instance, plan.result.solution.periods)
    return [(floor.name, painter.period(floor.periods[0])) for floor in floors]
