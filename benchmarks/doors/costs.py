"""What plans with doors cost: against the references, against aisles drawn first, and against CP-SAT."""

import copy
import functools
import math
import statistics
import subprocess
from collections.abc import Iterator

from google.protobuf import json_format

from benchmarks.doors.spine import spine_with_ribs, usual_rib_count
from benchmarks.doors.trimming import trimmed
from benchmarks.harness import cost_of, options, served
from benchmarks.journal import ROOT
from benchmarks.page import percent, table
from benchmarks.sections.libraries import CP_SAT_PYTHON
from benchmarks.sections.quality import label, runs_of
from benchmarks.setup import Case, Setup
from flexbay.v1 import Instance, Layout, NewAisle, ObstacleKind, Result
from flexbay_client import Client
from flexbay_client.files.json_messages import to_json
from flexbay_client.reports.new_aisles import as_obstacles
from flexbay_common.words import counted

# Against a rival, `auto` counts with the median of at most this many seeds.
SEEDS_AGAINST_RIVALS = 3
# The rib counts that are tried, as differences from the usual one. Each gets this share of the seconds.
RIB_DIFFERENCES = -2, -1, 0, 1
TRIAL_SHARE = 0.2
CP_SAT_TIME_FACTOR = 100
QUICK_CP_SAT_SECONDS = 10


def against_references(setup: Setup) -> str:
    def rows(client: Client) -> Iterator[list[object]]:
        for case in setup.door_cases():
            costs = [run.cost for run in runs_of(setup, client, case, setup.seeds)]
            reference = case.reference or min(costs)
            median = statistics.median(costs)
            gaps = [percent(cost, reference) for cost in (median, min(costs), max(costs))]
            yield [
                case.name,
                f"{case.seconds:g}",
                _figure(reference),
                _figure(median),
                _figure(max(costs)),
                *gaps,
            ]

    header = "hall", "seconds", "reference", "median cost", "worst cost", "median", "best", "worst"
    with served() as (client, _):
        return table(header, rows(client))


def _figure(cost: float) -> str:
    return f"{cost:,.0f}" if cost < math.inf else "no plan"


def _comparison(setup: Setup, client: Client, case: Case, rival_cost: float) -> list[str]:
    """Return the rival's cost, that of `auto`, and the saving."""
    runs = runs_of(setup, client, case, min(setup.seeds, SEEDS_AGAINST_RIVALS))
    cost = statistics.median(run.cost for run in runs)
    saving = f"{1 - cost / rival_cost:z.1%}" if max(cost, rival_cost) < math.inf else ""
    return [_figure(rival_cost), _figure(cost), saving]


def _laying_none(instance: Instance, aisles: list[NewAisle]) -> Instance:
    """Return the instance in which these aisles are given too, and no other may be laid."""
    fixed = copy.deepcopy(instance)
    fixed.floor.max_new_aisles = 0
    fixed.obstacles.extend(as_obstacles(aisles))
    return fixed


def _cost_along_given_aisles(setup: Setup, client: Client, case: Case) -> tuple[str, float]:
    instance = _laying_none(case.instance, [])
    result = client.solve(instance, options(case.seconds))
    return "today's aisles alone", setup.checked_cost(f"{label(case)} given aisles", 0, instance, result)


def _cost_along_a_spine(setup: Setup, client: Client, case: Case) -> tuple[str, float]:
    """Each rib count gets a short search, and the best one a whole search. The cheapest plan counts."""
    usual = usual_rib_count(case.instance)
    counts = [usual + difference for difference in RIB_DIFFERENCES if usual + difference >= 0]
    networks = {count: aisles for count in counts if (aisles := spine_with_ribs(case.instance, count))}
    if not networks:
        return "a spine with ribs", math.inf
    # The planner is not held to max_new_aisles.
    instance = copy.deepcopy(case.instance)
    instance.floor.max_new_aisles = max(map(len, networks.values()))

    def plan(count: int, seconds: float) -> Result:
        result = client.solve(_laying_none(instance, networks[count]), options(seconds))
        if not result.HasField("solution"):
            return result
        return trimmed(
            client, instance, Layout(periods=result.solution.layout.periods, aisles=networks[count])
        )

    trials = {count: plan(count, TRIAL_SHARE * case.seconds) for count in networks}
    # If no trial has a plan, the usual count gets the whole search.
    best_count = min(trials, key=lambda count: (cost_of(trials[count]), abs(count - usual)))
    result = min(trials[best_count], plan(best_count, case.seconds), key=cost_of)
    cost = setup.checked_cost(f"{label(case)} spine", 0, instance, result)
    return f"a spine with {counted(best_count, 'rib')}", cost


def _has_aisles(instance: Instance) -> bool:
    return any(obstacle.kind == ObstacleKind.OBSTACLE_KIND_AISLE for obstacle in instance.obstacles)


def against_drawn_aisles(setup: Setup) -> str:
    def rows(client: Client) -> Iterator[list[object]]:
        for case in setup.door_cases():
            rival = _cost_along_given_aisles if _has_aisles(case.instance) else _cost_along_a_spine
            measure = functools.partial(rival, setup, client, case)
            network, cost = setup.journal.once(f"{label(case)} drawn aisles", measure)
            yield [case.name, f"{case.seconds:g}", network, *_comparison(setup, client, case, cost)]

    header = "hall", "seconds", "drawn first", "its cost", "planned together", "saving"
    with served() as (client, _):
        return table(header, rows(client))


def _suits_cp_sat(instance: Instance) -> bool:
    """Its model is for an empty hall of one period."""
    extras = instance.devices, instance.rules, instance.obstacles, instance.current_layout, instance.closeness
    return len(instance.periods) == 1 and not (any(extras) or instance.routings or instance.floor.clearance)


def _cost_by_cp_sat(setup: Setup, client: Client, case: Case, seconds: float) -> float:
    command = [str(CP_SAT_PYTHON), "-m", "benchmarks.doors.cp_sat_rival", str(seconds)]
    given = to_json(case.instance, defaults=False)
    found = subprocess.run(
        command, cwd=ROOT, input=given, stdout=subprocess.PIPE, text=True, check=True
    ).stdout
    if not found:
        return math.inf
    result = trimmed(client, case.instance, json_format.Parse(found, Layout()))
    return setup.checked_cost(label(case), "CP-SAT", case.instance, result)


def against_cp_sat(setup: Setup) -> str:
    """Race on the smallest hall that suits the model."""

    def rows(client: Client) -> Iterator[list[object]]:
        cases = [case for case in setup.door_cases() if _suits_cp_sat(case.instance)]
        for case in sorted(cases, key=lambda case: len(case.instance.departments))[:1]:
            seconds = QUICK_CP_SAT_SECONDS if setup.quick else CP_SAT_TIME_FACTOR * case.seconds
            measure = functools.partial(_cost_by_cp_sat, setup, client, case, seconds)
            cost = setup.journal.once(f"{label(case)} CP-SAT {seconds}", measure)
            yield [case.name, f"{seconds:g}", f"{case.seconds:g}", *_comparison(setup, client, case, cost)]

    header = "hall", "CP-SAT's seconds", "auto's seconds", "CP-SAT's cost", "auto's cost", "saving"
    with served() as (client, _):
        return table(header, rows(client))
