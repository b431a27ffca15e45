"""A result in the terminal."""

from collections.abc import Sequence
from pathlib import Path

import typer

from flexbay.v1 import Cost, FleetEntry, Instance, Result, Risk, Solution, StopReason
from flexbay_client.cli.alternatives import print_alternatives
from flexbay_client.cli.outputs import write_all
from flexbay_client.cli.terminal import note, print_raw, print_table, say
from flexbay_client.client import Client
from flexbay_client.errors import InputError, ServerError
from flexbay_client.files.json_messages import to_json
from flexbay_client.reports.formatting import (
    amount_text,
    busiest_stretches,
    cost_parts,
    money,
    period_name,
    point_text,
)
from flexbay_client.reports.moves.move_reasons import MoveReason, move_reasons
from flexbay_client.reports.moves.parking import outside_space_texts, parking_cost_text, steps_by_period
from flexbay_client.reports.new_aisles import listed_aisles
from flexbay_client.reports.outputs import content_of
from flexbay_client.reports.plan_warnings import doors_hint, warning_lines
from flexbay_client.reports.units import UnitLabels
from flexbay_client.reports.verdicts import risk_text, saving_text, verdict
from flexbay_client.tables.write.import_report import NOTHING_READ, ImportReport
from flexbay_common.words import counted, sentences

MAX_NAMES = 12
MAX_VIOLATIONS = 30
# The rows of the tables of stretches and of doors.
BUSIEST = 3
STOP_REASONS = {
    StopReason.STOP_REASON_TIME_LIMIT: "The search ended at its time limit.",
    StopReason.STOP_REASON_MAX_EVALUATIONS: "The search ended at its limit of evaluations.",
    StopReason.STOP_REASON_STALL_LIMIT: "The search ended because it had stopped improving.",
    StopReason.STOP_REASON_PROVEN: "The search ended with a proof.",
    StopReason.STOP_REASON_COMPLETED: "The search ended because its algorithm had finished.",
    StopReason.STOP_REASON_SHUTDOWN: "The search ended early, because the server was shutting down.",
}


def deliver(
    instance: Instance,
    result: Result,
    as_json: bool,
    outputs: Sequence[Path],
    reading: ImportReport,
    client: Client | None = None,
) -> None:
    """Print the result and write its files. Exits with 1 if it holds no plan."""
    try:
        if as_json:
            print_raw(to_json(result))
        else:
            print_summary(instance, result)
    finally:
        write_outputs(instance, result, outputs, reading, client)
    note_warnings(instance, result)
    if not result.HasField("solution"):
        raise typer.Exit(1)


def note_warnings(instance: Instance, result: Result) -> None:
    for line in warning_lines(instance, result):
        note(f"warning: {line}")
    if hint := doors_hint(instance, result):
        note(f"hint: {hint}")


def write_outputs(
    instance: Instance,
    result: Result | None,
    outputs: Sequence[Path],
    reading: ImportReport = NOTHING_READ,
    client: Client | None = None,
) -> None:
    """With a client, an HTML report says what is lost if a move is left out."""

    def content(path: Path) -> bytes | str | None:
        if result is None:
            return None
        reasons = _evaluated_reasons(instance, result, client) if path.suffix.lower() == ".html" else []
        return content_of(path, instance, result, reading, reasons)

    write_all(outputs, content, ".json")


def _evaluated_reasons(instance: Instance, result: Result, client: Client | None) -> list[MoveReason]:
    """Neither the server's failure nor Ctrl-C may cost the user the report."""
    try:
        return move_reasons(instance, result, client.evaluate if client else None)
    except (InputError, ServerError, KeyboardInterrupt) as error:
        warning = "warning: The report does not say what is lost if a move is left out."
        note(sentences(warning, str(error)))
        return []


