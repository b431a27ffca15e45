"""Of equal plans, the search prefers one that needs no parking."""

import itertools
import random

import numpy as np
import pytest

from flexbay.v1 import OptimizeRequest
from flexbay_client.reports.moves.move_order import Action, steps_of
from flexbay_core.free.cycle.elite import consider_layout
from flexbay_core.free.cycle.state import FreeState
from flexbay_core.geometry.rectangles import rects_from_messages
from flexbay_core.pricing.costs import moves_of
from flexbay_core.pricing.parking import periods_with_parking
from flexbay_core.requests import read_search
from tests.support.calls import evaluate
from tests.support.halls import drawing, hall, placements

MACHINE = {"width": 2, "height": 2, "move_distance_cost": [0]}


def in_slots(slots):
    return {name: (2 * slot, 0, 2, 2) for name, slot in zip("abcd", slots, strict=False)}


def plant(count):
    today = in_slots(range(count))
    return hall(12, 2, dict.fromkeys(today, MACHINE), current_layout=placements(**today))


def priced(instance, slots):
    """Return the periods of the plan, and its rects."""
    plans = evaluate(instance, drawing(in_slots(slots))).solution.periods
    return plans, rects_from_messages(plans[0].placements)[None]


def test_the_search_and_the_report_agree_on_when_to_park():
    instance = plant(4)
    data = read_search(OptimizeRequest(instance=instance))[0].data
    outcomes = set()
    for slots in random.Random(1).sample(list(itertools.permutations(range(6), 4)), 60):
        plans, rects = priced(instance, slots)
        parks = any(step.action == Action.PARK for step in steps_of(instance, plans, 0))
        assert periods_with_parking(data, rects, moves_of(data, rects)[0] >= 0).tolist() == [parks]
        outcomes.add(parks)
    assert outcomes == {False, True}


@pytest.mark.parametrize("order", [1, -1])
def test_a_chain_of_moves_beats_a_swap_that_costs_the_same(order):
    instance = plant(2)
    problem, _ = read_search(OptimizeRequest(instance=instance))
    swap_plans, swap = priced(instance, [1, 0])
    chain_plans, chain = priced(instance, [1, 2])
    assert swap_plans[0].cost.total == chain_plans[0].cost.total
    state = FreeState(seed=0)
    for layout in [swap, chain][::order]:
        consider_layout(problem, state, layout)
    assert np.array_equal(state.best_layout, chain)
