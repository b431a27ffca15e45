import csv
import json
from pathlib import Path

import pytest
from pytest import approx

from flexbay.v1 import Distance
from flexbay_client import read_instance
from flexbay_client.files.instance_writer import write_instance
from flexbay_client.files.json_messages import to_json
from tests.client.spur_hall import FAR, SPUR_COST, TODAY, TOTAL, spur_hall, spur_layout
from tests.support.halls import drawing, rectangle
from tests.support.plants import EXAMPLE, ROOT
from tests.support.servers import flexbay

pytestmark = pytest.mark.slow


@pytest.fixture
def run(server, tmp_path, monkeypatch):
    """Runs a command beside doors.json, the same hall without doors as plain.json, and layout.json."""
    monkeypatch.chdir(tmp_path)
    write_instance(Path("doors.json"), spur_hall())
    write_instance(Path("plain.json"), spur_hall(distance=None, aisle_width=None))
    Path("layout.json").write_text(to_json(spur_layout()))

    def run(*arguments, code=0):
        done = flexbay(*arguments, FLEXBAY_SERVER=server.address)
        assert done.returncode == code, done.stderr
        return done

    return run


def total(done):
    return json.loads(done.stdout)["solution"]["cost"]["total"]


@pytest.mark.parametrize(
    ("source", "flags", "distance", "width"),
    [
        ("plain.json", ["--aisles", 2.5], Distance.DISTANCE_DOORS, 2.5),
        ("plain.json", ["--distance", "doors"], Distance.DISTANCE_DOORS, 0),
        ("doors.json", ["--distance", "doors"], Distance.DISTANCE_DOORS, 2),
        ("doors.json", ["--distance", "aisles"], Distance.DISTANCE_AISLES, 0),
    ],
)
def test_the_flags_set_the_floor(run, source, flags, distance, width):
    run("convert", source, "out.json", *flags)
    floor = read_instance("out.json").floor
    assert (floor.distance, floor.aisle_width) == (distance, width)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--aisles", 0], "--aisles: The width must be a number above 0"),
        (["--aisles", "nan"], "--aisles: The width must be a number above 0"),
        (["--aisles", 2, "--distance", "aisles"], "Give one of the two"),
        (["--aisles", 17], "floor.aisle_width"),
    ],
)
def test_bad_flags_are_refused(run, flags, cause):
    assert cause in run("check", "plain.json", *flags, code=2).stderr


def test_the_summary_shows_aisles_doors_traffic_and_warnings(run):
    done = run("evaluate", "plain.json", "layout.json", "--aisles", 2)
    lines = [" ".join(line.split()) for line in done.stdout.splitlines()]
    assert "All periods 222.00 0.00 0.00 18.00 240.00" in lines
    assert "New aisle 1 2 × 6 at (9, 6) 18.00 10" in lines
    assert "Main aisle (2, 5) to (10, 5) 11" in lines
    assert f"{FAR} (10, 12) 10" in lines
    assert done.stderr == f"warning: {FAR!r} has no door today. The plan lays new aisle 1 to it.\n"


def test_the_aisles_travel_with_a_result(run):
    run("evaluate", "doors.json", "layout.json", "--output", "result.json", "--output", "result.xlsx")
    for result in "result.json", "result.xlsx":
        assert total(run("evaluate", "doors.json", result, "--json")) == approx(TOTAL)
        assert "Add --aisles 2" in run("evaluate", "plain.json", result, code=2).stderr
    assert "but the instance has 4" in run("report", EXAMPLE, "result.json", code=2).stderr
    # These two follow the result, and need no flag.
    assert "New aisle 1" in run("report", "plain.json", "result.json").stdout
    risk = json.loads(run("risk", "plain.json", "result.json", "--variation", 0, "--json").stdout)["risk"]
    assert risk["mean_cost"] == approx(TOTAL)


def test_a_result_of_an_empty_hall_gives_a_report_unless_it_lacks_an_aisle(run):
    instance = spur_hall()
    del instance.obstacles[:]
    write_instance(Path("empty.json"), instance)
    layout = spur_layout()
    layout.aisles.add(**rectangle(0, 4, 20, 2))
    Path("layout.json").write_text(to_json(layout))
    result = json.loads(run("evaluate", "empty.json", "layout.json", "--json").stdout)
    Path("result.json").write_text(json.dumps(result))
    run("report", "empty.json", "result.json", "--output", "plan.html")
    result["solution"]["layout"]["aisles"].pop()
    Path("result.json").write_text(json.dumps(result))
    assert "It has other aisles" in run("report", "empty.json", "result.json", code=2).stderr


def test_a_layout_without_a_door_names_the_department(run):
    Path("today.json").write_text(to_json(drawing(TODAY)))
    assert f"{FAR!r} has no door on an aisle" in run("evaluate", "doors.json", "today.json", code=1).stdout


def test_plans_without_doors_name_the_flag(run):
    Path("moved.json").write_text(to_json(drawing(TODAY | {"b": (16, 12, 4, 4)})))
    warning, hint = run("evaluate", "plain.json", "moved.json").stderr.splitlines()
    assert warning == "warning: 'b' has no door on an aisle at its new place."
    assert "--aisles WIDTH" in hint

    instance = read_instance("plain.json")
    del instance.obstacles[:]
    write_instance(Path("open.json"), instance)
    (line,) = run("evaluate", "open.json", "moved.json").stderr.splitlines()
    assert "loads are assumed to pass through departments" in line
    assert "--aisles WIDTH" in line


def test_the_empty_hall_of_the_examples_gets_its_aisles(run):
    path = ROOT / "examples" / "empty-hall.json"
    solved = run("solve", path, "--max-evaluations", 200_000, "--json", "--output", "result.xlsx")
    solution = json.loads(solved.stdout)["solution"]
    assert solution["layout"]["aisles"]
    with_doors = {door["department"] for door in solution["periods"][0]["doors"]}
    assert with_doors == {department.name for department in read_instance(path).departments}
    assert total(run("evaluate", path, "result.xlsx", "--json")) == approx(total(solved))


def test_a_search_starts_from_a_workbook_with_aisles(run):
    run("evaluate", "doors.json", "layout.json", "--output", "result.xlsx")
    solved = run("solve", "doors.json", "--start", "result.xlsx", "--max-evaluations", 1, "--json")
    assert total(solved) <= TOTAL + 1e-6


def test_a_tradeoff_counts_the_aisles_apart_from_the_moves(run):
    flags = "--budget", 100, "--max-evaluations", 20_000, "--output", "t.csv", "--output", "t.html"
    done = run("tradeoff", "doors.json", *flags)
    assert "after paying for the moves and the new aisles" in done.stdout
    no_moves, *_ = csv.DictReader(Path("t.csv").read_text(encoding="utf-8-sig").splitlines())
    assert float(no_moves["spent"]) == 0
    assert float(no_moves["spent_on_aisles"]) == approx(SPUR_COST)
    assert float(no_moves["total_cost"]) == approx(TOTAL)
    assert "It costs 18.00 more." in Path("t.html").read_text()
    assert 'class="new-aisle"' in Path("t.html").read_text()
