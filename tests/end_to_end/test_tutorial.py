import json
import re
import shlex
import shutil
from pathlib import Path

import ezdxf
import openpyxl
import pytest
from pytest import approx

from tests.support.plants import ROOT
from tests.support.servers import flexbay

pytestmark = pytest.mark.slow
TUTORIAL = (ROOT / "docs" / "tutorial.md").read_text()


def commands_in(page):
    return [shlex.split(line)[1:] for line in re.findall(r"^flexbay [a-z]+ ex.*", page, re.MULTILINE)]


@pytest.fixture
def run(tmp_path, server, monkeypatch):
    """Runs a command beside a copy of the examples."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples", ignore=shutil.ignore_patterns("node"))
    monkeypatch.chdir(tmp_path)

    def run(command, *flags, code=0):
        done = flexbay(*command, *flags, FLEXBAY_SERVER=server.address)
        assert done.returncode == code, done.stderr
        return done

    return run


def test_the_walk_from_an_export_leads_to_a_report(run):
    page = (ROOT / "docs" / "spreadsheets.md").read_text()
    check, write_map, check_again, solve = commands_in(page)
    assert "whether these columns are periods: 'Pcs/HU'" in run(check, code=2).stderr
    run(write_map)
    change = re.search(r"change `(.*?)` to `(.*?)`", page).groups()
    Path("erp.toml").write_text(Path("erp.toml").read_text().replace(*change))
    assert re.search(r"```text\n(.*?)```", page, re.DOTALL)[1] in run(check_again).stdout
    assert "The identical machines are 2 × '2020'." in run(solve, "--max-evaluations", 50_000).stderr
    assert "Pcs/HU → units_per_load" in Path("report.html").read_text()


def test_the_tutorials_commands_lead_to_a_move_plan(run):
    check, write_map, check_again, study, keep, report = commands_in(TUTORIAL)
    assert "whether these columns are periods: 'Pcs/HU'" in run(check, code=2).stderr
    run(write_map)
    text = Path("map.toml").read_text()
    for old, new in re.findall(r"^\| `(.*?)` \| `(.*?)` \|", TUTORIAL, re.MULTILINE):
        assert text.count(old) == 1
        text = text.replace(old, new.replace("`<br>`", "\n"))
    Path("map.toml").write_text(text)
    run(write_map, code=2)
    assert Path("map.toml").read_text() == text

    Path("examples/erp-export/orders-2027-01.csv").rename("examples/erp-export/orders-2027-02.csv")
    checked = run(check_again).stdout
    for each in (
        "floor: 44 × 26",
        "It places 8 of 8",
        "Q1 2027: area 565 (",
        f"flow {4 * 120 + 3 * 400 + 600:,}",
    ):
        assert each in checked
    short = "--max-evaluations", 200_000
    table = run(study, *short).stdout
    assert re.findall(r"^(\d|no limit) ", table, re.MULTILINE) == [*"01235", "no limit"]
    assert "no plan" not in table
    run(keep, *short)
    run(report)

    result = json.loads(Path("plans/moves-2.json").read_text())
    first = result["solution"]["periods"][0]
    assert len(first["moves"]) in (1, 2)
    assert first["cost"]["rearrangement"] == approx(len(first["moves"]) * 4000)
    assert len({door["department"] for door in first["doors"]}) == 8
    assert [(warning["code"], warning["department"]) for warning in result["warnings"]] == [
        ("door_added", "Washing")
    ]
    assert result["solution"]["cost"]["total"] < 0.9 * result["baseline"]["cost"]["total"]
    for each in "How the files were read", "Moves, in order", "The busiest stretches":
        assert each in Path("plan.html").read_text()
    book = openpyxl.load_workbook("plan.xlsx")
    assert {"reading", "stretches", "department_doors"} < set(book.sheetnames)
    assert book["move_order"].max_row > 2
    assert ezdxf.readfile("plan.dxf").units == ezdxf.readfile("examples/hall.dxf").units
