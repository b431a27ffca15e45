"""The commands `generate`, `compare`, `sensitivity` and `tune`."""

import contextlib
import dataclasses
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from flexbay.v1 import Instance
from flexbay_client.catalogue.files import INSTANCE_HAS_ERRORS
from flexbay_client.cli import options as shared
from flexbay_client.cli.live import counting
from flexbay_client.cli.loading import NO_MAP, load
from flexbay_client.cli.outputs import write_all
from flexbay_client.cli.target import PRIVATE, Target
from flexbay_client.cli.terminal import print_raw, print_table
from flexbay_client.client import Client
from flexbay_client.errors import InputError, input_error
from flexbay_client.files.instance_writer import INSTANCE_FORMATS, write_instance
from flexbay_client.files.json_messages import to_json
from flexbay_client.reports.outputs import check_outputs
from flexbay_client.studies import comparison, generator, tuning
from flexbay_client.studies.sensitivity import analyse, parameters_of
from flexbay_client.studies.study import Cell, Findings, Runner
from flexbay_client.tables.base.mapping import Map

FORMATS = (".csv", ".svg")
# A budget of evaluations, unlike one of time, gives both sides of a comparison the same search.
SENSITIVITY_EVALUATIONS = 1_000_000
MAX_GENERATED_FLOWS = 1_000_000

Seeds = Annotated[
    int, typer.Option(min=1, max=10**6, metavar="N", help="Runs of each setting, from --seed on.")
]
Outputs = Annotated[
    list[Path] | None,
    typer.Option(
        "--output", metavar="FILE", help="Write the table as .csv or the chart as .svg. May be repeated."
    ),
]


def _count(least: int, most: int, meaning: str) -> Any:
    return typer.Option(min=least, max=most, metavar="N", help=meaning)


def generate(
    preset: Annotated[
        str | None, typer.Option(metavar="P1..P22", help="A look-alike of a problem in the paper's Table 3.")
    ] = None,
    departments: Annotated[int | None, _count(1, 1000, "Default 12.")] = None,
    periods: Annotated[int | None, _count(1, 120, "Default 4.")] = None,
    devices: Annotated[int | None, _count(0, 16, "Device types. Default 2.")] = None,
    max_bays: Annotated[int | None, _count(0, 1000, "Default 0: no limit.")] = None,
    flows_per_department: Annotated[int | None, _count(0, 999, "Outgoing flows. Default 10.")] = None,
    seed: shared.Seed = 0,
    output: Annotated[Path | None, typer.Option(metavar="FILE", help="Default: standard output.")] = None,
) -> None:
    """Make up a plant that is known to be feasible."""
    check_outputs([output] if output else [], [], INSTANCE_FORMATS)
    if preset is not None and preset.upper() not in generator.PRESETS:
        raise input_error("--preset", f"The preset must be one of P1 to P22, but it is {preset!r}.")
    given = {
        "departments": departments,
        "periods": periods,
        "devices": devices,
        "max_bays": max_bays,
        "flows_per_department": flows_per_department,
    }
    shape = generator.PRESETS[preset.upper()] if preset else generator.Shape(12, 4)
    shape = dataclasses.replace(shape, **{name: value for name, value in given.items() if value is not None})
    flow_count = shape.departments * min(shape.flows_per_department, shape.departments) * shape.periods
    if flow_count > MAX_GENERATED_FLOWS:
        raise input_error(
            "--flows-per-department", f"This would give more than {MAX_GENERATED_FLOWS:,} flows."
        )
    instance, _ = generator.generate(shape, seed)
    if preset:
        instance.name = f"Made-up look-alike of {preset.upper()}, not the paper's data, seed {seed}"
    if output:
        write_instance(output, instance)
    else:
        print_raw(to_json(instance, defaults=False))


def compare(
    instance_paths: Annotated[list[Path], typer.Argument(metavar="INSTANCE...", help="One or more plants.")],
    algorithms: Annotated[
        list[shared.AlgorithmName] | None,
        typer.Option("--algorithm", help="May be repeated. Default: auto, hga, hsa and pso."),
    ] = None,
    seeds: Seeds = 10,
    seed: shared.Seed = 0,
    time_limit: shared.TimeLimit = None,
    max_evaluations: shared.MaxEvaluations = None,
    evaluator: shared.Fitness = None,
    workers: shared.Workers = None,
    mapping: Map = NO_MAP,
    server: Target = PRIVATE,
    outputs: Outputs = None,
) -> None:
    """Run algorithms over seeds, and compare cost, time, distances and fleet."""
    check_outputs(outputs or [], instance_paths, FORMATS)
    published = shared.AlgorithmName.HGA, shared.AlgorithmName.HSA, shared.AlgorithmName.PSO
    settings = [
        shared.search_options(
            name, time_limit, max_evaluations, seed, workers, evaluator if name in published else None
        )
        for name in dict.fromkeys(algorithms or (shared.AlgorithmName.AUTO, *published))
    ]
    with server.connection(workers) as connect:
        client = connect()
        instances = [_checked([path], mapping, client) for path in instance_paths]
        with _runner(client, range(seed, seed + seeds), len(instances) * len(settings)) as runner:
            findings = comparison.compare(runner, instances, settings)
    _deliver(findings, outputs or [])


