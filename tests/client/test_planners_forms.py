"""The forms in which planners keep their figures: each is read rightly, or refused with its cause."""

import datetime
import json
import warnings

import openpyxl
import pytest
from google.protobuf.json_format import ParseDict
from pytest import approx

from flexbay.v1 import Instance, Rating
from flexbay_client import read_instance
from flexbay_client.files.instances import read_as_far_as_possible
from flexbay_client.tables.map_writer import map_text
from flexbay_client.tables.maps import Map
from tests.support.planners import Planner, essence
from tests.support.plants import LITERATURE
from tests.support.tables import read

BASE = {
    "floor": "width,height\n24,16\n",
    "departments": "name,area\nCut,50\nBend,70\nWeld,45\nShip,80\n",
    "flows": "from,to,amount\nCut,Bend,12\nBend,Weld,7\nWeld,Ship,9\n",
}
CHAIN = {("Cut", "Bend"): 12, ("Bend", "Weld"): 7, ("Weld", "Ship"): 9}
ONE = (24, 16), {"Cut": 50, "Bend": 70, "Weld": 45, "Ship": 80}, [CHAIN]
TWO = *ONE[:2], [{("Cut", "Bend"): 12, ("Weld", "Ship"): 9}, {("Cut", "Bend"): 20, ("Weld", "Ship"): 4}]
ROUTED = *ONE[:2], [{("Cut", "Weld"): 30, ("Weld", "Ship"): 38}]
CHART = ",Cut,Bend,Weld,Ship\nCut,-,12,,\nBend,,-,7,\nWeld,,,-,9\nShip,,,,-\n"


def folder(path, **changes):
    for name, text in (BASE | changes).items():
        if text is not None:
            (path / f"{name}.csv").write_text(text, encoding="utf-8")
    return path


def routed(text, **others):
    return {"flows": None, "routings": text, **others}


