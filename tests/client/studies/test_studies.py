import csv
from xml.etree import ElementTree

import pytest
from pytest import approx

from flexbay_client import read_instance
from flexbay_client.files.json_messages import to_json
from tests.support.plants import CART, three_rooms
from tests.support.servers import flexbay


@pytest.fixture
def study(tmp_path, server):
    """Runs a study on the three rooms with a cart, and returns its CSV rows and its chart's text."""

    def run(command, *flags):
        plant = tmp_path / "p.json"
        table = tmp_path / "t.csv"
        chart = tmp_path / "c.svg"
        plant.write_text(to_json(three_rooms(name="=1+1<b>", devices=[CART])))
        done = flexbay(
            command, plant, *flags, "--server", server.address, "--output", table, "--output", chart
        )
        assert done.returncode == 0, done.stderr
        with table.open(newline="") as file:
            return list(csv.DictReader(file)), "".join(ElementTree.parse(chart).getroot().itertext())

    return run


def test_compare(study):
    rows, chart = study("compare", "--seeds", 2, "--max-evaluations", 2000)
    assert [(row["instance"], row["algorithm"], row["fleet"]) for row in rows] == [
        ("'=1+1<b>", name, "1 cart") for name in ("auto", "hga", "hsa", "pso")
    ]
    assert [float(rows[0][name]) for name in ("best", "mean_pct", "distance_carried")] == approx(
        [110 + 2 * 13 * 4 / 3, 0, 8 / 3]
    )
    assert "=1+1<b>" in chart


def test_sensitivity_reports_effects_and_no_noise(study):
    rows, chart = study("sensitivity", "--change", 20, "--seeds", 2, "--max-evaluations", 2000)
    cases = {(row["parameter"], float(row["change_pct"])): row for row in rows}
    assert float(cases["purchase_cost", 20]["cost_change_pct"]) == approx(100 * 20 / (110 + 2 * 13 * 4 / 3))
    assert [float(cases["idle_cost", 20][name]) for name in ("cost_change_pct", "runs_with_new_layout")] == [
        0,
        0,
    ]
    assert "need an area" in cases["width", -20]["infeasible_because"]
    assert "infeasible" in chart


def test_tune(study):
    rows, chart = study("tune", "--algorithm", "hsa", "--seeds", 1, "--sweep", "cooling_rate=0.9,0.5")
    assert [(row["parameter"], row["value"]) for row in rows] == [
        ("cooling_rate", "0.5"),
        ("cooling_rate", "0.9"),
    ]
    assert "cooling_rate" in chart


def test_a_preset_says_that_it_is_a_look_alike(tmp_path):
    assert flexbay("generate", "--preset", "P20", "--output", tmp_path / "p.json").returncode == 0
    instance = read_instance(tmp_path / "p.json")
    assert len(instance.departments) == 24
    assert len(instance.periods) == 2
    assert "look-alike" in instance.name
