"""Alternative machines, grouped dates, units, and the guesses that are not made."""

import re
import tomllib

import pytest
from pytest import approx

from flexbay.v1 import Rating
from flexbay_client.tables.base.mapping import Map
from flexbay_client.tables.base.vocabulary import token_texts
from flexbay_client.tables.write.mapping import map_text
from tests.support.exports import Export

ROUTES = "part,route\nGate,Cut > Weld > Ship\nRail,Weld > Ship\n"
DEMAND = "part,demand\nGate,30\nRail,8\n"
FLOWS = {"Cut>Weld": 30, "Weld>Ship": 38}
LIST = "from,to,amount\nCut,Weld,30\nWeld,Ship,38\n"

SHARED = {
    "part,step,machine,demand\nA,1,Cut,60\nA,1,Bend,\nA,2,Ship,\n": (30, 30),
    "part,step,machine,demand,share\nA,1,Cut,60,25%\nA,1,Bend,,75%\nA,2,Ship,,\n": (15, 45),
    "part,step,machine,demand,Split\nA,1,Cut,60,10\nA,1,Bend,,90\nA,2,Ship,,100\n": (6, 54),
    'part,step,machine,demand\nA,1,"Cut, Bend",60\nA,2,Ship,\n': (30, 30),
    "part,route,demand\nA,Cut | Bend > Ship,60\n": (30, 30),
    "part,op 1,op 2,op 3,demand\nA,Cut or Bend,Bend/Cut,Ship,60\n": (30, 30),
}


@pytest.mark.parametrize("routings", SHARED)
def test_alternative_machines_share_their_step(tmp_path, routings):
    cut, bent = SHARED[routings]
    assert Export(tmp_path, routings=routings).flows == approx({"Cut>Ship": cut, "Bend>Ship": bent})


def test_an_alternative_may_be_several_identical_machines(tmp_path):
    departments = "name,area,count\nCut,50,2\nBend,70,1\nShip,80,1\n"
    flows = Export(
        tmp_path, departments=departments, routings="part,route,demand\nA,Cut|Bend > Ship,60\n"
    ).flows
    assert flows == {"Cut 1>Ship": 15, "Cut 2>Ship": 15, "Bend>Ship": 30}


def test_shares_must_be_whole_and_two_routes_are_no_alternatives(tmp_path):
    shares = "part,step,machine,demand,share\nA,1,Cut,60,0.5\nA,1,Bend,,0.2\nA,2,Ship,,\n"
    assert "cell E2" in Export(tmp_path, routings=shares).errors["shares-incomplete"]
    plants = "part,Plant,step,machine,demand\nA,N,1,Cut,6\nA,N,2,Weld,\nA,S,1,Bend,\nA,S,2,Coat,\n"
    assert "'Plant'" in Export(tmp_path, routings=plants).errors["several-routes"]


BY_QUARTER = {"Q4 2030": {"Weld>Ship": 12}, "Q1 2031": {}, "Q2 2031": {"Weld>Ship": 7}}
GROUPED = {
    "dates of orders": {
        "routings": ROUTES,
        "orders": "part,Due on,qty\nRail,28.06.2031,7\nRail,02.10.2030,5\nRail,20.12.2030,7\n",
    },
    "a column for each month": {
        "routings": ROUTES,
        "orders": "part,Oct 2030,Dec 2030,Feb 2031,Jun 2031\nRail,5,7,0,7\n",
    },
    "months beside the routings": {
        "routings": "part,route,2030-10,2030-11,2031-01,2031-06\nRail,Weld > Ship,,12,,7\n"
    },
    "weeks of flows": {"flows": "week,from,to,loads\n2030-W40,Weld,Ship,12\n2031-W26,Weld,Ship,7\n"},
    "a list for each month": {
        f"flows {month}": f"from,to,loads\nWeld,Ship,{loads}\n"
        for month, loads in (("2030-10", 5), ("2030-11", 7), ("2031-06", 7))
    },
    "the dates of the orders of operations": {
        "operations": "Order,Op,Machine\n1,1,Weld\n1,2,Ship\n2,1,Weld\n2,2,Ship\n",
        "orders": "Order,Start date,Qty\n1,2030-10-01,12\n2,2031-06-30,7\n",
    },
}


@pytest.mark.parametrize("form", GROUPED)
def test_dates_are_grouped_into_periods(tmp_path, form):
    read = Export(tmp_path, 'periods = "quarter"', **GROUPED[form])
    assert read.flows_by_period == BY_QUARTER
    assert "period-covered-in-part" not in read.warnings


