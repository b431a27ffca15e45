import json
import re
import shlex
import shutil
from pathlib import Path

import ezdxf
import openpyxl
from pytest import approx

from tests.support.plants import ROOT
from tests.support.servers import flexbay

TUTORIAL = (ROOT / "docs" / "tutorial.md").read_text()


def test_the_tutorials_commands_lead_to_a_move_plan(tmp_path, server, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples", ignore=shutil.ignore_patterns("node"))
    monkeypatch.chdir(tmp_path)
    commands = [shlex.split(line)[1:] for line in re.findall(r"^flexbay [a-z]+ ex.*", TUTORIAL, re.MULTILINE)]
    check, write_map, check_again, study, keep, report = commands

    def run(command, *flags, code=0):
        done = flexbay(*command, *flags, FLEXBAY_SERVER=server.address)
        assert done.returncode == code, done.stderr
        return done

    assert "'Pcs/HU' could be a period, or something else" in run(check, code=2).stderr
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
        "placed: 8 of 8",
        "Q1 2027: area 565 (",
        f"flow {4 * 120 + 3 * 400 + 600:,}",
    ):
        assert each in checked
    short = "--max-evaluations", 200_000
    assert re.findall(r"^(\d|no limit) ", run(study, *short).stdout, re.MULTILINE) == [*"01235", "no limit"]
    run(keep, *short)
    run(report)

    result = json.loads(Path("plans/moves-2.json").read_text())
    assert result["solution"]["periods"][0]["cost"]["rearrangement"] == approx(2 * 4000)
    assert result["solution"]["cost"]["total"] < 0.9 * result["baseline"]["cost"]["total"]
    for each in "How the files were read", "Moves, in order", "The busiest stretches":
        assert each in Path("plan.html").read_text()
    book = openpyxl.load_workbook("plan.xlsx")
    assert ({"reading", "stretches"} < set(book.sheetnames), book["move_order"].max_row > 2) == (True, True)
    assert ezdxf.readfile("plan.dxf").units == ezdxf.readfile("examples/hall.dxf").units
