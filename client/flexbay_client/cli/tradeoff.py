"""The command `tradeoff`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from flexbay_client.cli import options as shared
from flexbay_client.cli.live import counting
from flexbay_client.cli.loading import NO_MAP, load
from flexbay_client.cli.outputs import write_all
from flexbay_client.cli.target import PRIVATE, Target
from flexbay_client.cli.terminal import note, print_table, say
from flexbay_client.disk.atomic import check_writable, write_folder_atomically
from flexbay_client.errors import ServerError, input_error
from flexbay_client.files.json_messages import to_json
from flexbay_client.reports.outputs import check_outputs
from flexbay_client.reports.plan_warnings import doors_hint
from flexbay_client.structures import is_free
from flexbay_client.studies.tradeoff import Tradeoff, usual_moves
from flexbay_client.studies.tradeoff_page import tradeoff_page
from flexbay_client.tables.base.mapping import Map

SECONDS = 2.5


def tradeoff(
    instance_paths: shared.InstancePaths,
    moves: Annotated[
        list[int] | None,
        typer.Option(
            min=0,
            max=10**6,
            metavar="N",
            help="A limit on a period's moves. May be repeated. Default: 1, 2, 3, 5, 8, …",
        ),
    ] = None,
    budgets: Annotated[
        list[float] | None,
        typer.Option(
            "--budget", metavar="COST", help="A limit on what a period's moves cost. May be repeated."
        ),
    ] = None,
    time_limit: shared.TimeLimit = None,
    max_evaluations: shared.MaxEvaluations = None,
    seed: shared.Seed = 0,
    workers: shared.Workers = None,
    structure: shared.StructureChoice = None,
    mapping: Map = NO_MAP,
    server: Target = PRIVATE,
    outputs: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            metavar="FILE",
            help="Write the report with every plan as .html, the table as .csv,"
            " or the chart as .svg. May be repeated.",
        ),
    ] = None,
    plans: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Write each plan's result into this new folder.")
    ] = None,
) -> None:
    """Show what a few moves save: search under each limit, by default for 2.5 s, and then without one."""
    check_outputs(outputs or [], instance_paths, (".html", ".csv", ".svg"))
    if plans:
        check_writable(plans, as_folder=True)
    if moves and budgets:
        raise input_error("--budget", "Give either --budget or --moves, but not both.")
    for budget in budgets or ():
        if not 0 <= budget < math.inf:
            raise input_error(
                "--budget", f"A budget must be a finite number from 0 on, but it is {budget:g}."
            )
    seconds = time_limit or (None if max_evaluations else SECONDS)
    options = shared.search_options(shared.AlgorithmName.AUTO, seconds, max_evaluations, seed, workers, None)
    with server.connection(workers) as connect:
        loaded = load(instance_paths, mapping, connect, structure)
        client = connect()
        loaded.note_reading()
        loaded.check(client)
        study = Tradeoff(
            loaded.instance, budgets or moves or usual_moves(loaded.instance), are_budgets=bool(budgets)
        )
        if not is_free(loaded.instance):
            note(
                "warning: In bays, one move shifts its neighbours too."
                " Use --structure free to move single departments."
            )
        try:
            with counting(len(study.limits)) as advance:
                for _ in study.limits:
                    study.add(client.solve(*study.next_search(options)))
                    advance(1)
        except KeyboardInterrupt:
            note("Interrupted.")
        except ServerError:
            if study.planned:
                _deliver(study, outputs or [], plans)
            raise
    _deliver(study, outputs or [], plans)
    if not study.planned:
        raise typer.Exit(1)


def _deliver(study: Tradeoff, outputs: list[Path], plans: Path | None) -> None:
    def content(path: Path) -> str | None:
        forms = {".html": lambda: tradeoff_page(study), ".svg": study.chart, ".csv": study.findings().csv}
        return forms[path.suffix.lower()]() if study.planned else None

    def name(limit: float) -> str:
        if limit == math.inf:
            return "no-limit"
        return f"budget-{limit:.15g}" if study.are_budgets else f"moves-{limit:.15g}"

    say(study.reference_text())
    print_table(study.header(), study.texts())
    if study.planned and (hint := doors_hint(study.instance, study.planned[-1].result)):
        note(f"hint: {hint}")
    try:
        if plans and study.planned:
            write_folder_atomically(
                plans, {f"{name(point.limit)}.json": to_json(point.result) for point in study.planned}
            )
            note(f"Wrote {plans}")
    finally:
        write_all(outputs, content, ".html")
