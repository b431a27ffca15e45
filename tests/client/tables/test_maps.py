"""A map settles once what the vocabulary cannot know."""

import pytest

from flexbay_client import InputError
from tests.client.tables.test_planners_forms import BASE, CHAIN, CHART, ONE, folder, read_with_its_map
from tests.support.planners import essence
from tests.support.tables import read

POLISH = """
floor = "24x16"

[[table]]
is = "departments"
file = "działy.csv"
columns = { "Dział" = "name", "Powierzchnia" = "area" }

[[table]]
is = "flows"
file = "eksport_2040-05.csv"
at = "A1"
columns = { "Skąd" = "source", "Dokąd" = "target", "Ilość" = "amount", "Cena" = "skip" }
"""


def mapped(path, text, **changes):
    (path / "map.toml").write_text(text, encoding="utf-8")
    return read(folder(path, **changes), path / "map.toml")


@pytest.mark.parametrize("name", ["eksport_2040-05", "eksport_2040-06", "anything"])
def test_next_months_export_is_read_in_any_language_though_it_has_moved(tmp_path, name):
    flows = "Raport\n\nCena,Ilość,Dokąd,Skąd\n5,12,Bend,Cut\n5,7,Weld,Bend\n5,9,Ship,Weld\n"
    tables = {"działy": BASE["departments"].replace("name,area", "Dział,Powierzchnia"), name: flows}
    instance, faults, said = mapped(tmp_path, POLISH, **dict.fromkeys(BASE) | tables)
    assert faults == []
    assert said == []
    assert essence(instance) == ONE


def test_a_column_that_the_map_needs_and_that_is_gone_is_a_fault(tmp_path):
    tables = {"działy": "Dział,Powierzchnia\nCut,5\n", "eksport_2040-05": "Skąd,Dokąd,Sztuki\nCut,Cut,1\n"}
    (fault,) = mapped(tmp_path, POLISH, **dict.fromkeys(BASE) | tables)[1]
    assert "has no column 'Ilość', but map.toml, table 2 names it" in fault


DOUBLED = {pair: 2 * amount for pair, amount in CHAIN.items()}
SETTLED = {
    'is = "skip"\nfile = "flows (2).csv"': ({"flows (2)": BASE["flows"]}, [CHAIN]),
    'is = "flows"\nfile = "flows (2).csv"\nadd = true': ({"flows (2)": BASE["flows"]}, [DOUBLED]),
    'is = "flows"\nfile = "x.csv"\nperiod = "Q2"': (
        {"flows": None, "flows Q1": CHART, "x": CHART},
        [CHAIN] * 2,
    ),
    'is = "flows"\nfile = "flows.csv"\nhalf = true': (
        {"flows": ",Cut,Bend\nCut,,3\nBend,3,\n"},
        [{("Cut", "Bend"): 3}],
    ),
    'is = "flows"\nfile = "flows.csv"\nrows_are = "sources"': ({"flows": "To / From" + CHART}, [CHAIN]),
    'is = "departments"\nfile = "dep*"\nskip_rows = ["total"]': (
        {"departments": BASE["departments"] + "Total,300\n"},
        [CHAIN],
    ),
    'is = "flows"\nfile = "flows.csv"\nonly = { Scenario = "low", plant = [10, 20] }': (
        {"flows": "Scenario,Plant,from,to,qty\nlow,10,Cut,Bend,3\nhigh,10,Cut,Bend,8\nlow,30,Cut,Ship,1\n"},
        [{("Cut", "Bend"): 3}],
    ),
    'is = "flows"\ncolumns = { "Product A" = "amount", "Product B" = "amount" }\nfile = "flows.csv"': (
        {"flows": "from,to,Product A,Product B\nCut,Bend,10,2\nBend,Weld,,7\nWeld,Ship,9,\n"},
        [CHAIN],
    ),
    'is = "flows"\nfile = "flows.csv"\nhalf = true # of a list': (
        {"flows": BASE["flows"] + "Bend,Cut,12\nWeld,Bend,7\nShip,Weld,9\n"},
        [CHAIN],
    ),
    'is = "routings"\nfile = "r.csv"\nvalues = { demand = 6 }': (
        {"flows": None, "r": "part,route\nA,Cut > Weld\n"},
        [{("Cut", "Weld"): 6}],
    ),
    'is = "flows"\nfile = "flows.csv"\nheader = false\n'
    'columns = { "$A" = "source", "$B" = "target", "$C" = "amount" }': (
        {"flows": BASE["flows"].partition("\n")[2]},
        [CHAIN],
    ),
}


