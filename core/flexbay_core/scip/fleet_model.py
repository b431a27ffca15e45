"""The fleet's variables, constraints and cost, for every SCIP model."""

from typing import Any

import numpy as np
from pyscipopt import Model, quicksum

from flexbay_core.plant import Array, Plant


class FleetModel:
    """Adds the fleet to a model. `most` is the [period, device] count that could ever be busy."""

    def __init__(self, model: Model, plant: Plant, most: Array) -> None:
        self.in_use = np.empty(plant.prices.shape, object)
        costs = []
        for device, ceiling in enumerate(most.max(axis=0).tolist()):
            held: Any = 0
            for period in range(len(plant.periods)):
                cell = period, device
                in_use = self.in_use[cell] = model.addVar(vtype="I", ub=ceiling)
                bought = model.addVar(ub=ceiling)
                idle = model.addVar(ub=ceiling)
                model.chgVarBranchPriority(in_use, 10)
                model.addCons(in_use == held + bought - idle)  # (30), (31)
                held = in_use
                # (32): not both bought and idle. Doing both can pay only if idle devices stay.
                if plant.keep_idle_devices:
                    held = in_use + idle
                    buys = model.addVar(vtype="B")
                    model.addCons(bought <= ceiling * buys)
                    model.addCons(idle <= ceiling * (1 - buys))
                purchase, operating, idling = plant.prices[["purchase", "operating", "idle"]][cell].item()
                costs.append(purchase * bought + idling * idle + operating * in_use)
        self.cost = quicksum(costs)  # (4)

    def read(self, model: Model, solution: Any) -> Array:
        counts = [round(model.getSolVal(solution, variable)) for variable in self.in_use.flat]
        return np.array(counts, np.int64).reshape(self.in_use.shape)