READ = {
    "a code beside the name": (
        ONE,
        {
            "departments": "Dept,Name,Area m2\n1,Cut,50\n2,Bend,70\n3,Weld,45\n4,Ship,80\n",
            "flows": "From dept,To dept,Trips per day\n1,2,12\n2,3,7\nWeld,4,9\n",
        },
    ),
    "Turkish": (
        ONE,
        {
            "floor": "Genişlik;Uzunluk\n24;16\n",
            "departments": BASE["departments"].replace("name,area", "BÖLÜM ADI,ALAN"),
            "flows": BASE["flows"].replace("from,to,amount", "Nereden,Nereye,Sefer Sayısı"),
        },
    ),
    "an area that is a name": (
        ONE,
        {"departments": BASE["departments"].replace("name,area", "Área,Superficie")},
    ),
    "a ceiling": (ONE, {"floor": "Length,24\nWidth,16\nHeight,6\n"}),
    "departments across": (ONE, {"departments": "Department,Cut,Bend,Weld,Ship\nArea,50,70,45,80\n"}),
    "subtotals among departments": (
        ONE,
        {"departments": "name,area\nCut,50\nBend,70\nSubtotal front,120\nWeld,45\nShip,80\nTotal area,245\n"},
    ),
    "a sum without the word": (ONE, {"departments": BASE["departments"] + "Whole shop,245\n"}),
    "a note below": (ONE, {"departments": BASE["departments"] + "\nMeasured in May\n"}),
    "a fence around the text": (ONE, {"departments": f"```csv\n{BASE['departments']}```\n"}),
    "sides beside the area": (
        ONE,
        {"departments": "name,area,width,depth\nCut,50,5,10\nBend,70,7,10\nWeld,45,5,9\nShip,80,8,10\n"},
    ),
    "a price beside the pallets": (
        ONE,
        {"flows": "from,to,unit price,pallets\nCut,Bend,3,12\nBend,Weld,3,7\nWeld,Ship,8,9\n"},
    ),
    "a chart on any sheet": (ONE, {"flows": None, "Tabelle3": CHART}),
    "a chart without its side": (ONE, {"flows": "Cut,Bend,Weld,Ship\n0,12,0,0\n0,0,7,0\n0,0,0,9\n0,0,0,0\n"}),
    "a chart without its top": (ONE, {"flows": "Cut,0,12,0,0\nBend,0,0,7,0\nWeld,0,0,0,9\nShip,0,0,0,0\n"}),
    "numbers in the side's names": (
        ONE,
        {"flows": ",1,2,3,4\n1. Weld,,9,,\n2. Ship,,,,\n3. Cut,,,,12\n4. Bend,7,,,\n"},
    ),
    "a chart whose columns send": (ONE, {"flows": "To\\From,Cut,Bend,Weld\nBend,12,,\nWeld,,7,\nShip,,,9\n"}),
    "a year beside its halves": (TWO, {"flows": "from,to,H1,H2,2040\nCut,Bend,12,20,32\nWeld,Ship,9,4,13\n"}),
    "a plain amount that is the sum": (
        TWO,
        {"flows": "from,to,qty,Q1,Q2\nCut,Bend,32,12,20\nWeld,Ship,13,9,4\n"},
    ),
    "the period before the word": (
        TWO,
        {"flows": "from,to,2040 trips,2041 trips\nCut,Bend,12,20\nWeld,Ship,9,4\n"},
    ),
    "labels that can be nothing else": (TWO, {"flows": "from,to,Ramp,Peak\nCut,Bend,12,20\nWeld,Ship,9,4\n"}),
    "loads and distances by period": (
        TWO,
        {"flows": ",,Loads,,Distance,\nfrom,to,Q1,Q2,Q1,Q2\nCut,Bend,12,20,5,5\nWeld,Ship,9,4,8,8\n"},
    ),
    "year and month, out of order": (
        TWO,
        {
            "flows": "Jahr,Monat,Von,Nach,Menge\n2041,1,Cut,Bend,20\n2040,12,Cut,Bend,12\n"
            "2040,12,Weld,Ship,9\n2041,1,Weld,Ship,4\n"
        },
    ),
    "lists below their periods": (
        TWO,
        {"flows": "Q1\nfrom,to,qty\nCut,Bend,12\nWeld,Ship,9\n\nQ2\nfrom,to,qty\nCut,Bend,20\nWeld,Ship,4\n"},
    ),
    "a header on each page": (
        ONE,
        {"flows": "from,to,qty\nCut,Bend,12\n\nfrom,to,qty\nBend,Weld,7\nWeld,Ship,9\n"},
    ),
    "a route in a cell": (
        ROUTED,
        routed("part,routing,annual demand\nA,Cut-Weld-Ship,30\nB,Weld -> Ship,8\n"),
    ),
    "steps with a prefix": (
        ROUTED,
        routed(
            "Row,Part ID,Op,Machine,Qty\n1,A,OP30,Ship,30\n2,A,OP10,Cut,\n"
            "3,A,OP20,Weld,\n4,B,OP10,Weld,8\n5,B,OP20,Ship,\n"
        ),
    ),
    "demand on any sheet": (
        ROUTED,
        routed("item,op 1,op 2,op 3\nA,Cut,Weld,Ship\nB,Weld,Ship,\n", Sheet9="item,units\nA,30\nB,8\n"),
    ),
}


@pytest.mark.parametrize("form", READ)
def test_it_is_read_and_its_map_reads_the_same(tmp_path, form):
    truth, changes = READ[form]
    instance, faults, _ = read(folder(tmp_path, **changes))
    assert (faults, essence(instance)) == ([], truth)
    assert read_with_its_map(tmp_path, tmp_path) == truth


def read_with_its_map(path, folder):
    (folder / "map.toml").write_text(
        map_text(read_as_far_as_possible([path], Map()).findings, Map()), "utf-8"
    )
    instance, faults, _ = read(path, folder / "map.toml")
    return faults or essence(instance)


