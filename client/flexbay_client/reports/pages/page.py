"""A result as one self-contained HTML page."""

import datetime
import heapq
import itertools
from collections.abc import Iterator, Sequence

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from flexbay.v1 import Instance, PeriodPlan, Rating, Result
from flexbay_client.installation import version
from flexbay_client.reports.alternatives import compared_alternatives
from flexbay_client.reports.conditions import conditions
from flexbay_client.reports.floors import same_floors
from flexbay_client.reports.flow_makeup import flow_makeups
from flexbay_client.reports.formatting import (
    amount_text,
    brief_amount,
    busiest_stretches,
    cost_parts,
    length_text,
    money,
    period_name,
    plain,
    point_text,
    rectangle_text,
    size_text,
)
from flexbay_client.reports.heat_map import heat_map
from flexbay_client.reports.moves.move_reasons import MoveReason, move_reasons
from flexbay_client.reports.moves.parking import outside_space_texts, parking_cost_text, steps_by_period
from flexbay_client.reports.new_aisles import listed_aisles
from flexbay_client.reports.pages import decision
from flexbay_client.reports.pages.painter import Painter, before_and_after, last_floors
from flexbay_client.reports.pictures import svg
from flexbay_client.reports.pictures.charts import Panel, convergence, line_charts
from flexbay_client.reports.pictures.floor_plan import legend_sentences
from flexbay_client.reports.units import UnitLabels
from flexbay_client.reports.verdicts import risk_text, saving_text, verdict
from flexbay_client.tables.base.coverage import percent
from flexbay_client.tables.write.import_report import NOTHING_READ, ImportReport
from flexbay_common.words import abridged, listed

# The number of rows in the page's tables.
COSTLIEST_FLOWS = 12
RATED_PAIRS = 20
BUSIEST = 10
CHARTED_DEPARTMENTS = 60
EXPLAINED_FLOWS = 2000
PART_NAMES = {
    "handling": "Carrying material",
    "rearrangement": "Moving departments",
    "fleet": "Fleet",
    "closeness": "Closeness",
    "aisles": "New aisles",
    "total": "Total cost",
}


def _printable(value: object) -> object:
    return plain(value) if type(value) is str else value


def _rated_pairs(instance: Instance, plan: PeriodPlan) -> Iterator[tuple[str, str, str, float]]:
    """Yield each pair with its rating or weight and its distance: weights first, then A, X, E, I and O."""
    centres = {box.department: (box.x + box.width / 2, box.y + box.height / 2) for box in plan.placements}
    letters = {number: name.removeprefix("RATING_") for name, number in Rating.items()}
    for pair in sorted(
        instance.closeness, key=lambda pair: (-abs(pair.weight), "AXEIO".find(letters[pair.rating]))
    ):
        ends = [centres[name] for name in (pair.department, pair.other_department) if name in centres]
        rating = f"{pair.weight:g}" if pair.HasField("weight") else letters[pair.rating]
        if len(ends) == 2 and rating not in ("U", "0"):
            distance = sum(abs(first - second) for first, second in zip(*ends, strict=True))
            yield pair.department, pair.other_department, rating, distance


def render(template: str, instance: Instance, **values: object) -> str:
    """In a template, the filter `money` adds the currency. `figure` leaves it to the title of the column."""
    units = UnitLabels.of(instance)
    environment = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_printable,
        trim_blocks=True,
    )
    environment.filters |= {
        "money": units.money,
        "money_title": units.money_title,
        "length_title": units.length_title,
        "figure": money,
        "signed": lambda value: f"{value:+,.2f}" if round(value, 2) else "",
        "length_text": lambda length: units.length(length_text(length)),
        "listed": listed,
        "abridged": abridged,
        "distance_travelled": decision.distance_travelled,
        "largest_fleet": decision.largest_fleet,
        "place": rectangle_text,
        "size": size_text,
        "amount": amount_text,
        "point": point_text,
        "percent": percent,
        "brief": brief_amount,
    }
    return environment.get_template(template).render(instance=instance, units=units, **values)


def html_page(
    instance: Instance,
    result: Result,
    report: ImportReport = NOTHING_READ,
    reasons: Sequence[MoveReason] = (),
) -> str:
    """Without `reasons`, the page does not say what is lost if a move is left out."""
    plans = result.solution.periods
    periods = [(period_name(instance, index), plan) for index, plan in enumerate(plans)]
    flows = ((name, flow) for name, plan in periods for flow in plan.assignments)
    units = UnitLabels.of(instance)
    curve = convergence(result)
    chart = Panel("", "seconds", units.money_title("best cost"), {"best cost": curve}, steps=True)
    stretches = ((name, stretch) for name, plan in periods for stretch in busiest_stretches(instance, plan))
    doors = ((name, door) for name, plan in periods for door in plan.doors)
    makeups = flow_makeups(instance, report)
    steps = steps_by_period(instance, result.solution)
    notices, later_notices = decision.notices(instance, result, report, outside_space_texts(steps, units))
    alternatives = compared_alternatives(instance, result)
    compared = [("The plan", result.solution), *((each.name, each.solution) for each in alternatives)]
    return render(
        "page.html",
        instance=instance,
        result=result,
        cost=result.solution.cost,
        verdict=verdict(result),
        date=datetime.datetime.now().astimezone().date().isoformat(),
        version=version(),
        sources=abridged(report.sources),
        investment=decision.investment(instance, plans),
        unchanged_investment=decision.investment(instance, result.baseline.periods),
        payback=decision.payback_text(instance, result),
        spans=decision.spans(instance, result),
        before_and_after=before_and_after(instance, result),
        notices=notices,
        later_notices=later_notices,
        changes=report.changes,
        reasons=reasons or move_reasons(instance, result),
        alternatives=alternatives,
        alternative_floors=last_floors(instance, compared) if alternatives else [],
        part_names=PART_NAMES,
        cost_parts=cost_parts(instance),
        reading=report.sections,
        heat_map=heat_map(instance, makeups, CHARTED_DEPARTMENTS),
        makeups=[makeup for makeup in makeups if makeup.parts][:EXPLAINED_FLOWS],
        shown_makeups=COSTLIEST_FLOWS,
        rated=list(itertools.islice(_rated_pairs(instance, plans[0]), RATED_PAIRS)),
        against_today=saving_text(instance, result),
        conditions=conditions(instance),
        under_risk=risk_text(result.risk, units) if result.HasField("risk") else "",
        periods=periods,
        painter=Painter(instance, result),
        new_aisles=listed_aisles(result.solution),
        doors=heapq.nlargest(BUSIEST, doors, key=lambda pair: pair[1].amount),
        steps=steps,
        parking_cost=parking_cost_text(steps, units),
        busiest=heapq.nlargest(BUSIEST, stretches, key=lambda pair: pair[1].amount),
        key=" ".join(legend_sentences(instance)),
        floors=same_floors(instance, plans),
        colour=svg.line_colour,
        costliest=heapq.nlargest(COSTLIEST_FLOWS, flows, key=lambda pair: pair[1].cost),
        convergence=Markup(line_charts("The best cost during the search", [chart])) if curve else None,
    )
