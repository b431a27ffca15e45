"""The best layouts that flexbay has found for the problems with a published cost."""

import json
import statistics
from collections.abc import Iterator
from pathlib import Path

from benchmarks.harness import served
from benchmarks.journal import ROOT
from benchmarks.page import percent, table
from benchmarks.sections.quality import label, runs_of
from benchmarks.setup import Case, Setup
from flexbay.v1 import Layout, Result
from flexbay_client import Client
from flexbay_client.files.json_messages import read_message, to_json

KEPT = ROOT / "benchmarks" / "records"
# A cost is lower only below this share of another. Nearer ones differ by the LP's tolerance alone.
LOWER = 1 - 1e-6


def _write(path: Path, layout: Layout) -> None:
    """Write one rectangle or bay to a line."""
    text = json.dumps(json.loads(to_json(layout, defaults=False)))
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(
        text.replace('{"department', '\n  {"department').replace(" \n", "\n") + "\n", encoding="utf-8"
    )


def _row(setup: Setup, client: Client, case: Case, folder: Path) -> list[object]:
    costs = [run.cost for run in runs_of(setup, client, case, setup.seeds)]
    found = read_message(setup.plan_path(label(case), costs.index(min(costs))), Result).solution.layout
    name = f"{label(case).replace(' ', '/', 1)}.json"
    layouts = [read_message(KEPT / name, Layout)] if (KEPT / name).exists() else []
    priced = [
        (
            setup.checked_cost(
                label(case), f"record {index}", case.instance, client.evaluate(case.instance, each)
            ),
            each,
        )
        for index, each in enumerate([*layouts, found])
    ]
    cost, layout = priced[-1] if priced[-1][0] < LOWER * priced[0][0] else priced[0]
    _write(folder / name, layout)
    offset = case.offset or 0
    published = case.public - offset
    return [
        f"[{case.name}](../benchmarks/records/{name})",
        f"{case.public:,.4f}",
        f"{cost:,.4f}",
        *(percent(found - offset, published) for found in (cost, min(costs), statistics.median(costs))),
        f"{sum(cost < LOWER * case.public for cost in costs)}/{len(costs)}",
    ]


def records(setup: Setup, *, in_rows: bool) -> str:
    """Write the cheaper of the kept layout and this run's best to `records` in the folder of the plans."""

    def rows(client: Client) -> Iterator[list[object]]:
        cases = setup.row_cases() if in_rows else setup.cases()
        return (_row(setup, client, case, setup.plans / "records") for case in cases if case.public)

    header = (
        "problem",
        "best published",
        "our record",
        "difference",
        "best of ten runs",
        "median",
        "runs below it",
    )
    with served() as (client, _):
        return table(header, rows(client))
