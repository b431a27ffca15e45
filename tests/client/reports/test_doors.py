import collections
import io
from xml.etree import ElementTree

import ezdxf
import openpyxl
import pytest
from pytest import approx

from flexbay.v1 import PeriodPlan, Result
from flexbay_client import read_instance
from flexbay_client.files.instance_writer import write_instance
from flexbay_client.reports.new_aisles import listed_aisles
from flexbay_client.reports.outputs import FORMATS
from flexbay_client.reports.pictures.door_marks import door_marks
from flexbay_client.reports.plan_warnings import warning_lines
from flexbay_client.reports.verdicts import saving_text
from flexbay_client.tables.write.import_report import NOTHING_READ
from tests.client.spur_hall import FAR, HANDLING, SPUR, SPUR_COST, TOTAL, spur_hall, spur_layout
from tests.support.calls import evaluate
from tests.support.halls import drawing, hall, rectangle, square


@pytest.fixture(scope="module")
def plan(client):
    return spur_hall(), client.evaluate(spur_hall(), spur_layout())


def test_the_picture_has_the_new_aisle_in_the_plan_but_not_today(plan):
    root = ElementTree.fromstring(FORMATS[".svg"](*plan, NOTHING_READ))
    floors = [child for child in root if child.tag.endswith("}g")]
    today, planned = (collections.Counter(node.get("class") for node in floor.iter()) for floor in floors)
    assert [today[name] for name in ("aisle", "new-aisle", "door")] == [1, 0, 2]
    assert [planned[name] for name in ("aisle", "new-aisle", "door")] == [1, 1, 3]
    assert planned["stretch"] > 0
    assert f"Door of {FAR}: 10" in "".join(root.itertext())


def test_a_doors_mark_lies_along_its_border_and_leaves_docks_free():
    period = PeriodPlan(placements=[{"department": "a", **rectangle(0, 0, 4, 4)}])
    period.doors.add(department="a", x=2, y=4)
    period.doors.add(department="a", x=4, y=2)
    period.doors.add(department="a", x=0, y=1)
    instance = spur_hall()
    instance.docks.add(name="Gate", x=0, y=1)
    top, side = door_marks(instance, period)
    assert top.width > top.height
    assert side.width < side.height
    assert (side.x + side.width / 2, side.y + side.height / 2) == approx((4, 2))


def test_the_report_lists_aisles_doors_and_warnings(plan):
    page = FORMATS[".html"](*plan, NOTHING_READ)
    assert "aisles 18.00, purchases" in page
    assert "2 × 6 at (9, 6)" in page
    assert "The busiest doors" in page
    assert "has no door today. The plan lays new aisle 1 to it." in page
    assert "New aisles are 2 wide." in page
    assert page.partition("After: the plan")[2].count('class="new-aisle"') == 1
    assert FAR not in page


def test_loads_that_only_cross_an_aisle_are_its_traffic():
    floor = {"distance": "DISTANCE_DOORS", "aisle_width": 2}
    instance = hall(10, 4, {"a": square(4), "b": square(4)}, ("a", "b", 7), floor=floor)
    layout = drawing({"a": (0, 0, 4, 4), "b": (6, 0, 4, 4)})
    layout.aisles.add(**rectangle(4, 0, 2, 4))
    (aisle,) = listed_aisles(evaluate(instance, layout).solution)
    assert aisle.peak_traffic == 7


def test_new_aisles_are_a_change_but_no_move(plan):
    text = saving_text(*plan)
    assert "This plan costs 18.00" in text
    assert "The new aisles do not pay for themselves" in text


def test_a_hall_without_aisles_today_says_why_it_has_no_baseline():
    instance = spur_hall()
    del instance.obstacles[:]
    layout = spur_layout()
    layout.aisles.add(**rectangle(0, 4, 20, 2))
    assert "today's aisles offer no way" in saving_text(instance, evaluate(instance, layout))


def test_the_workbook_has_aisles_doors_traffic_and_warnings(plan):
    book = openpyxl.load_workbook(io.BytesIO(FORMATS[".xlsx"](*plan, NOTHING_READ)))
    header, costs, *notes = book["summary"].values
    assert header[1:6] == ("handling", "rearrangement", "fleet", "aisles", "total")
    assert costs[1:6] == approx((HANDLING, 0, 0, SPUR_COST, TOTAL))
    assert "has no door today" in notes[-1][-1]
    assert list(book["new_aisles"].values)[1] == approx((1, *SPUR, 6, SPUR_COST, 10))
    assert list(book["department_doors"].values)[3] == ("Period 1", FAR, 10, 12, 10)
    assert {row[1] for row in book["stretches"].values} == {"aisle", "Main aisle", "New aisle 1", None}
    assert list(book["warnings"].values)[1][:2] == ("door_added", FAR)
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}


def test_the_drawing_has_layers_for_the_plan_and_reads_back_as_today(plan, tmp_path):
    instance, _ = plan
    path = tmp_path / "plan.dxf"
    path.write_text(FORMATS[".dxf"](*plan, NOTHING_READ))
    document = ezdxf.readfile(path)
    assert document.audit().errors == []
    counts = collections.Counter(entity.dxf.layer for entity in document.modelspace())
    assert [counts[name] for name in ("AISLES", "PLAN_NEW_AISLES", "PLAN_DOORS_P01")] == [1, 1, 3]
    assert counts["PLAN_TRAFFIC_P01"] > 0

    tables = spur_hall()
    del tables.obstacles[:]
    write_instance(tmp_path / "plant.json", tables)
    with pytest.warns(UserWarning, match="draw") as caught:
        assert read_instance([tmp_path / "plant.json", path]) == instance
    assert not [warning for warning in caught if "PLAN_" in str(warning.message)]


def test_a_map_makes_the_new_aisles_of_a_drawing_given_ones(plan, tmp_path):
    path = tmp_path / "plan.dxf"
    path.write_text(FORMATS[".dxf"](*plan, NOTHING_READ))
    write_instance(tmp_path / "plant.json", plan[0])
    (tmp_path / "map.toml").write_text('[drawing]\naisles = ["*AISLES"]\ndepartments = ["P01_*"]\n')
    with pytest.warns(UserWarning, match="draw"):
        built = read_instance([tmp_path / "plant.json", path], map_file=tmp_path / "map.toml")
    assert [obstacle.name for obstacle in built.obstacles] == ["Main aisle", "New aisle 1"]
    layout = spur_layout()
    del layout.aisles[:]
    assert evaluate(built, layout).solution.cost.total == approx(HANDLING)


def test_a_long_run_of_one_warning_is_folded():
    result = Result()
    for name in "abcdefghijkl":
        result.warnings.add(code="no_door", department=name, message=f"{name!r} has no door.")
    for number in 1, 2:
        result.warnings.add(code="of_a_later_release", message=f"Mind {number}.")
    assert warning_lines(spur_hall(), result) == [
        "'a' has no door. There are 11 more warnings of this kind."
        " They are about 'b', 'c', 'd', 'e', 'f', 'g', 'h', 'i' and 3 more.",
        "Mind 1.",
        "Mind 2.",
    ]