def print_summary(instance: Instance, result: Result) -> None:
    units = UnitLabels.of(instance)
    if result.HasField("solution"):
        say(f"{instance.name or 'Plan'}: total cost {units.money(result.solution.cost.total)}", "bold")
    say(sentences(verdict(result), result.message))
    if comparison := saving_text(instance, result):
        say(comparison)
    steps = steps_by_period(instance, result.solution)
    if parking := sentences(parking_cost_text(steps, units), *outside_space_texts(steps, units)):
        say(parking)
    for violation in result.violations[:MAX_VIOLATIONS]:
        say(f"  {violation.message}")
    if len(result.violations) > MAX_VIOLATIONS:
        say(f"  This list leaves out {len(result.violations) - MAX_VIOLATIONS} more. --json has them.")
    if result.HasField("solution"):
        _print_plan(instance, result)
        print_alternatives(instance, result)
    if result.HasField("risk"):
        _print_risk(instance, result.risk)
    statistics = result.statistics
    if statistics.evaluations > 1:
        say("")
        effort = f"{statistics.evaluations:,} evaluations in {statistics.elapsed.ToNanoseconds() / 1e9:.1f} s"
        say(effort, "dim")
        if statistics.stop_reason in STOP_REASONS:
            say(STOP_REASONS[statistics.stop_reason], "dim")


def _print_plan(instance: Instance, result: Result) -> None:
    periods = [(period_name(instance, index), plan) for index, plan in enumerate(result.solution.periods)]
    rows = [[name, *_cost_cells(instance, plan.cost)] for name, plan in periods]
    units = UnitLabels.of(instance)
    header = [units.money_title("Cost"), *(part.capitalize() for part in cost_parts(instance))]
    print_table(header, [*rows, ["All periods", *_cost_cells(instance, result.solution.cost)]])
    moves = [
        [name, _listed([move.department for move in plan.moves])] for name, plan in periods if plan.moves
    ]
    if moves:
        print_table(["Moves", "Departments"], moves, left=(0, 1))
    _print_new_aisles(result.solution, units)
    _print_traffic(instance, result.solution)
    if instance.devices:
        fleets = [[name, *map(_fleet_cell, plan.fleet)] for name, plan in periods]
        print_table(["Fleet", *(device.name for device in instance.devices)], fleets)


def _print_new_aisles(solution: Solution, units: UnitLabels) -> None:
    rows = [
        [aisle.name, aisle.place, money(aisle.cost), amount_text(aisle.peak_traffic)]
        for aisle in listed_aisles(solution)
    ]
    if rows:
        print_table(
            ["New aisles", units.length_title("Place"), units.money_title("Cost"), "Peak traffic"],
            rows,
            left=(0, 1),
        )


def _print_traffic(instance: Instance, solution: Solution) -> None:
    """Print the busiest stretches and doors of the period that has the busiest stretch."""
    peaks = [max((stretch.amount for stretch in plan.stretches), default=0) for plan in solution.periods]
    period = peaks.index(max(peaks))
    plan = solution.periods[period]
    traffic = f"Traffic in {period_name(instance, period)}"
    place = UnitLabels.of(instance).length_title("Place")
    stretches = busiest_stretches(instance, plan)[:BUSIEST]
    if stretches:
        rows = [[stretch.aisle, stretch.ends, amount_text(stretch.amount)] for stretch in stretches]
        print_table(["Busiest stretches", place, traffic], rows, left=(0, 1))
    doors = sorted(plan.doors, key=lambda door: -door.amount)[:BUSIEST]
    if doors:
        rows = [[door.department, point_text(door.x, door.y), amount_text(door.amount)] for door in doors]
        print_table([f"Busiest of {counted(len(plan.doors), 'door')}", place, traffic], rows, left=(0, 1))


def _print_risk(instance: Instance, risk: Risk) -> None:
    say("")
    say(risk_text(risk, UnitLabels.of(instance)))
    rows = [
        [period_name(instance, shortfall.period_index), shortfall.device, f"{shortfall.probability:.1%}"]
        for shortfall in risk.shortfalls
    ]
    if rows:
        print_table(["Period", "Device", "Chance of too few"], rows, left=(0, 1))


def _cost_cells(instance: Instance, cost: Cost) -> list[str]:
    return [money(getattr(cost, part)) for part in cost_parts(instance)]


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - MAX_NAMES} more" if len(names) > MAX_NAMES else ""
    return ", ".join(names[:MAX_NAMES]) + more


def _fleet_cell(entry: FleetEntry) -> str:
    changes = [
        f"{count} {word}"
        for word, count in (("bought", entry.bought), ("rented", entry.rented), ("idle", entry.idle))
        if count
    ]
    working = f"{entry.in_use} at {entry.utilization:.0%}" if entry.in_use else "0"
    return ", ".join([working, *changes])
