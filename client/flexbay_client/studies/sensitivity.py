"""Each parameter of the paper's Table 6, a little lower and a little higher."""

import math
import statistics
from collections.abc import Iterator, Sequence
from typing import Any

from flexbay.v1 import Department, Evaluator, Instance, OptimizeOptions, Result, Solution
from flexbay_client.client import Client
from flexbay_client.errors import InputError
from flexbay_client.reports.pictures.charts import tornado
from flexbay_client.studies.study import Cell, Findings, Runner, mean_seconds, percent_above

HEADER = (
    *(
        "parameter",
        "change_pct",
        "feasible_runs",
        "cost_change_pct",
        "cost_change_std_dev",
        "time_change_pct",
    ),
    *("runs_with_new_layout", "runs_with_new_fleet", "infeasible_because"),
)
PRICING_SECONDS = 1
PARAMETERS = (
    *("width", "height", "max_bays", "max_aspect_ratio", "area", "transport_cost", "move_distance_cost"),
    *("move_fixed_cost", "capacity", "operating_cost", "idle_cost", "purchase_cost", "speed"),
)


def _holders(instance: Instance, name: str) -> Iterator[Any]:
    terms = (terms for period in instance.periods for flow in period.flows for terms in flow.device_terms)
    for holder in (instance.floor, *instance.periods, *instance.departments, *instance.devices, *terms):
        # Width and height are the floor's. A machine's own, and so its area, are no estimate.
        is_machine = isinstance(holder, Department) and holder.width and name in ("width", "height", "area")
        if getattr(holder, name, None) and not is_machine:
            yield holder


def scaled(instance: Instance, name: str, factor: float) -> Instance:
    """Return the instance with every value of that name scaled; max_bays changes by at least one."""
    changed = Instance()
    changed.CopyFrom(instance)
    for holder in _holders(changed, name):
        value = getattr(holder, name)
        if name == "max_bays":
            rounding = math.ceil if factor > 1 else math.floor
            holder.max_bays = max(rounding(round(value * factor, 9)), 1)
        elif isinstance(value, float):
            setattr(holder, name, value * factor)
        else:
            least = 1 if name == "max_aspect_ratio" else 0
            value[:] = [max(number * factor, least) if number else 0.0 for number in value]
    return changed


def parameters_of(instance: Instance) -> list[str]:
    return [name for name in PARAMETERS if next(_holders(instance, name), None) is not None]


def analyse(runner: Runner, instance: Instance, options: OptimizeOptions, percent: float) -> Findings:
    """Compare each seed's plan for a changed instance with the same seed's plan for the given one.

    Once the costs differ, the same seed no longer gives the same search. So each side is also offered the
    other's layout. A layout that is better on both sides is no effect of the change.
    """
    cases = {
        (name, change): scaled(instance, name, 1 + change / 100)
        for name in parameters_of(instance)
        for change in (-percent, percent)
    }
    base = runner.run(instance, options)
    runs = {}
    refusals = {}
    for case, changed in cases.items():
        try:
            runs[case] = runner.run(changed, options)
        except InputError as error:
            runner.advance(len(runner.seeds))
            refusals[case] = error.faults[0].description
    given = [_best(runner.client, instance, results) for results in zip(base, *runs.values(), strict=True)]
    rows: list[list[Cell]] = []
    bars: dict[str, list[float | None]] = {}
    for case, changed in cases.items():
        figures: list[Cell] = [0, *[None] * 5, refusals.get(case)]
        if case in runs:
            plans = [_best(runner.client, changed, pair) for pair in zip(given, runs[case], strict=True)]
            figures = _figures(given, plans, percent_above(mean_seconds(runs[case]), mean_seconds(base)))
        rows.append([*case, *figures])
        bars.setdefault(case[0], []).append(figures[1] if isinstance(figures[1], float) else None)
        runner.advance(len(runner.seeds))
    title = f"Change in the cost of {instance.name or 'the plan'}, in percent"
    return Findings(HEADER, rows, tornado(title, bars, (f"−{percent:g}%", f"+{percent:g}%")))


def _best(client: Client, instance: Instance, results: Sequence[Result]) -> Result:
    """Return the best of the results' layouts priced on this instance, the earliest among equals."""
    best = None
    least = math.inf
    for layout in (result.solution.layout for result in results if result.HasField("solution")):
        priced = client.evaluate(instance, layout, evaluator=Evaluator.EVALUATOR_FAST)
        if priced.HasField("solution") and priced.solution.cost.total < least * (1 - 1e-9):
            best = layout
            least = priced.solution.cost.total
    if best is None:
        return Result(violations=results[-1].violations)
    return client.evaluate(instance, best, time_limit=PRICING_SECONDS)


def _figures(base: list[Result], changed: list[Result], slower: float) -> list[Cell]:
    feasible = sum(result.HasField("solution") for result in changed)
    pairs = [
        (old.solution, new.solution)
        for old, new in zip(base, changed, strict=True)
        if old.HasField("solution") and new.HasField("solution")
    ]
    if not pairs:
        reason = next((violation.message for result in changed for violation in result.violations), "")
        return [feasible, None, None, slower, None, None, reason]
    changes = [percent_above(new.cost.total, old.cost.total) for old, new in pairs]
    return [
        feasible,
        statistics.fmean(changes),
        statistics.stdev(changes) if len(changes) > 1 else None,
        slower,
        sum(_arrangement(old) != _arrangement(new) for old, new in pairs),
        sum(_fleet(old) != _fleet(new) for old, new in pairs),
        "",
    ]


def _arrangement(solution: Solution) -> object:
    """Return the layout; bays in a form that their mirror images share."""
    periods = solution.layout.periods
    if periods[0].placements:
        return solution.layout
    return min(
        [[list(bay.departments)[::up] for bay in list(period.bays)[::across]] for period in periods]
        for across in (1, -1)
        for up in (1, -1)
    )


def _fleet(solution: Solution) -> list[int]:
    return [entry.in_use for plan in solution.periods for entry in plan.fleet]
