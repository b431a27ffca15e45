import io
import itertools
import random

import openpyxl
from hypothesis import given, settings
from hypothesis import strategies as st

from flexbay.v1 import PeriodPlan, Solution
from flexbay_client.reports.moves.move_order import Action, steps_of
from flexbay_client.reports.moves.parking import steps_by_period
from flexbay_client.reports.outputs import FORMATS
from flexbay_client.tables.write.import_report import NOTHING_READ
from tests.support.audit import box, gaps, moved, rects_of
from tests.support.calls import evaluate
from tests.support.halls import drawing, hall, placements


def change(costs, old, new):
    departments = {
        name: {"area": [1], "move_fixed_cost": [cost], "move_distance_cost": []}
        for name, cost in costs.items()
    }
    instance = hall(100, 100, departments, current_layout=placements(**old))
    moves = [{"department": name} for name in moved(instance, old, new)]
    return instance, [PeriodPlan(placements=placements(**new), moves=moves)]


def cut_up(chance, names, rect=(0, 0, 100, 100)):
    if len(names) == 1:
        return {names[0]: (*rect[:2], *(side * chance.choice([1, 1, 0.6]) for side in rect[2:]))}
    count = chance.randrange(1, len(names))
    axis = int(rect[3] > rect[2])
    first = list(rect)
    second = list(rect)
    first[axis + 2] *= count / len(names)
    second[axis] = rect[axis] + first[axis + 2]
    second[axis + 2] = rect[axis + 2] - first[axis + 2]
    return cut_up(chance, names[:count], tuple(first)) | cut_up(chance, names[count:], tuple(second))


def can_do_with(parked, old, new):
    waiting = {name for name in new if name in old} - set(parked)
    while ready := {
        one for one in waiting if all(max(gaps(new[one], old[two])) > -2e-4 for two in waiting - {one})
    }:
        waiting -= ready
    return not waiting


@settings(max_examples=150)
@given(seed=st.integers(0, 10**6), count=st.sampled_from([2, 4, 6, 8, 15, 40]))
def test_the_order_replays_without_an_overlap_and_parks_the_cheapest(seed, count):
    chance = random.Random(seed)
    names = [f"d{index}" for index in range(count)]
    costs = {name: chance.randrange(1, 100) for name in names}
    old, new = (cut_up(chance, chance.sample(names, count - chance.randrange(2))) for _ in range(2))
    instance, plans = change(costs, old, new)
    floor = dict(old)
    parked = []
    for step in steps_of(instance, plans, 0):
        assert (step.department in floor) == (step.action in (Action.CLEAR, Action.MOVE, Action.PARK))
        floor.pop(step.department, None)
        parked += [step.department] * (step.action == Action.PARK)
        if step.new:
            assert all(max(gaps(box(step.new), other)) > -2e-4 for other in floor.values())
            floor[step.department] = box(step.new)
    assert floor == rects_of(plans[0])
    assert not any(can_do_with(set(parked) - {name}, old, new) for name in parked)
    for size in range(count if count <= 8 else 0):
        cheaper = (
            each
            for each in itertools.combinations(names, size)
            if sum(map(costs.get, each)) < sum(map(costs.get, parked))
        )
        assert not any(can_do_with(each, old, new) for each in cheaper)


@given(seed=st.integers(0, 10**6), count=st.sampled_from([4, 15, 40]))
def test_a_parking_place_stays_free_until_its_department_is_fetched(seed, count):
    chance = random.Random(seed)
    names = [f"d{index}" for index in range(count)]
    old, new = (cut_up(chance, chance.sample(names, count), (0, 0, 100, 85)) for _ in range(2))
    instance, plans = change(dict.fromkeys(names, 1), old, new)
    ((_, steps, parkings),) = steps_by_period(instance, Solution(periods=plans))
    floor = dict(old)
    for step in steps:
        floor.pop(step.department, None)
        if step.action == Action.PARK and parkings[step.department].is_outside:
            continue
        place = box(step.new or parkings[step.department].place)
        assert all(max(gaps(place, other)) > -3e-4 for other in floor.values())
        floor[step.department] = place


def test_the_report_and_the_workbook_list_a_swap_with_its_parking():
    old = {"a": (0, 0, 1, 1), "b": (5, 0, 1, 1), "c": (9, 0, 1, 1)}
    new = {"a": old["b"], "b": old["a"], "c": (9, 3, 1, 1)}
    instance, _ = change({"a": 50, "b": 20, "c": 5}, old, new)
    result = evaluate(instance, drawing(new))
    book = openpyxl.load_workbook(io.BytesIO(FORMATS[".xlsx"](instance, result, NOTHING_READ)))
    assert [row[1:] for row in book["move_order"].values][1:] == [
        (1, "move", "c", *old["c"], *new["c"], 5),
        (2, "park", "b", *old["b"], *[None] * 5),
        (3, "move", "a", *old["a"], *new["a"], 50),
        (4, "move from parking", "b", *old["b"], *new["b"], 20),
    ]
    page = FORMATS[".html"](instance, result, NOTHING_READ)
    assert page.index("1 × 1 at (9, 3)") < page.index('class="park"') < page.index("move from parking")
