"""A result, or a trade-off, as one self-contained HTML page."""

import heapq
import itertools
from collections.abc import Callable, Iterator, Sequence

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from flexbay.v1 import Instance, PeriodPlan, Rating, Result
from flexbay_client.reports import svg
from flexbay_client.reports.charts import Panel, convergence, line_charts
from flexbay_client.reports.floor_plan import FloorPlan, key
from flexbay_client.reports.floors import placements_before, same_floors, todays_plan
from flexbay_client.reports.move_order import Step, steps_of
from flexbay_client.reports.words import (
    against_today,
    busiest_stretches,
    conditions,
    cost_parts,
    money,
    period_name,
    place,
    plain,
    slivers,
    under_risk,
    verdict,
)
from flexbay_client.studies.tradeoff import Tradeoff
from flexbay_client.tables.write.import_report import Item

COSTLIEST_FLOWS, RATED_PAIRS, BUSIEST = 12, 20, 10


def _printable(value: object) -> object:
    return plain(value) if type(value) is str else value


def _rated_pairs(instance: Instance, plan: PeriodPlan) -> Iterator[tuple[str, str, str, float]]:
    """Yield each pair with its rating or weight and its distance: weights first, then A, X, E, I and O."""
    centres = {
        each.department: (each.x + each.width / 2, each.y + each.height / 2) for each in plan.placements
    }
    letters = {number: name.removeprefix("RATING_") for name, number in Rating.items()}
    for pair in sorted(
        instance.closeness, key=lambda each: (-abs(each.weight), "AXEIO".find(letters[each.rating]))
    ):
        ends = [centres[name] for name in (pair.department, pair.other_department) if name in centres]
        rating = f"{pair.weight:g}" if pair.HasField("weight") else letters[pair.rating]
        if len(ends) == 2 and rating not in ("U", "0"):
            yield (
                pair.department,
                pair.other_department,
                rating,
                sum(abs(a - b) for a, b in zip(*ends, strict=True)),
            )


def _render(template: str, **values: object) -> str:
    environment = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_printable,
        trim_blocks=True,
    )
    environment.filters |= {"money": money, "place": place}
    return environment.get_template(template).render(**values)


def _painter(instance: Instance, plans: Sequence[PeriodPlan]) -> Callable[..., Markup]:
    drawing = FloorPlan(instance, plans, 940, 760 if len(instance.departments) > 20 else 520)

    def picture(plan: PeriodPlan, title: str, period: int | None = None) -> Markup:
        root = svg.canvas(drawing.width + 2 * drawing.border, drawing.height + 2 * drawing.border, title)
        drawing.draw(root, plan, 0, 0, () if period is None else placements_before(instance, plans, period))
        return Markup(svg.markup(root))

    return picture


def _steps(instance: Instance, plans: Sequence[PeriodPlan]) -> list[tuple[str, list[Step]]]:
    return [(period_name(instance, index), steps_of(instance, plans, index)) for index in range(len(plans))]


def tradeoff_page(tradeoff: Tradeoff) -> str:
    instance, sections = tradeoff.instance, []
    for point in tradeoff.points:
        if plans := point.result.solution.periods:
            picture = _painter(instance, plans)
            pictures = [
                (each.name, picture(plans[each.periods[0]], f"The floor in {each.name}", each.periods[0]))
                for each in same_floors(instance, plans)
            ]
            sections.append((tradeoff.title(point), pictures, _steps(instance, plans)))
    chart, marks = Markup(tradeoff.chart()), " ".join(key(instance))
    return _render(
        "tradeoff.html", instance=instance, tradeoff=tradeoff, chart=chart, plans=sections, key=marks
    )


def html_page(instance: Instance, result: Result, reading: Sequence[Item] = ()) -> str:
    plans = result.solution.periods
    periods = [(period_name(instance, index), plan) for index, plan in enumerate(plans)]
    flows = ((name, flow) for name, plan in periods for flow in plan.assignments)
    curve = convergence(result)
    chart = Panel("", "seconds", "best cost", {"best cost": curve}, steps=True)
    stretches = ((name, each) for name, plan in periods for each in busiest_stretches(instance, plan))
    return _render(
        "page.html",
        instance=instance,
        result=result,
        cost=result.solution.cost,
        verdict=verdict(result),
        slivers=slivers(instance, result),
        cost_parts=cost_parts(instance),
        reading=reading,
        rated=list(itertools.islice(_rated_pairs(instance, plans[0]), RATED_PAIRS)),
        against_today=against_today(instance, result),
        today=todays_plan(instance, result),
        conditions=conditions(instance),
        under_risk=under_risk(result.risk) if result.HasField("risk") else "",
        periods=periods,
        picture=_painter(instance, plans),
        steps=_steps(instance, plans),
        busiest=heapq.nlargest(BUSIEST, stretches, key=lambda pair: pair[1][2]),
        key=" ".join(key(instance)),
        floors=same_floors(instance, plans),
        colour=svg.line_colour,
        costliest=heapq.nlargest(COSTLIEST_FLOWS, flows, key=lambda pair: pair[1].cost),
        convergence=Markup(line_charts("The best cost during the search", [chart])) if curve else None,
    )
