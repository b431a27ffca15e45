"""`auto` against general libraries on the same cores: CP-SAT on halls, and SciPy on grids."""

import dataclasses
import functools
import statistics
import subprocess
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from google.protobuf import json_format

from benchmarks.harness import WORKERS, served
from benchmarks.journal import ROOT
from benchmarks.page import percent, table
from benchmarks.rivals import scipy_rival
from benchmarks.sections.quality import label, runs_of
from benchmarks.setup import Case, Setup
from flexbay.v1 import Layout
from flexbay_client import Client
from flexbay_client.files.json_messages import to_json
from flexbay_client.structures import is_free

# `make bench` installs it.
CP_SAT_PYTHON = Path(sys.prefix, "cp-sat", "bin", "python")
# The halls that CP-SAT's model can hold, up to this many departments.
CP_SAT_SIZE = 50


def _suits_cp_sat(case: Case) -> bool:
    instance = case.instance
    is_plain = len(instance.periods) == 1 and not (instance.devices or instance.rules)
    has_cap = any(
        period.HasField("max_moves") or period.HasField("max_rearrangement_cost")
        for period in instance.periods
    )
    return bool(instance.obstacles) and is_plain and not has_cap and len(instance.departments) <= CP_SAT_SIZE


def _by_cp_sat(case: Case, seconds: float) -> Layout | None:
    command = [CP_SAT_PYTHON, "-P", ROOT / "benchmarks" / "rivals" / "cp_sat_rival.py", str(seconds)]
    given = to_json(case.instance, defaults=False)
    found = subprocess.run(command, input=given, stdout=subprocess.PIPE, text=True, check=True).stdout
    return json_format.Parse(found, Layout()) if found else None


def _by_scipy(case: Case, seconds: float) -> Layout:
    with ProcessPoolExecutor(WORKERS, get_context("spawn")) as pool:
        runs = pool.map(functools.partial(scipy_rival.run, case.instance, seconds), range(WORKERS))
        return min(runs, key=lambda run: run[0])[1]


RIVALS = {"CP-SAT": _by_cp_sat, "SciPy": _by_scipy}


def _cost_by(setup: Setup, client: Client, case: Case, rival: str, seconds: float) -> float:
    if (layout := RIVALS[rival](case, seconds)) is None:
        return float("inf")
    result = client.evaluate(case.instance, layout)
    assert not result.violations, result.violations
    return setup.checked_cost(label(case), rival, case.instance, result)


def _rows(setup: Setup, client: Client) -> Iterator[list[object]]:
    for case in setup.cases():
        if _suits_cp_sat(case):
            rival = "CP-SAT"
            seconds = 3 if setup.quick else 100
        elif scipy_rival.is_grid(case.instance) and not is_free(case.instance):
            rival = "SciPy"
            seconds = case.seconds
        else:
            continue
        brief = dataclasses.replace(case, name=f"{case.name} briefly", seconds=1, reference=None)
        ours = [run.cost for run in runs_of(setup, client, brief, setup.seeds)]
        full = statistics.median(run.cost for run in runs_of(setup, client, case, setup.seeds))
        measure = functools.partial(_cost_by, setup, client, case, rival, seconds)
        cost = setup.journal.once(f"{label(case)} {rival} {seconds}", measure)
        gaps = [percent(each, cost) for each in (statistics.median(ours), max(ours), full)]
        theirs = [f"{cost:,.0f}", *gaps] if cost < float("inf") else ["no plan", "", "", ""]
        yield [case.name, rival, f"{seconds:g}", *theirs]


def race(setup: Setup) -> str:
    header = (
        *("instance", "rival", "its seconds", "its cost"),
        *("auto in 1 s, median", "auto in 1 s, worst", "auto in the listed seconds, median"),
    )
    with served() as (client, _):
        return table(header, _rows(setup, client))
