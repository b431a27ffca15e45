"""A trade-off study as one self-contained HTML page."""

from markupsafe import Markup

from flexbay_client.reports.floors import same_floors
from flexbay_client.reports.moves.parking import steps_by_period
from flexbay_client.reports.new_aisles import listed_aisles
from flexbay_client.reports.pages.page import render
from flexbay_client.reports.pages.painter import Painter
from flexbay_client.reports.pictures.floor_plan import legend_sentences
from flexbay_client.reports.plan_warnings import warning_lines
from flexbay_client.studies.tradeoff import Tradeoff


def tradeoff_page(tradeoff: Tradeoff) -> str:
    instance = tradeoff.instance
    sections = []
    for point in tradeoff.planned:
        plans = point.result.solution.periods
        painter = Painter(instance, point.result)
        pictures = [(floor.name, painter.period(floor.periods[0])) for floor in same_floors(instance, plans)]
        steps = steps_by_period(instance, point.result.solution)
        new_aisles = listed_aisles(point.result.solution)
        warnings = warning_lines(instance, point.result)
        sections.append((tradeoff.title(point), pictures, steps, new_aisles, warnings))
    return render(
        "tradeoff.html",
        instance=instance,
        tradeoff=tradeoff,
        chart=Markup(tradeoff.chart()),
        plans=sections,
        key=" ".join(legend_sentences(instance)),
    )