def sensitivity(
    instance_paths: shared.InstancePaths,
    change: Annotated[
        float, typer.Option(metavar="PERCENT", help="By how much each parameter changes.")
    ] = 10,
    algorithm: shared.AlgorithmChoice = shared.AlgorithmName.AUTO,
    seeds: Seeds = 3,
    seed: shared.Seed = 0,
    time_limit: shared.TimeLimit = None,
    max_evaluations: shared.MaxEvaluations = None,
    evaluator: shared.Fitness = None,
    parameters: shared.Parameters = None,
    workers: shared.Workers = None,
    mapping: Map = NO_MAP,
    server: Target = PRIVATE,
    outputs: Outputs = None,
) -> None:
    """Change each parameter of the plant down and up, with the same seeds, and report the effects."""
    check_outputs(outputs or [], instance_paths, FORMATS)
    if not 0 < change < 100:
        raise input_error(
            "--change", f"The change must be a percentage between 0 and 100, but it is {change:g}."
        )
    if algorithm == shared.AlgorithmName.AUTO and time_limit is None:
        max_evaluations = max_evaluations or SENSITIVITY_EVALUATIONS
    options = shared.search_options(
        algorithm, time_limit, max_evaluations, seed, workers, evaluator, parameters
    )
    with server.connection(workers) as connect:
        client = connect()
        instance = _checked(instance_paths, mapping, client)
        with _runner(client, range(seed, seed + seeds), 1 + 4 * len(parameters_of(instance))) as runner:
            findings = analyse(runner, instance, options, change)
    _deliver(findings, outputs or [])


def tune(
    instance_paths: shared.InstancePaths,
    algorithm: shared.AlgorithmChoice = shared.AlgorithmName.HGA,
    sweeps: Annotated[
        list[str] | None,
        typer.Option(
            "--sweep", metavar="NAME=A,B,C", help="May be repeated. Default: around the paper's values."
        ),
    ] = None,
    seeds: Seeds = 5,
    seed: shared.Seed = 0,
    time_limit: shared.TimeLimit = None,
    max_evaluations: shared.MaxEvaluations = None,
    evaluator: shared.Fitness = None,
    parameters: shared.Parameters = None,
    workers: shared.Workers = None,
    mapping: Map = NO_MAP,
    server: Target = PRIVATE,
    outputs: Outputs = None,
) -> None:
    """Sweep the parameters of hga, hsa or pso, one at a time."""
    check_outputs(outputs or [], instance_paths, FORMATS)
    if algorithm not in tuning.USUAL_SWEEPS:
        raise input_error(
            "--algorithm", f"The algorithm {algorithm} has no parameters. Only hga, hsa and pso do."
        )
    options = shared.search_options(
        algorithm, time_limit, max_evaluations, seed, workers, evaluator, parameters
    )
    planned = tuning.plan_sweeps(options, sweeps or list(tuning.USUAL_SWEEPS[algorithm]))
    with server.connection(workers) as connect:
        client = connect()
        instance = _checked(instance_paths, mapping, client)
        with _runner(client, range(seed, seed + seeds), sum(map(len, planned.values()))) as runner:
            findings = tuning.tune(runner, instance, planned)
    _deliver(findings, outputs or [])


def _checked(paths: Sequence[Path], mapping: Map, client: Client) -> Instance:
    """Return a valid instance that has a name."""
    loaded = load(paths, mapping, lambda: client)
    path = paths[0]
    if errors := loaded.server_errors(client):
        raise InputError([INSTANCE_HAS_ERRORS.at(path), *errors])
    loaded.instance.name = loaded.instance.name or path.stem.encode(errors="replace").decode()
    return loaded.instance


@contextlib.contextmanager
def _runner(client: Client, seeds: range, settings: int) -> Iterator[Runner]:
    with counting(settings * len(seeds)) as advance:
        yield Runner(client, seeds, advance)


def _shown(cell: Cell) -> str:
    if cell is None:
        return "-"
    return f"{cell:z,.2f}" if isinstance(cell, float) else str(cell)


def _deliver(findings: Findings, outputs: Sequence[Path]) -> None:
    header = [title.replace("_pct", " %").replace("_", " ") for title in findings.header]
    left = [index for index, cell in enumerate(findings.rows[0]) if isinstance(cell, str)]
    print_table(header, ([_shown(cell) for cell in row] for row in findings.rows), left=left)
    write_all(
        outputs, lambda path: findings.csv() if path.suffix.lower() == ".csv" else findings.chart, ".csv"
    )