def test_a_period_that_the_dates_cover_only_in_part_gets_a_warning(tmp_path):
    flows = "date,from,to,loads\n2031-01-02,Cut,Weld,1\n2031-02-11,Cut,Weld,2\n"
    read = Export(tmp_path, 'periods = "month"', flows=flows)
    assert list(read.flows_by_period) == ["2031-01", "2031-02"]
    assert "'2031-02' only from 2031-02-01 to 2031-02-11" in read.warnings["period-covered-in-part"]
    assert list(Export(tmp_path, 'periods = "year"').flows_by_period) == ["2031"]


def test_dates_that_could_be_read_in_two_ways_are_asked_about(tmp_path):
    flows = "date,from,to,loads\n01/02/2031,Cut,Weld,1\n01/03/2031,Cut,Weld,2\n"
    assert "date-order-open" in Export(tmp_path, 'periods = "month"', flows=flows).errors
    assert list(Export(tmp_path, 'periods = "month"\ndates = "month first"').flows_by_period) == ["2031-01"]


def test_quantities_in_different_units_are_added_only_as_loads(tmp_path):
    flows = "item,from,to,qty,unit\nBar,Cut,Weld,900,KG\nGate,Weld,Ship,3,PAL\nPin,Cut,Weld,80,pcs\n"
    assert "'KG', 'PAL' and 'pcs'" in Export(tmp_path, flows=flows).errors["quantity-units-differ"]
    read = Export(tmp_path, "per_load = { kg = 300, pal = 1, ea = 40 }")
    assert read.flows == {"Cut>Weld": 5, "Weld>Ship": 3}
    assert read.diagnostics.part_loads["Cut", "Weld"] == {"Bar": 3, "Pin": 2}


def test_demand_without_a_routing_is_left_out_with_its_share(tmp_path):
    read = Export(tmp_path, routings=ROUTES, orders=DEMAND + "Nut,100\nRial,4\nnut,10\n")
    assert read.flows == FLOWS
    assert "It is 75% of all units. This concerns 'Nut' and 'Rial'." in read.warnings["demand-left-out"]
    assert len(read.diagnostics.warnings) == 1
    assert read.used_shares == {"units": 0.25, "parts": 1}
    assert "demand-matches-no-routing" in Export(tmp_path, orders="part,demand\nNut,100\n").errors


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("ReleasedQty", "released qty"),
        ("WOQty", "wo qty"),
        ("workcenter_id", "workcenter id"),
        ("ORDERQTY", "order qty"),
    ],
)
def test_joined_headers_are_split_into_words(header, words):
    assert token_texts(header) == words.split()


NOT_GUESSED = {
    "rejects beside the quantity": {
        "routings": ROUTES,
        "orders": "Order no,Item,ScrapQty,ScheduledQty\n1,Gate,2,30\n2,Rail,1,8\n",
    },
    "a row of an item master": {
        "routings": ROUTES,
        "list": DEMAND,
        "master": "key,text,kind,base,days\nG,Gate,Product,M,12\nR,Rail,Material,M,3\nB,Bar,Raw,M,5\n",
    },
    "the sizes of products": {
        "flows": LIST,
        "departments": None,
        "export 1": "Name,Size\nWide gate,36\nSlim gate,24\n",
        "export 2": "Name,Area\nCut,50\nWeld,45\nShip,80\n",
    },
    "steps out of order under a joined header": {
        "routings": "ItemNo,OpSequenceNo,WorkCentreCode\nGate,3,Ship\nGate,1,Cut\nGate,2,Weld\nRail,1,Weld\nRail,2,Ship\n",
        "orders": DEMAND,
    },
    "a row of areas in the chart": {
        "departments": None,
        "flows": ",Cut,Weld,Ship\nArea m2,50,45,80\nCut,,30,\nWeld,,,38\nShip,,,\n",
    },
}


@pytest.mark.parametrize("case", NOT_GUESSED)
def test_what_only_looks_like_a_figure_of_the_plant_is_not_taken_for_one(tmp_path, case):
    read = Export(tmp_path, **NOT_GUESSED[case])
    assert read.flows == FLOWS
    assert {(entry.name, *entry.area) for entry in read.instance.departments} >= {("Cut", 50), ("Ship", 80)}


def test_rejects_alone_are_no_demand(tmp_path):
    read = Export(tmp_path, routings=ROUTES, orders="Order,Item,Rejected\n1,Gate,2\n2,Rail,1\n")
    assert "demand-column-missing" in read.errors


