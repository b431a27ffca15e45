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
from flexbay_client.tables.base.mapping import Map
from flexbay_client.tables.write.mapping import map_text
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


TURNED = ",Cut,Bend,Weld\nBend,12,,\nWeld,,7,\nShip,,,9\n"
ROUTES = "part,route\nA,Cut > Weld > Ship\nB,Weld > Ship\n"
BY_QUARTER = "Q1,Cut,Bend,12\nQ1,Weld,Ship,9\nQ2,Cut,Bend,20\nQ2,Weld,Ship,4\n"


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
    "arrows in the corner": (ONE, {"flows": "From → / To ↓" + TURNED}),
    "arrows that undo the corner's order": (ONE, {"flows": "To → / From ↓" + CHART}),
    "senders named above": (ONE, {"flows": ",From department\n" + TURNED}),
    "receivers named beside": (ONE, {"flows": ",,Cut,Bend,Weld\nTo,Bend,12,,\n,Weld,,7,\n,Ship,,,9\n"}),
    "a crossed diagonal": (ONE, {"flows": CHART.replace("-", "XXX")}),
    "a chart that counts from 0": (ONE, {"flows": ",0,1,2,3\n0,0,12,0,0\n1,0,0,7,0\n2,0,0,0,9\n3,0,0,0,0\n"}),
    "a chart without labels below the departments": (
        ONE,
        {"flows": None, "departments": BASE["departments"] + "\n0,12,0,0\n0,0,7,0\n0,0,0,9\n0,0,0,0\n"},
    ),
    "a total without a label, beside a distance": (
        ONE,
        {"flows": "from,to,qty,distance\nCut,Bend,12,5\nBend,Weld,7,6\nWeld,Ship,9,10\n,,28,7\n"},
    ),
    "a month that reads as a unit": (
        TWO,
        {"flows": "from,to,Qty M1,Qty M2\nCut,Bend,12,20\nWeld,Ship,9,4\n"},
    ),
    "such a month in brackets": (
        TWO,
        {"flows": "from,to,Qty (M1),Qty (M2)\nCut,Bend,12,20\nWeld,Ship,9,4\n"},
    ),
    "a volume and a share beside the trips": (
        ONE,
        {"flows": "from,to,Volume m3,Trips %,Trips\nCut,Bend,5,43,12\nBend,Weld,6,25,7\nWeld,Ship,2,32,9\n"},
    ),
    "periods under any header": (TWO, {"flows": "Bucket,from,to,qty\n" + BY_QUARTER}),
    "labels given once, as in a pivot table": (
        TWO,
        {"flows": "period,from,to,qty\nQ1,Cut,Bend,12\n,Weld,Ship,9\nQ2,Cut,Bend,20\n,Weld,Ship,4\n"},
    ),
    "a pair's total below its parts": (
        ONE,
        {
            "flows": "from,to,part,qty\nCut,Bend,A,10\nCut,Bend,B,2\nCut,Bend,Total,12\n"
            "Bend,Weld,A,7\nWeld,Ship,B,9\n"
        },
    ),
    "any word after from and to": (ONE, {"flows": BASE["flows"].replace("from,to", "FROM_LOC,TO_LOC")}),
    "the sum before the departments": (
        ONE,
        {"departments": BASE["departments"].replace("area\n", "area\nWorks,245\n")},
    ),
    "a place beside the machine": (
        ONE,
        {"departments": "Location,Machine,Area\nN1,Cut,50\nN2,Bend,70\nS1,Weld,45\nS2,Ship,80\n"},
    ),
    "the machines within a department": (
        ONE,
        {"departments": "Department,Machines,Area\nCut,2,50\nBend,1,70\nWeld,3,45\nShip,1,80\n"},
    ),
    "a route that goes on to the right": (
        ROUTED,
        routed("part,demand,route,,\nA,30,Cut,Weld,Ship\nB,8,Weld,Ship,\n"),
    ),
    "more operations than headers": (
        ROUTED,
        routed("part,demand,Op 1,Op 2,\nA,30,Cut,Weld,Ship\nB,8,Weld,Ship,\n"),
    ),
    "a note beside whole routes": (
        ROUTED,
        routed("part,demand,route,\nA,30,Cut > Weld > Ship,rush\nB,8,Weld > Ship,\n"),
    ),
    "a route with its times": (
        ROUTED,
        routed("part,route,demand\nA,Cut(3)-Weld (4.5)-Ship(1),30\nB,Weld(2)-Ship(2),8\n"),
    ),
    "operations that are work centres": (
        ROUTED,
        routed("part,step,operation,demand\nA,1,Cut,30\nA,2,Weld,\nA,3,Ship,\nB,1,Weld,8\nB,2,Ship,\n"),
    ),
    "machines' step numbers with a decimal point": (
        ROUTED,
        routed("part,demand,Weld,Cut,Ship\nA,30,2.0,1.0,3.0\nB,8,1.0,,2.0\n"),
    ),
    "times for a batch, and no step column": (
        ROUTED,
        routed(
            "part,machine,hours per batch,demand\nA,Cut,1,30\nA,Weld,1,\nA,Ship,2,\nB,Weld,1,8\nB,Ship,2,\n"
        ),
    ),
    "two numberings that agree": (
        ROUTED,
        routed(
            "part,op,seq,machine,demand\nA,30,3,Ship,30\nA,10,1,Cut,\nA,20,2,Weld,\n"
            "B,10,1,Weld,8\nB,20,2,Ship,\n"
        ),
    ),
    "a quantity beside the demand": (
        ROUTED,
        routed("part,route,Volume,Annual demand\nA,Cut > Weld > Ship,2,30\nB,Weld > Ship,3,8\n"),
    ),
    "a machine's rate, and stock beside the orders": (
        ROUTED,
        routed(
            "part,route,Pieces per hour\nA,Cut > Weld > Ship,60\nB,Weld > Ship,45\n",
            inventory="item,qty\nA,2\nB,700\n",
            Sheet3="item,qty\nA,30\nB,8\n",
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
    assert faults == []
    assert essence(instance) == truth
    assert read_with_its_map(tmp_path, tmp_path) == truth


def read_with_its_map(path, folder):
    (folder / "map.toml").write_text(
        map_text(read_as_far_as_possible([path], Map()).diagnostics, Map()), "utf-8"
    )
    instance, faults, _ = read(path, folder / "map.toml")
    return faults or essence(instance)


REFUSED = {
    "cover the same period: flows (2).csv": {"flows (2)": BASE["flows"]},
    "cover the same period: flows new.csv": {
        "flows": None,
        "flows new": BASE["flows"],
        "flows old": BASE["flows"],
    },
    "has the same flows as the one above it": {"flows": BASE["flows"] + "\n" + BASE["flows"]},
    "By its name, 'flows cost', it holds costs": {"flows": CHART, "flows cost": CHART},
    "whether these columns are periods: 'Later'": {"flows": "from,to,2040,Later\nCut,Bend,1,5\n"},
    "could be in the column 'pallets', or by period in 'Q1' and 'Q2'": {
        "flows": "from,to,pallets,Q1,Q2\nCut,Bend,3,5,8\n"
    },
    "The flows have no amounts": {"flows": "from,to,distance\nCut,Bend,5\n"},
    "The routings have no demand": routed("part,site code,step,machine\nA,77,1,Cut\nA,77,2,Weld\n"),
    "The routings table has no column for part": routed("thing,step,machine,demand\nA,1,Cut,4\nA,2,Weld,\n"),
    "Times or marks give no order": routed("part,demand,Cut,Bend,Weld\nA,4,3,7,2\n"),
    "both have Cut to Bend": {"Sheet4": "part,route,demand\nA,Cut > Bend,12\n"},
    "could be a name, or a total that does not add up": {"departments": BASE["departments"] + "Total,300\n"},
    "is in m, but": {
        "floor": "width (ft),height (ft)\n80,50\n",
        "departments": BASE["departments"].replace("area", "area m2"),
    },
    "A speed must be a length per minute": {"devices": "name,capacity,speed (km/h)\nCart,1,5\n"},
    "are rated E here, but A in C1": {"rel": "Cut,-,A,U,U\nBend,E,-,U,U\nWeld,U,U,-,O\nShip,U,U,O,-\n"},
    "The rows for 'low' and 'high' would be added": {
        "flows": "Scenario,from,to,qty\nlow,Cut,Bend,3\nhigh,Cut,Bend,8\n"
    },
    "The rows for 'Trips' and 'Distance' would be added": {
        "flows": "from,to,what,Q1,Q2\nCut,Bend,Trips,3,4\nCut,Bend,Distance,8,8\n"
    },
    "cell A5: From here, the list repeats all its rows": {
        "flows": BASE["flows"] + BASE["flows"].partition("\n")[2]
    },
    "The flows of '2040' are the sum of those of Q1 and Q2": {
        "flows": f"period,from,to,qty\n{BY_QUARTER}2040,Cut,Bend,32\n2040,Weld,Ship,13\n"
    },
    "could be in the column 'Trips', or by period in 'Trips 2039'": {
        "flows": "from,to,Trips,Trips 2039\nCut,Bend,3,5\n"
    },
    "whether these columns are periods: '1000'": {"flows": "from,to,2040,2041,1000\nCut,Bend,3,5,1\n"},
    "Add a column amount (or": {"flows": "from,to,Product A,Product B\nCut,Bend,3,5\n"},
    "no column that reads as their area": {"departments": BASE["departments"].replace("area", "Area code")},
    "Add a column area": {"departments": BASE["departments"].replace("area", "Area %")},
    "No table of flows was found": {"flows": None, "changeover": CHART},
    "routings have no demand. Add a column": routed(ROUTES, prices="item,2040,2041\nA,2,3\nB,7,8\n"),
    "'Pos' could number the steps": routed("part,Pos,machine,demand\nA,20,Weld,4\nA,10,Cut,\n"),
    "'Alt' gives a part several routes": routed(
        "part,Alt,machine,demand\nA,1,Cut,4\nA,1,Weld,\nA,2,Bend,\nA,2,Weld,\n"
    ),
    "`flexbay init` writes a template": {"floor": None, "departments": None, "flows": CHART},
}


@pytest.mark.parametrize("cause", REFUSED)
def test_it_is_refused_with_its_cause(tmp_path, cause):
    _, faults, _ = read(folder(tmp_path, **REFUSED[cause]))
    assert len(faults) == 1
    assert cause in faults[0]


@pytest.mark.parametrize("name", ["Cut", "Weld", "Ship"])
@pytest.mark.parametrize(
    "text",
    [
        "part,demand,route,,\nA,30,Cut,Weld,Ship\n",
        "part,demand,route\nA,30,Cut > Weld > Ship\n",
        "part,demand,Op 1,Op 2,\nA,30,Cut,Weld,Ship\n",
        "part,demand,1,2,3\nA,30,Cut,Weld,Ship\n",
        "part,demand,Cut,Weld,Ship\nA,30,1,2,3\n",
        "part,demand,Cut,Weld,Ship\nA,30,100,200,300\n",
    ],
)
def test_a_misspelt_step_is_never_dropped(tmp_path, text, name):
    _, faults, _ = read(folder(tmp_path, **routed(text.replace(name, f"{name}d"))))
    assert len(faults) == 1
    assert f"Did you mean {name!r}?" in faults[0] or "must number this part's steps" in faults[0]


def test_a_map_skips_a_note_beside_the_steps(tmp_path):
    folder(tmp_path, **routed("part,demand,route,,,\nA,30,Cut,Weld,Ship,rush\nB,8,Weld,Ship,,\n"))
    assert read(tmp_path)[1] == ["routings.csv, cell F2: There is no department named 'rush'."]
    (tmp_path / "map.toml").write_text(
        '[[table]]\nis = "routings"\nfile = "routings.csv"\ncolumns = {"$F" = "skip"}'
    )
    instance, faults, _ = read(tmp_path, tmp_path / "map.toml")
    assert faults == []
    assert essence(instance) == ROUTED


WARNED = {
    "it holds distances or times": {"flows": f"Trips\n{CHART}\nEntfernungen\n{CHART}"},
    "These flows are symmetric": {"flows": ",Cut,Bend\nCut,,3\nBend,3,\n"},
    "are read as 2 periods: 'a1' and 'b1'": {
        "flows": None,
        "flows_a1": BASE["flows"],
        "flows_b1": BASE["flows"],
    },
    "The flows and the routings add up": {"routings": "part,route,demand\nA,Cut > Bend,12\n"},
    "read as the targets because of 'To / From', but they could be the sources": {
        "flows": "To / From" + CHART
    },
    "in the order of the departments": {"flows": "0,12,0,0\n0,0,7,0\n0,0,0,9\n0,0,0,0\n"},
    "proposes one of 22 × 14. Set yours with --floor": {"floor": None},
    "stand apart and no flow names them": {"departments": BASE["departments"] + "\nShifts,2\n"},
    "by 'To' they could be the targets": {"flows": "To" + CHART},
    "so each pair is counted in both directions": {
        "flows": BASE["flows"] + "Bend,Cut,12\nWeld,Bend,7\nShip,Weld,9\n"
    },
    "rows that differ only in it are added up": {
        "flows": "kind,from,to,qty\nraw,Cut,Bend,3\nscrap,Cut,Bend,1\n"
    },
    "they stand apart and no flow names them: 'Available' and 'Office'": {
        "departments": BASE["departments"] + "Total,245\nAvailable,384\nOffice,20\n"
    },
    "read as a summary and no flow names them: 'Average'": {
        "departments": BASE["departments"] + "Average,61.25\n"
    },
    "sum of the rows next to it and no flow names them: 'Front' and 'Rear'": {
        "departments": "name,area\nFront,120\nCut,50\nBend,70\nRear,125\nWeld,45\nShip,80\n"
    },
    "could count identical machines": {
        "departments": "name,qty,area\nCut,2,50\nBend,1,70\nWeld,1,45\nShip,1,80\n"
    },
    "cell D2: This column has no header": routed("part,demand,route,\nA,30,Cut > Weld > Ship,Weld\n"),
    "It looks like flows, but so does": {"scratch": BASE["flows"]},
}


@pytest.mark.parametrize("doubt", WARNED)
def test_a_doubt_is_said(tmp_path, doubt):
    _, faults, said = read(folder(tmp_path, **WARNED[doubt]))
    assert faults == []
    assert len(said) == 1
    assert doubt in said[0]


def test_ratings_count_once_and_their_reasons_not_at_all(tmp_path):
    chart = ",Cut,Bend,Weld\nCut,,A/2,x\nBend,A,,e\nWeld,1,3,\n"
    instance, faults, _ = read(folder(tmp_path, Relations=chart))
    found = [
        (pair.department, pair.other_department, Rating.Name(pair.rating)[-1]) for pair in instance.closeness
    ]
    assert faults == []
    assert essence(instance) == ONE
    assert found == [("Cut", "Bend", "A"), ("Cut", "Weld", "X"), ("Bend", "Weld", "E")]


def test_like_machines_share_flows_routes_and_ratings(tmp_path):
    tables = {
        "departments": "machine,length,width,count\nCut,5,2,1\nLathe,3,2,2\nMill,4,4,3\n",
        "flows": "from,to,amount,transport cost\nLathe,Mill,60,1.5\n",
        "routings": "part,route,demand,lot size\nA,Cut > Lathe,40,4\n",
        "closeness": "from,to,rating\nCut,Lathe,X\n",
    }
    instance, faults, said = read(folder(tmp_path, **tables))
    lathes = ["Lathe 1", "Lathe 2"]
    mills = ["Mill 1", "Mill 2", "Mill 3"]
    flows = {(one, two): 10 for one in lathes for two in mills} | {("Cut", each): 5 for each in lathes}
    assert faults == []
    assert said == []
    assert essence(instance)[1:] == (
        {"Cut": 10} | dict.fromkeys(lathes, 6) | dict.fromkeys(mills, 16),
        [flows],
    )
    assert [pair.other_department for pair in instance.closeness] == lathes
    assert instance.periods[0].flows[5].transport_cost == 1.5


@pytest.mark.parametrize(
    ("header", "each"), [("machine,qty,area", 50), ("name,qty,area each", 50), ("name,qty,total area", 25)]
)
def test_the_area_of_like_machines(tmp_path, header, each):
    tables = {"departments": f"{header}\nCut,2,50\nBend,1,70\n", "flows": "from,to,qty\nCut,Bend,8\n"}
    instance, faults, said = read(folder(tmp_path, **tables))
    assert faults == []
    assert said == []
    assert essence(instance)[1] == {"Cut 1": each, "Cut 2": each, "Bend": 70}


@pytest.mark.parametrize(
    ("header", "cell"), [("handling time", "0:00:45"), ("handling time (s)", 45), ("Ladezeit", "45 s")]
)
def test_times_become_minutes(tmp_path, header, cell):
    instance, faults, _ = read(
        folder(tmp_path, devices=f"name,capacity,speed,{header},max utilisation\nCart,1,60,{cell},85%\n")
    )
    assert faults == []
    assert instance.devices[0].handling_minutes == approx(0.75)
    assert instance.devices[0].max_utilization == 0.85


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
    (old := book.copy_worksheet(book.active)).sheet_state = "hidden"
    old.title = "flows before"
    book.create_sheet("Fleet").append(["vehicle", "capacity", "speed", "handling time"])
    book["Fleet"].append(["Cart", 1, 60, datetime.time(0, 2, 30)])
    book.save(tmp_path / "erp.xlsx")
    with pytest.warns(UserWarning, match="hidden") as caught:
        instance = read_instance([tmp_path / "erp.xlsx", folder(tmp_path, flows=None)])
    assert essence(instance)[2] == [{("Cut", "Bend"): 12, ("Cut", "Ship"): each} for each in (3, 5)]
    assert instance.devices[0].handling_minutes == 2.5
    assert "[hidden-sheet-skipped]" in str(caught[0].message)
    assert "also reads what is hidden: row 4" in str(caught[1].message)


def outcome(seed, path):
    """Return whether the plant is read. It must be read rightly, also by its own map, or be refused."""
    planner = Planner(seed)
    written = planner.write(path)
    instance, faults, _ = read(written)
    if faults:
        assert all(
            str(written.name) in fault or ".csv" in fault or "was found" in fault for fault in faults
        ), faults
        return False
    assert essence(instance) == planner.truth, (seed, planner.forms)
    assert read_with_its_map(written, path) == planner.truth, (seed, planner.forms)
    return True


@pytest.mark.slow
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
            found = read_instance(given)
            expected = ParseDict(json.loads(path.read_text()), Instance())
        assert essence(found) == essence(expected), given.name
        assert found.docks == expected.docks
        assert found.devices == expected.devices
        assert found.routings == expected.routings