REFUSED = {
    "would be added to those of flows (2).csv": {"flows (2)": BASE["flows"]},
    "would be added to those of flows new.csv": {
        "flows": None,
        "flows new": BASE["flows"],
        "flows old": BASE["flows"],
    },
    "has the same flows as that above": {"flows": BASE["flows"] + "\n" + BASE["flows"]},
    "'flows cost' is no period": {"flows": CHART, "flows cost": CHART},
    "'Later' could be a period, or something else": {"flows": "from,to,2040,Later\nCut,Bend,1,5\n"},
    "could be in 'pallets', or by period in 'Q1', 'Q2'": {"flows": "from,to,pallets,Q1,Q2\nCut,Bend,3,5,8\n"},
    "the flows need a column amount": {"flows": "from,to,distance\nCut,Bend,5\n"},
    "the routings have no demand": routed("part,site code,step,machine\nA,77,1,Cut\nA,77,2,Weld\n"),
    "that the routings table needs: part": routed("thing,step,machine,demand\nA,1,Cut,4\nA,2,Weld,\n"),
    "times or marks give no order": routed("part,demand,Cut,Bend,Weld\nA,4,3,7,2\n"),
    "both have Cut to Bend": {"Sheet4": "part,route,demand\nA,Cut > Bend,12\n"},
    "could be a total, though it does not add up": {"departments": BASE["departments"] + "Total,300\n"},
    "is in m, but": {
        "floor": "width (ft),height (ft)\n80,50\n",
        "departments": BASE["departments"].replace("area", "area m2"),
    },
    "a speed is a length per minute": {"devices": "name,capacity,speed (km/h)\nCart,1,5\n"},
    "are rated E here, and A in C1": {"rel": "Cut,-,A,U,U\nBend,E,-,U,U\nWeld,U,U,-,O\nShip,U,U,O,-\n"},
    "`flexbay init` writes a template": {"floor": None, "departments": None, "flows": CHART},
}


@pytest.mark.parametrize("cause", REFUSED)
def test_it_is_refused_with_its_cause(tmp_path, cause):
    _, faults, _ = read(folder(tmp_path, **REFUSED[cause]))
    assert len(faults) == 1
    assert cause in faults[0]


WARNED = {
    "this chart is no period": {"flows": f"Trips\n{CHART}\nEntfernungen\n{CHART}"},
    "the chart is symmetric": {"flows": ",Cut,Bend\nCut,,3\nBend,3,\n"},
    "are read as 2 periods, 'a1', 'b1'": {
        "flows": None,
        "flows_a1": BASE["flows"],
        "flows_b1": BASE["flows"],
    },
    "the flows and the routings add up": {"routings": "part,route,demand\nA,Cut > Bend,12\n"},
    "the rows are read as the targets, but they could be the sources": {"flows": "To / From" + CHART},
    "in the order of the departments": {"flows": "0,12,0,0\n0,0,7,0\n0,0,0,9\n0,0,0,0\n"},
    "so one of 22 × 14 is proposed; set yours with --floor": {"floor": None},
    "stand apart and no flow names them": {"departments": BASE["departments"] + "\nShifts,2\n"},
    "it looks like flows, but so does": {"scratch": BASE["flows"]},
}


@pytest.mark.parametrize("doubt", WARNED)
def test_a_doubt_is_said(tmp_path, doubt):
    _, faults, said = read(folder(tmp_path, **WARNED[doubt]))
    assert (faults, len(said)) == ([], 1)
    assert doubt in said[0]


def test_ratings_count_once_and_their_reasons_not_at_all(tmp_path):
    chart = ",Cut,Bend,Weld\nCut,,A/2,x\nBend,A,,e\nWeld,1,3,\n"
    instance, faults, _ = read(folder(tmp_path, Relations=chart))
    found = [
        (each.department, each.other_department, Rating.Name(each.rating)[-1]) for each in instance.closeness
    ]
    assert (faults, essence(instance)) == ([], ONE)
    assert found == [("Cut", "Bend", "A"), ("Cut", "Weld", "X"), ("Bend", "Weld", "E")]