def test_a_table_below_the_routings_gives_no_departments(tmp_path):
    routings = (
        "Item,Op 1,Op 2,Op 3\nGate,Cut,Weld,Ship\nRail,Weld,Ship,\n\nItem,Finish,Colour\nGate,matt,red\n"
    )
    read = Export(tmp_path, "area = 30", departments=None, routings=routings, orders=DEMAND)
    assert read.flows == FLOWS
    assert len(read.instance.departments) == 3


@pytest.mark.parametrize("header", ["", "Area\n"])
def test_a_lone_column_of_areas_gives_numbered_departments(tmp_path, header):
    tables = {"departments": None, "sizes": header + "50\n45\n80\n", "flows": "0,30,0\n0,0,38\n0,0,0\n"}
    read = Export(tmp_path, **tables)
    assert read.flows == {"1>2": 30, "2>3": 38}
    assert [entry.area[0] for entry in read.instance.departments] == [50, 45, 80]
    assert Export(tmp_path, map_text(read.diagnostics, Map()), **tables).instance == read.instance


@pytest.mark.parametrize("chart", ["Cut,,E,X\nWeld,U,,U\nShip,U,U,\n", "Cut,,U,U\nWeld,E,,U\nShip,X,U,\n"])
def test_a_half_of_a_relationship_chart_that_is_all_u_is_filler(tmp_path, chart):
    read = Export(tmp_path, closeness=",Cut,Weld,Ship\n" + chart)
    assert read.errors == {}
    assert [Rating.Name(pair.rating)[-1] for pair in read.instance.closeness] == ["E", "X", "U"]


def test_a_map_serves_the_next_quarters_export(tmp_path):
    first = Export(tmp_path, routings=ROUTES, orders="part,Q1 2031,Q2 2031,Total\nRail,1,2,3\n")
    later = Export(
        tmp_path, map_text(first.diagnostics, Map()), orders="part,Q2 2031,Q3 2031,Total\nRail,2,4,6\n"
    )
    assert later.flows_by_period == {"Q2 2031": {"Weld>Ship": 2}, "Q3 2031": {"Weld>Ship": 4}}
    assert "column-not-recognised" not in later.warnings


QUESTIONS = {
    'likely to be "demand", "demand [Open qty]", "units_per_load" or "skip".\n"Open qty"': {
        "routings": ROUTES,
        "orders": "part,Open qty,Firm qty\nGate,1,2\nRail,5,3\n",
    },
    'likely to be "units_per_load" or "skip".\n"Pcs/box"': {
        "routings": "part,route,Pcs/box\nGate,Cut > Weld,12\n",
        "orders": DEMAND,
    },
    'What does this table hold?\n#   is = "flows"  # Then give one of its columns the meaning "target".': {
        "flows": LIST,
        "export": "From,Wohin,Trips\nCut,Weld,3\nCut,Ship,1\n",
    },
    'How much of each unit makes one load?\n#   per_load = { "KG" = 1, "EA" = 1 }': {
        "flows": "from,to,qty,uom\nCut,Weld,9,KG\nWeld,Ship,3,EA\n"
    },
}


@pytest.mark.parametrize("question", QUESTIONS)
def test_the_map_asks_with_the_likely_answers(tmp_path, question):
    read = Export(tmp_path, **QUESTIONS[question])
    text = map_text(read.diagnostics, Map())
    assert question in re.sub(r"\n# (?=[^ ])(?!QUESTION)", " ", text)
    assert text.count("QUESTION") == read.diagnostics.question_count
    assert tomllib.loads(text)["table"]


def test_a_row_with_other_gaps_than_the_one_above_begins_no_table(tmp_path):
    steps = (
        "RTE,SEQ,FAM,PTIME,PTPER,BMIN,BMAX,IVL,IVLU,REM\n"
        "r_1,1,Oven_1,440.4,per_batch,75,100,,,Oven\n"
        "r_1,2,Bath_8,1.14,per_piece,,,0.855,min,Bath\n"
        "r_1,3,Gauge_2,29.88,per_lot,,,,,Gauge\n"
        "r_1,4,Oven_1,12.5,per_batch,75,100,,,Oven\n"
    )
    read = Export(tmp_path, flows="from,to,amount\nCut,Weld,5\n", steps=steps)
    tables = [table for table in read.diagnostics.detected_tables if table.sheet.file.endswith("steps.csv")]
    assert [(table.top, table.bottom) for table in tables] == [(0, 5)]
