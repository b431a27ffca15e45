"""Where departments are parked, and what that costs."""

import io
import itertools
import random

import openpyxl
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from flexbay.v1 import Floor
from flexbay_client.cli.summary import print_summary
from flexbay_client.reports.free_place import Box, free_place
from flexbay_client.reports.moves.parking import outside_space_texts, steps_by_period
from flexbay_client.reports.outputs import FORMATS
from flexbay_client.reports.units import UnitLabels
from flexbay_client.tables.write.import_report import NOTHING_READ
from tests.support.audit import gaps
from tests.support.calls import evaluate
from tests.support.halls import aisle, drawing, hall, placements

TODAY = {"a": (0, 0, 2, 3), "b": (2, 0, 2, 3)}
SWAPPED = {"a": TODAY["b"], "b": TODAY["a"]}


def planned(width, height, today=TODAY, after=SWAPPED, machine=(), **fields):
    """A move costs 5, and 1 for each unit of length."""
    departments = {name: {"width": 2, "height": 3, **dict(machine)} for name in today}
    instance = hall(width, height, departments, current_layout=placements(**today), **fields)
    return instance, evaluate(instance, drawing(after))


def parkings(instance, result):
    return steps_by_period(instance, result.solution)[0].parkings


def test_the_nearest_free_place_is_named_with_the_cost_of_the_detour():
    assert parkings(*planned(10, 3)) == {"a": ((4, 0, 2, 3), False, 5 + 4)}


def test_aisles_and_docks_stay_free():
    plan = planned(10, 3, obstacles=[aisle(4, 0, 1, 3)], docks=[{"name": "gate", "x": 6, "y": 1.5}])
    assert parkings(*plan)["a"].place == approx((6.1, 0, 2, 3))


def test_a_machine_is_turned_only_if_it_may_be():
    assert parkings(*planned(4, 5))["a"].place[1:] == (3, 3, 2)
    assert parkings(*planned(4, 5, machine={"keep_orientation": True}))["a"].is_outside


def test_two_that_wait_at_once_do_not_share_a_place():
    """Each of the three takes floor from both others."""
    today = {name: (index, 0, 1, 3) for index, name in enumerate("abc")}
    after = {name: (0, index, 3, 1) for index, name in enumerate("abc")}

    def parked(width):
        instance, result = planned(width, 3, today, after, {"width": 1}, units={"length": "m"})
        return steps_by_period(instance, result.solution), UnitLabels.of(instance)

    (period,), _ = parked(4)
    assert [parking.is_outside for parking in period.parkings.values()] == [False, True]
    assert outside_space_texts(*parked(5)) == []
    assert outside_space_texts(*parked(3)) == [
        "In Period 1, the hall lacks room for parking. Outside space is needed: 1 × 3 m for 'a' and"
        " 1 × 3 m for 'b'. The area in use at one time is up to 6 m²."
    ]


def test_every_output_says_that_a_full_hall_needs_outside_space(capsys):
    plan = planned(4, 3, units={"length": "m", "currency": "EUR"})
    print_summary(*plan)
    page = FORMATS[".html"](*plan, NOTHING_READ)
    book = openpyxl.load_workbook(io.BytesIO(FORMATS[".xlsx"](*plan, NOTHING_READ)))
    notes = " ".join(row[-1] or "" for row in book["summary"].values)
    for text in (" ".join(capsys.readouterr().out.split()), page.partition("</section>")[0], notes):
        assert "Parking costs about 9.00 EUR on top" in text
        assert "Outside space is needed: 2 × 3 m for" in text
    assert page.count("2 × 3 outside the hall") == 2
    assert list(book["parking"].values)[1:] == [("Period 1", 1, "a", "outside", None, None, 2, 3, 9)]


@given(seed=st.integers(0, 10**6))
def test_the_free_place_is_the_best_of_all_on_a_grid(seed):
    chance = random.Random(seed)
    width, height = chance.randint(1, 5), chance.randint(1, 5)
    blocked = [
        Box(chance.randint(-1, 9), chance.randint(-1, 7), chance.randint(1, 4), chance.randint(1, 4))
        for _ in range(chance.randint(0, 9))
    ]
    trip = Box(chance.randint(0, 5), 0, width, height), Box(5, chance.randint(0, 3), width, height)

    def way(place):
        return sum(abs(place.x - end.x) + abs(place.y - end.y) for end in trip)

    grid = [Box(x, y, width, height) for x, y in itertools.product(range(11 - width), range(9 - height))]
    free = [place for place in grid if all(max(gaps(place, other)) >= 0 for other in blocked)]
    found = free_place(Floor(width=10, height=8), blocked, (width, height), trip, 1e-6)
    if free:
        assert found in free
        assert way(found) == min(map(way, free))
    else:
        assert found is None
