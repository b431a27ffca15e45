import csv
import json
import math
from xml.etree import ElementTree

import pytest
from pytest import approx

from flexbay.v1 import Result, Status
from flexbay_client.files.instance_writer import write_instance
from flexbay_client.studies.tradeoff import Tradeoff, usual_moves
from tests.support.audit import audit
from tests.support.calls import options
from tests.support.halls import hall, placements, random_hall, square
from tests.support.servers import flexbay

pytestmark = pytest.mark.slow
NAME = "<b>=d"


def two_pairs(**fields):
    """Each pair is 16 apart, and a move of 12 for 17 brings it together. That saves 103, and then 43."""
    today = placements(a=(0, 0, 4, 4), b=(16, 0, 4, 4), c=(0, 16, 4, 4), **{NAME: (16, 16, 4, 4)})
    departments = dict.fromkeys(["a", "b", "c", NAME], square(4))
    return hall(20, 20, departments, ("a", "b", 10), ("c", NAME, 5), **{"current_layout": today} | fields)


@pytest.fixture
def tradeoff(tmp_path, server, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(instance, *flags):
        write_instance(tmp_path / "plant.json", instance)
        return flexbay(
            "tradeoff", "plant.json", "--max-evaluations", 50_000, "--server", server.address, *flags
        )

    return run


def table(path):
    rows = list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))[1:]
    return [[round(float(cell), 2) if cell else None for cell in row[:5]] for row in rows]


def test_the_table_the_chart_the_report_and_the_plans(tradeoff, tmp_path):
    instance = two_pairs()
    instance.periods[0].max_moves = 1
    done = tradeoff(instance, "--plans", "plans", *(f"--output=t.{each}" for each in ("csv", "svg", "html")))
    assert done.returncode == 0
    assert "Changing nothing costs 240.00" in done.stdout
    both = [2, 34, 94, 146]
    assert table(tmp_path / "t.csv") == [
        [0, 0, 0, 240, 0],
        [1, 1, 17, 137, 103],
        [2, *both],
        [3, *both],
        [None, *both],
    ]
    assert "spent on moves" in "".join(ElementTree.parse(tmp_path / "t.svg").getroot().itertext())
    page = (tmp_path / "t.html").read_text()
    assert "It saves 103.00" in page
    assert "&lt;b&gt;=d" in page
    assert NAME not in page
    priced = flexbay("evaluate", "plant.json", "plans/moves-1.json", "--json")
    assert json.loads(priced.stdout)["solution"]["cost"]["total"] == approx(137)


def test_budgets(tradeoff, tmp_path):
    assert tradeoff(two_pairs(), "--budget", 17, "--budget", 11, "--output", "t.csv").returncode == 0
    assert [row[:4] for row in table(tmp_path / "t.csv")] == [
        [0, 0, 0, 240],
        [11, 1, 11, 191],
        [17, 1, 17, 137],
        [None, 2, 34, 94],
    ]


def test_a_limit_that_allows_no_plan_has_an_empty_row(tradeoff, tmp_path):
    grown = two_pairs()
    grown.departments[0].area[:] = [25]
    # A plan with three moves costs only 0.5 more, so the search needs more than its first cycles.
    done = tradeoff(
        grown, "--max-evaluations", 400_000, "--moves", 1, "--output", "t.csv", "--output", "t.html"
    )
    assert "no plan" in done.stdout
    assert "would break limits" in done.stdout
    assert [row[:2] for row in table(tmp_path / "t.csv")] == [[0, None], [1, 1], [None, 2]]


@pytest.mark.parametrize(
    ("fields", "flags", "cause"),
    [
        ({"current_layout": []}, [], "current_layout: The plant has no current layout"),
        ({}, ["--budget", "nan"], "--budget: A budget must be a finite number"),
        ({}, ["--budget", 1, "--moves", 1], "either --budget or --moves"),
        ({}, ["--output", "t.dxf"], ".html"),
    ],
)
def test_refusals(tradeoff, fields, flags, cause):
    done = tradeoff(two_pairs(**fields), *flags)
    assert done.returncode == 2, done.stderr
    assert cause in done.stderr, done.stderr


@pytest.mark.parametrize("seed", [seed for seed in range(14) if random_hall(seed)[0].current_layout])
def test_cost_never_rises_and_each_plan_keeps_its_limit(client, seed):
    instance = random_hall(seed)[0]
    searched = []
    study = Tradeoff(instance, [15, 40] if seed % 2 else usual_moves(instance), are_budgets=bool(seed % 2))
    for _ in study.limits:
        limited, settings = study.next_search(options(max_evaluations=5000))
        searched.append(limited)
        study.add(client.solve(limited, settings))
    costs = [point.cost for point in study.points]
    assert costs == sorted(costs, reverse=True)
    assert costs[-1] < math.inf
    for limited, point in zip(searched, study.points, strict=True):
        if point.cost < math.inf:
            audit(limited, point.result.solution)


def test_a_later_plan_with_few_moves_serves_the_earlier_limits_too(client):
    study = Tradeoff(two_pairs(), [1, 2])
    still = client.solve(*study.next_search(options(max_evaluations=1000)))
    study.add(still)
    one = client.solve(*study.next_search(options(max_evaluations=50_000)))
    for each in still, Result(status=Status.STATUS_NO_SOLUTION_FOUND), one:
        study.add(each)
    assert [point.cost for point in study.points] == approx([240, 137, 137, 137])