def test_like_machines_share_flows_routes_and_ratings(tmp_path):
    tables = {
        "departments": "machine,length,width,count\nCut,5,2,1\nLathe,3,2,2\nMill,4,4,3\n",
        "flows": "from,to,amount,transport cost\nLathe,Mill,60,1.5\n",
        "routings": "part,route,demand,lot size\nA,Cut > Lathe,40,4\n",
        "closeness": "from,to,rating\nCut,Lathe,X\n",
    }
    instance, faults, said = read(folder(tmp_path, **tables))
    lathes, mills = ["Lathe 1", "Lathe 2"], ["Mill 1", "Mill 2", "Mill 3"]
    flows = {(one, two): 10 for one in lathes for two in mills} | {("Cut", each): 5 for each in lathes}
    assert (faults, said) == ([], [])
    assert essence(instance)[1:] == (
        {"Cut": 10} | dict.fromkeys(lathes, 6) | dict.fromkeys(mills, 16),
        [flows],
    )
    assert [each.other_department for each in instance.closeness] == lathes
    assert instance.periods[0].flows[5].transport_cost == 1.5


@pytest.mark.parametrize(
    ("header", "cell"), [("handling time", "0:00:45"), ("handling time (s)", 45), ("Ladezeit", "45 s")]
)
def test_times_become_minutes(tmp_path, header, cell):
    instance, faults, _ = read(
        folder(tmp_path, devices=f"name,capacity,speed,{header},max utilisation\nCart,1,60,{cell},85%\n")
    )
    assert (faults, instance.devices[0].handling_minutes, instance.devices[0].max_utilization) == (
        [],
        approx(0.75),
        0.85,
    )


def test_merged_and_hidden_parts_of_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in (
        ["From", "To", "Pallets"],
        [None, None, 2040, 2041],
        ["Cut", "Bend", 12],
        [None, "Ship", 3, 5],
    ):
        book.active.append(row)
    for span in ("A1:A2", "B1:B2", "C1:D1", "C3:D3", "A3:A4"):
        book.active.merge_cells(span)
    book.active.row_dimensions[4].hidden = True
    (old := book.copy_worksheet(book.active)).sheet_state, old.title = "hidden", "flows before"
    book.create_sheet("Fleet").append(["vehicle", "capacity", "speed", "handling time"])
    book["Fleet"].append(["Cart", 1, 60, datetime.time(0, 2, 30)])
    book.save(tmp_path / "erp.xlsx")
    with pytest.warns(UserWarning, match="hidden") as caught:
        instance = read_instance([tmp_path / "erp.xlsx", folder(tmp_path, flows=None)])
    assert essence(instance)[2] == [{("Cut", "Bend"): 12, ("Cut", "Ship"): each} for each in (3, 5)]
    assert instance.devices[0].handling_minutes == 2.5
    assert [
        "the sheet is hidden" in str(caught[0].message),
        "row 4 is hidden, and is read" in str(caught[1].message),
    ] == [True] * 2


def outcome(seed, path):
    """Return whether the plant is read. It must be read rightly, also by its own map, or be refused."""
    planner = Planner(seed)
    written = planner.write(path)
    instance, faults, _ = read(written)
    if faults:
        assert all(str(written.name) in each or ".csv" in each or "there is" in each for each in faults), (
            faults
        )
        return False
    assert essence(instance) == planner.truth, (seed, planner.forms)
    assert read_with_its_map(written, path) == planner.truth, (seed, planner.forms)
    return True


def test_a_random_mix_of_forms_is_read_rightly_or_refused(tmp_path_factory):
    outcomes = [outcome(seed, tmp_path_factory.mktemp("mix")) for seed in range(250)]
    assert sum(outcomes) >= 0.8 * len(outcomes)


def test_the_collected_cases_read_as_expected():
    cases = LITERATURE.parent / "spreadsheets"
    if not cases.is_dir():
        pytest.skip("the collected spreadsheets are not beside this checkout")
    for path in sorted(cases.glob("*.expected.json")):
        (given,) = (
            each
            for each in cases.iterdir()
            if each.name.split(".")[:1] == path.name.split(".")[:1] and "expected" not in each.name
        )
        with warnings.catch_warnings(action="ignore"):
            found, expected = read_instance(given), ParseDict(json.loads(path.read_text()), Instance())
        assert essence(found) == essence(expected), given.name
        assert (found.docks, found.devices, found.routings) == (
            expected.docks,
            expected.devices,
            expected.routings,
        )
