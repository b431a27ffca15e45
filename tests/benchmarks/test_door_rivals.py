import pytest
from pytest import approx

from benchmarks.doors.spine import spine_with_ribs
from benchmarks.doors.trimming import trimmed
from flexbay.v1 import Layout
from tests.support.calls import evaluate
from tests.support.door_halls import MAIN, A, B, dock, door_hall, two_squares, with_aisles
from tests.support.geometry import box
from tests.support.halls import drawing, placements, rectangle


def test_trimming_leaves_what_the_doors_need(client):
    layout = with_aisles(drawing({"a": A, "b": B}), MAIN, (16, 0, 2, 14))
    (aisle,) = trimmed(client, two_squares(), layout).solution.layout.aisles
    assert box(aisle) == approx((2, 5, 10, 2), abs=0.02)


@pytest.mark.parametrize("rib_count", range(4))
def test_a_spine_with_ribs_avoids_pillars_and_reaches_docks_and_fixed_departments(rib_count):
    press = 3, 26, 4, 4
    instance = door_hall(
        60,
        30,
        {"press": {"fixed": True}},
        ("in", "press", 1),
        ("press", "out", 1),
        ("press", "scrap", 1),
        docks=[dock("in", 0, 14), dock("out", 45, 0), dock("scrap", 60, 25)],
        obstacles=[rectangle(30, 20, 0.5, 0.5), rectangle(45, 7, 0.5, 0.5)],
        current_layout=placements(press=press),
    )
    layout = Layout(periods=drawing({"press": press}).periods, aisles=spine_with_ribs(instance, rib_count))
    assert not evaluate(instance, layout).violations
