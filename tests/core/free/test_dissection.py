"""Cutting a floor without spare room into its departments."""

import itertools

import numpy as np
import pytest

from flexbay_core.free.cycle.dissecting import suits_dissection
from flexbay_core.free.layout.feasibility import is_feasible
from flexbay_core.free.layout.stages import Stages, units_of
from flexbay_core.free.slicing.dissection import Dissection
from flexbay_core.free.slicing.subset_sums import MAX_SEARCHED, subsets_with_sum
from flexbay_core.model.problem import build_problem
from tests.support.full_halls import full_hall


def dissections(problem, attempts):
    """Yield the layouts of the attempts that succeed."""
    weights = np.ones(len(problem.data.flows))
    stages = Stages.single(problem, weights, units_of(problem.data))
    random = np.random.default_rng(0)
    for _ in range(attempts):
        rects = Dissection(stages, random).run()
        if rects is not None:
            yield stages.to_periods(rects)


@pytest.mark.parametrize(("low", "high"), [(0, 0), (12, 12), (9.5, 14), (50, 60), (13, 11)])
def test_all_subsets_with_a_sum_are_listed(low, high):
    numbers = np.array([1.0, 2, 2, 3, 5, 7, 9])
    every = itertools.product((False, True), repeat=len(numbers))
    expected = [subset for subset in every if low <= numbers @ subset <= high]
    found = subsets_with_sum(numbers, low, high, 1000, np.random.default_rng(0))
    assert sorted(map(tuple, found.tolist())) == expected


def test_many_numbers_give_some_of_their_subsets():
    numbers = np.arange(1.0, 2 * MAX_SEARCHED)
    found = subsets_with_sum(numbers, 470, 470, 20, np.random.default_rng(0))
    assert len(np.unique(found, axis=0)) == 20
    assert (found @ numbers == 470).all()


@pytest.mark.parametrize("seed", [11, 17, 53, 59], ids=["aisle", "machines", "rules", "obstacles"])
def test_a_hall_without_spare_room_is_cut_into_a_feasible_layout(seed):
    problem = build_problem(full_hall(seed)[0])
    assert is_feasible(problem, next(dissections(problem, 300)))


def test_areas_that_fit_only_in_separate_periods_give_no_layout():
    instance, _ = full_hall(11)
    instance.periods.add()
    growing, shrinking = instance.departments[:2]
    growing.area.append(growing.area[0] + 1)
    shrinking.area.append(shrinking.area[0] - 1)
    assert not list(dissections(build_problem(instance), 5))


def test_only_a_floor_without_spare_room_is_dissected():
    nearly_full, full = (build_problem(full_hall(seed)[0]) for seed in (58, 59))
    assert not suits_dissection(nearly_full, units_of(nearly_full.data))
    assert suits_dissection(full, units_of(full.data))
