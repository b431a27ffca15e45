"""Algorithms × seeds, as in the paper's Tables 2, 4 and 5."""

import bisect
import statistics
from collections.abc import Sequence

from flexbay.v1 import Instance, OptimizeOptions, Result
from flexbay_client.reports.pictures.charts import Panel, convergence, line_charts
from flexbay_client.reports.units import UnitLabels
from flexbay_client.studies.parameters import algorithm_name
from flexbay_client.studies.study import Cell, Findings, Runner, costs_of, mean_seconds, percent_above, spread

HEADER = (
    *("instance", "algorithm", "feasible_runs", "best", "mean", "worst", "std_dev"),
    *("best_pct", "mean_pct", "worst_pct", "seconds", "distance_moved", "distance_carried", "fleet"),
)


def compare(runner: Runner, instances: Sequence[Instance], settings: Sequence[OptimizeOptions]) -> Findings:
    rows = []
    panels = []
    for instance in instances:
        runs = {algorithm_name(options): runner.run(instance, options) for options in settings}
        best = min((cost for results in runs.values() for cost in costs_of(results)), default=0.0)
        rows += [[instance.name, name, *_figures(results, best)] for name, results in runs.items()]
        curves = {name: _median_curve(results) for name, results in runs.items()}
        panels.append(
            Panel(
                instance.name,
                "seconds",
                UnitLabels.of(instance).money_title("median best cost"),
                curves,
                steps=True,
            )
        )
    return Findings(HEADER, rows, line_charts("Convergence", panels))


def _figures(results: list[Result], best: float) -> list[Cell]:
    """Distances and fleet are those of the best run."""
    costs = costs_of(results)
    if not costs:
        return [0, *[None] * 7, mean_seconds(results), None, None, None]
    solutions = [result.solution for result in results if result.HasField("solution")]
    periods = min(solutions, key=lambda solution: solution.cost.total).periods
    peaks = zip(*(plan.fleet for plan in periods), strict=True)
    return [
        len(costs),
        *spread(costs),
        *(percent_above(cost, best) for cost in (min(costs), statistics.fmean(costs), max(costs))),
        mean_seconds(results),
        float(sum(move.distance for plan in periods for move in plan.moves)),
        float(sum(flow.distance for plan in periods for flow in plan.assignments)),
        ", ".join(f"{max(entry.in_use for entry in peak)} {peak[0].device}" for peak in peaks),
    ]


def _median_curve(results: list[Result]) -> list[tuple[float, float]]:
    """Return the median over the runs that found a plan, from the moment when all of them had one."""
    curves = [curve for curve in map(convergence, results) if curve]
    began = max((curve[0][0] for curve in curves), default=0)
    moments = sorted({moment for curve in curves for moment, _ in curve if moment >= began})

    def cost_at(curve: list[tuple[float, float]], moment: float) -> float:
        return curve[bisect.bisect_right(curve, moment, key=lambda point: point[0]) - 1][1]

    return [(moment, statistics.median(cost_at(curve, moment) for curve in curves)) for moment in moments]
