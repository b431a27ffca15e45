import numpy as np
import pytest

from flexbay.v1 import Instance, Structure
from flexbay_core.free.cycle.elite import construct_first_layout
from flexbay_core.free.cycle.fleet_fit import fit_to_fleet
from flexbay_core.free.cycle.repair import Repair
from flexbay_core.free.cycle.state import FreeState
from flexbay_core.free.layout.stages import Stages, units_of
from flexbay_core.model.data import current_rects
from flexbay_core.model.problem import build_problem
from flexbay_core.search.state import Budget, Meter
from tests.support.plants import flows


@pytest.mark.parametrize(("department_count", "is_fitted"), [(12, True), (200, False)])
def test_only_a_small_plant_fits_a_new_best_layout_to_its_own_fleet(department_count, is_fitted):
    names = [f"d{number}" for number in range(department_count)]
    instance = Instance(
        floor={"width": 100, "height": 100, "structure": Structure.STRUCTURE_FREE},
        departments=[{"name": name, "width": 2, "height": 2} for name in names],
        devices=[{"name": "truck", "capacity": 1, "speed": 2.5, "transport_cost": [0.5]}],
        periods=[{"flows": flows(("d0", "d1", 10))}],
    )
    problem = build_problem(instance)
    units = units_of(problem.data)
    state = FreeState(seed=0)
    construct_first_layout(problem, state, current_rects(problem.data), units)
    stages = Stages.single(problem, np.ones(len(problem.data.flows)), units)
    rects = stages.to_stages(state.elite[0])
    meter = Meter(Budget(seconds=np.inf, evaluations=1), state)
    repair = Repair(stages, rects, np.arange(department_count), state.generator(), meter)
    assert fit_to_fleet(repair, state, is_new_best=True) == is_fitted
