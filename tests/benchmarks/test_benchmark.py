import dataclasses
import sys
from pathlib import Path
from subprocess import CalledProcessError

import pytest
from pytest import approx

from benchmarks import page
from benchmarks.journal import Journal
from benchmarks.sections import quality
from benchmarks.setup import Setup
from flexbay.v1 import Layout
from flexbay_client.files.instance_writer import write_instance
from flexbay_client.files.json_messages import read_message
from tests.support.audit import audit
from tests.support.calls import evaluate
from tests.support.plants import ROOT, layout, literature, three_rooms


def setup_in(folder):
    return Setup(folder, True, 1, Path(), "*", folder / "plans", (), Journal(folder / "journal"))


def test_a_run_goes_on_where_it_was_cut_off(tmp_path, client):
    write_instance(tmp_path / "rooms.json", three_rooms())
    first = setup_in(tmp_path)
    (case,) = first.cases()
    runs = quality.runs_of(first, client, case, 1)
    with (tmp_path / "journal").open("a") as file:
        file.write('\n["cut sho')
    assert quality.runs_of(setup_in(tmp_path), client, case, 2)[:1] == runs
    assert len(quality.runs_of(setup_in(tmp_path), None, case, 2)) == 2
    assert {each.stem for each in tmp_path.glob("plans/*/*")} == {"instance", "0", "1"}


def test_a_plan_counts_only_once_the_checkers_accept_it(tmp_path):
    setup = setup_in(tmp_path)
    result = evaluate(three_rooms(), layout("ab|c"))
    assert setup.checked_cost("rooms", 0, three_rooms(), result) == approx(32)
    refusing = dataclasses.replace(setup, checker=[sys.executable, "-c", "raise SystemExit(1)"])
    with pytest.raises(CalledProcessError):
        refusing.checked_cost("rooms", 0, three_rooms(), result)
    result.solution.cost.total -= 1
    with pytest.raises(AssertionError):
        setup.checked_cost("rooms", 0, three_rooms(), result)


def test_only_the_named_table_is_rewritten(tmp_path):
    path = tmp_path / "page.md"
    path.write_text("a <!-- one -->old<!-- end --> b <!-- two -->kept<!-- end -->")
    page.rewrite(path, {"one": page.table(["x"], [[1]])})
    assert (
        path.read_text()
        == "a <!-- one -->\n| x |\n| --- |\n| 1 |\n<!-- end --> b <!-- two -->kept<!-- end -->"
    )


def test_each_kept_layout_is_legal_and_costs_what_the_page_says():
    rows = [
        line for line in page.PAGE.read_text().splitlines() if "benchmarks/records/" in line and "| [" in line
    ]
    paths = sorted((ROOT / "benchmarks" / "records").glob("*/*.json"))
    assert len(paths) == len(rows)
    for path in paths:
        instance = literature(f"{path.parent.name}/{path.stem}".removeprefix("bays/"))
        solution = evaluate(instance, read_message(path, Layout)).solution
        audit(instance, solution)
        assert any(
            f"{path.parent.name}/{path.name}" in row and f"{solution.cost.total:,.4f}" in row for row in rows
        )
