"""The reports show which parts make each flow, and what was left out."""

import io

import openpyxl
import pytest

from flexbay_client.reports.flow_makeup import flow_makeups
from flexbay_client.reports.formatting import brief_amount
from flexbay_client.reports.heat_map import SHADES, heat_map
from flexbay_client.reports.pages.page import html_page
from flexbay_client.reports.workbook import result_workbook
from flexbay_client.tables.write.import_report import import_report
from tests.support.calls import evaluate
from tests.support.exports import Export
from tests.support.plants import layout
from tests.support.servers import flexbay

HOSTILE = "=1+<b>1"
TABLES = {
    "floor": "width,height\n6,4\n",
    "departments": "name,area\na,8\nb,8\nc,8\n",
    "routings": f"part,route\nGate,b > c\n{HOSTILE},a > b\nPin,a\n",
    "bom": f"parent,component,qty\nGate,{HOSTILE},3\nGate,Pin,1\n",
    "orders": "part,Q1,Q2\nGate,4,6\nGlue,30,0\n",
}


@pytest.fixture
def planned(tmp_path):
    read = Export(tmp_path, **TABLES)
    result = evaluate(read.instance, layout("ab|c", "ab|c"))
    return read.instance, result, import_report(read.instance, read.diagnostics)


def test_each_flow_lists_its_largest_parts(planned):
    instance, _, report = planned
    assert flow_makeups(instance, report) == [
        ("a", "b", 40, [(HOSTILE, 30, 0.75), ("Pin", 10, 0.25)]),
        ("b", "c", 10, [("Gate", 10, 1)]),
    ]


def test_the_heat_map_keeps_the_busiest_departments(planned):
    instance, _, report = planned
    chart = heat_map(instance, flow_makeups(instance, report), limit=2)
    assert (chart.names, chart.hidden_count) == (["a", "b"], 1)
    assert [[cell and cell.colour for cell in row] for row in chart.rows] == [
        [None, SHADES[-1]],
        [None, None],
    ]
    assert list(map(brief_amount, (0.25, 999.7, 36_449, 1.2e6))) == ["0.25", "1k", "36.4k", "1.2M"]


def test_the_page_has_the_chart_the_parts_and_the_reservation(planned):
    page = html_page(*planned)
    assert "only 25% of the demand became flow" in page
    assert "From-to chart" in page
    assert "=1+&lt;b&gt;1 75%, Pin 25%" in page
    assert HOSTILE not in page


def test_the_workbook_has_them_too(planned):
    book = openpyxl.load_workbook(io.BytesIO(result_workbook(*planned)))
    assert list(book["from_to_chart"].values)[1:3] == [("a", None, 40, None), ("b", None, None, 10)]
    assert list(book["flow_parts"].values)[1] == ("a", "b", HOSTILE, 30, 0.75)
    assert book["flow_parts"]["C2"].data_type == "s"
    assert any("only 25% of the demand" in str(row[-1]) for row in book["summary"].values)


def test_check_does_not_just_say_valid_if_much_was_left_out(tmp_path, server):
    Export(tmp_path, **TABLES | {"orders": "part,Date,qty\nGate,2031-01-02,10\nGlue,2031-06-30,30\n"})
    done = flexbay("check", tmp_path, "--periods", "quarter", FLEXBAY_SERVER=server.address)
    assert done.returncode == 0
    assert "30 left out: parts without a routing ('Glue')" in done.stdout
    assert "Q1 2031: area 24 (100% of the floor), flow 50" in done.stdout
    assert done.stdout.splitlines()[-1].startswith("The instance is valid, but only 25% of the demand became")
