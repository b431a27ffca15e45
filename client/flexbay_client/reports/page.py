"""A result as one self-contained HTML page."""

import heapq

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from flexbay.v1 import Instance, PeriodPlan, Result
from flexbay_client.reports import svg
from flexbay_client.reports.charts import Panel, convergence, line_charts
from flexbay_client.reports.floor_plan import FloorPlan, key
from flexbay_client.reports.floors import placements_before, same_floors, todays_plan
from flexbay_client.reports.words import (
    against_today,
    conditions,
    money,
    period_name,
    plain,
    under_risk,
    verdict,
)

COSTLIEST_FLOWS = 12


def _printable(value: object) -> object:
    return plain(value) if type(value) is str else value


def html_page(instance: Instance, result: Result) -> str:
    plans = result.solution.periods
    drawing = FloorPlan(instance, plans, 940, 760 if len(instance.departments) > 20 else 520)

    def picture(plan: PeriodPlan, title: str, period: int | None = None) -> Markup:
        root = svg.canvas(drawing.width + 2 * drawing.border, drawing.height + 2 * drawing.border, title)
        drawing.draw(root, plan, 0, 0, () if period is None else placements_before(instance, plans, period))
        return Markup(svg.markup(root))

    periods = [(period_name(instance, index), plan) for index, plan in enumerate(plans)]
    flows = ((name, flow) for name, plan in periods for flow in plan.assignments)
    curve = convergence(result)
    chart = Panel("", "seconds", "best cost", {"best cost": curve}, steps=True)
    environment = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_printable,
        trim_blocks=True,
    )
    environment.filters["money"] = money
    return environment.get_template("page.html").render(
        instance=instance,
        result=result,
        cost=result.solution.cost,
        verdict=verdict(result),
        against_today=against_today(instance, result),
        today=todays_plan(instance, result),
        conditions=conditions(instance),
        under_risk=under_risk(result.risk) if result.HasField("risk") else "",
        periods=periods,
        picture=picture,
        key=" ".join(key(instance)),
        floors=same_floors(instance, plans),
        colour=svg.line_colour,
        costliest=heapq.nlargest(COSTLIEST_FLOWS, flows, key=lambda pair: pair[1].cost),
        convergence=Markup(line_charts("The best cost during the search", [chart])) if curve else None,
    )
