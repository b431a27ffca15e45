import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from flexbay.v1 import Instance, Structure
from flexbay_core.free.cycle.guillotine_attempts import suits_guillotine
from flexbay_core.free.guillotine.attempt import pack_by_guillotine
from flexbay_core.free.layout.feasibility import is_feasible
from flexbay_core.free.layout.stages import Stages, units_of
from flexbay_core.free.slicing.regions import pins_in
from flexbay_core.model.data import whole_floor
from flexbay_core.model.problem import build_problem
from flexbay_core.warm_up import groups_for
from tests.support.full_halls import KINDS, full_hall


def packings(problem, attempts):
    units = units_of(problem.data)
    stages = Stages.single(problem, np.array(problem.data.flows["weight"]), units)
    pins = pins_in(problem, whole_floor(problem.data), stages.needs["area"], units)
    random = np.random.default_rng(0)
    for _ in range(attempts):
        rects = pack_by_guillotine(stages, pins, random)
        if rects is not None:
            yield stages.to_periods(rects)


def machines(width, height, sides, **settings):
    departments = [
        {"name": f"M{number}", "width": own_width, "height": own_height, **settings}
        for number, (own_width, own_height) in enumerate(sides)
    ]
    floor = {"width": width, "height": height, "structure": Structure.STRUCTURE_FREE}
    return build_problem(Instance(floor=floor, departments=departments, periods=[{}]))


@pytest.mark.parametrize("seed", [22, 27, 47], ids=["99% full", "98% full", "100% full"])
def test_a_tight_hall_of_machines_is_packed_around_its_obstacles(seed):
    problem = build_problem(full_hall(seed)[0])
    assert is_feasible(problem, next(packings(problem, 300)))


@given(number=st.integers(0, 1000), kind=st.sampled_from(["machines", "aisle", "column"]))
def test_every_packing_is_feasible(number, kind):
    problem = build_problem(full_hall(number * len(KINDS) + KINDS.index(kind))[0])
    layouts = list(packings(problem, 3))
    # Hypothesis fails the test if it has to discard most halls.
    assume(layouts)
    assert all(is_feasible(problem, layout) for layout in layouts)


def test_a_machine_is_turned_only_if_it_may_be():
    sides = [(4, 3), (3, 2), (2, 3)]
    problem = machines(8, 3, sides)
    assert is_feasible(problem, next(packings(problem, 1)))
    assert not list(packings(machines(8, 3, sides, keep_orientation=True), 5))


def test_only_a_tight_floor_with_machines_is_packed_and_compiles_the_kernel():
    tight = machines(8, 3, [(4, 3), (4, 3)])
    roomy = machines(10, 3, [(4, 3), (4, 3)])
    without_machines = build_problem(full_hall(5)[0])
    assert suits_guillotine(tight)
    assert "guillotine" in groups_for(tight)
    assert not suits_guillotine(roomy)
    assert "guillotine" not in groups_for(without_machines)