@pytest.mark.parametrize("entry", SETTLED)
def test_a_doubt_is_settled(tmp_path, entry):
    changes, flows = SETTLED[entry]
    instance, faults, said = mapped(tmp_path, f"[[table]]\n{entry}", **changes)
    assert faults == []
    assert said == []
    assert essence(instance) == (*ONE[:2], flows)


def test_a_chart_of_costs_for_each_flow(tmp_path):
    costs = CHART.replace("12", "0.5")
    instance, faults, _ = mapped(
        tmp_path, '[[table]]\nis = "flow_costs"\nfile = "flows cost.csv"', **{"flows cost": costs}
    )
    assert faults == []
    assert [flow.transport_cost for flow in instance.periods[0].flows] == [0.5, 7, 9]


@pytest.mark.parametrize("flows", [CHART, BASE["flows"]])
def test_an_area_for_departments_that_only_the_flows_name(tmp_path, flows):
    instance, faults, _ = mapped(tmp_path, "area = 30", departments=None, flows=flows)
    assert faults == []
    assert essence(instance) == (ONE[0], dict.fromkeys(ONE[1], 30), [CHAIN])


def test_an_area_for_departments_that_are_listed_without_one(tmp_path):
    listed = "id,name\n1,Cut\n2,Bend\n3,Weld\n4,Ship\n5,Office\n"
    instance, faults, _ = mapped(tmp_path, "area = 30", departments=listed)
    assert faults == []
    assert essence(instance)[1] == dict.fromkeys([*ONE[1], "Office"], 30)
    assert essence(mapped(tmp_path, "area = 30")[0]) == ONE


@pytest.mark.parametrize(
    ("only", "cause"),
    [('{ Plant = "A" }', "has no column 'Plant'"), ('{ from = "Saw" }', "No row has 'Saw'")],
)
def test_rows_cannot_be_chosen_by_what_is_not_there(tmp_path, only, cause):
    (fault,) = mapped(tmp_path, f'[[table]]\nis = "flows"\nfile = "flows.csv"\nonly = {only}')[1]
    assert cause in fault


def test_a_header_of_two_rows_beside_a_title(tmp_path):
    sheet = "Works,,Department,Area\n,,,m2\n" + "".join(f",,{name},{area}\n" for name, area in ONE[1].items())
    instance, faults, _ = read(folder(tmp_path, departments=None, Data=sheet))
    assert faults == []
    assert essence(instance) == ONE
    assert read_with_its_map(tmp_path, tmp_path) == ONE


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[[table]\n", "is not valid TOML"),
        ('flor = "1x1"', "Did you mean 'floor'"),
        ('floor = "wide"', "must be two sides"),
        ("area = nan", "must be a number"),
        ("table = [1]", "needs the setting `is`"),
        ('[[table]]\nis = "flow"', "'is' must be floor, periods"),
        ('[[table]]\nis = "flows"\nat = "here"', "must be a cell"),
        ('[[table]]\nis = "flows"\ncolumns = { a = "sorce" }', "Did you mean 'source'"),
        ('[[table]]\nis = "flows"\ncolumns = { a = "source [x]" }', "cannot be read"),
        ('[[table]]\nis = "flows"\ncolumns = { a = 1 }', "must be text"),
    ],
)
def test_a_faulty_map_names_its_cause(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        mapped(tmp_path, text)


def test_a_table_that_is_gone_is_a_fault(tmp_path):
    (fault,) = mapped(tmp_path, '[[table]]\nis = "devices"\nfile = "trucks.csv"')[1]
    assert (
        fault == "map.toml, table 1: No such table is found in the file 'trucks.csv'."
        " Correct this entry of the map, or remove it."
    )
