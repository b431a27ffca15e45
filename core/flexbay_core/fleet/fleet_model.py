"""The fleet's variables, constraints and cost, for every SCIP model."""

from typing import Any

import numpy as np
from pyscipopt import Model, quicksum

from flexbay_core.model.plant import Plant
from flexbay_core.runtime.arrays import NEVER, Array


class FleetModel:
    """Adds the fleet to a model. `most` is the [period, device] count that could ever be busy."""

    def __init__(self, model: Model, plant: Plant, most: Array) -> None:
        self.in_use, self.rented = np.empty((2, *plant.prices.shape), object)
        costs = []
        for device, (owned, max_count) in enumerate(plant.devices[["owned", "max_count"]].tolist()):
            ceiling = min(max(int(most[:, device].max()), owned), max_count)
            held: Any = owned
            for period in range(len(plant.periods)):
                purchase, operating, idling, rental, _ = plant.prices[period, device].item()
                in_use = self.in_use[period, device] = model.addVar(vtype="I", ub=ceiling)
                rented = self.rented[period, device] = model.addVar(vtype="I", ub=ceiling * (rental < NEVER))
                bought, idle = model.addVar(ub=ceiling), model.addVar(ub=ceiling)
                model.chgVarBranchPriority(in_use, 10)
                model.addCons(in_use - rented == held + bought - idle)  # (30), (31)
                held = in_use - rented
                if rental < NEVER:
                    model.addCons(rented <= in_use)
                    costs.append(rental * rented)
                # (32): not both bought and idle. Doing both can pay only if idle devices stay.
                if plant.keep_idle_devices:
                    held, buys = held + idle, model.addVar(vtype="B")
                    model.addCons(bought <= ceiling * buys)
                    model.addCons(idle <= ceiling * (1 - buys))
                costs.append(purchase * bought + idling * idle + operating * in_use)
        self.cost = quicksum(costs)  # (4)

    def read(self, model: Model) -> tuple[Array, Array]:
        """Return the devices in use, and those rented, in the best solution."""
        solution = model.getBestSol()
        counts = [round(model.getSolVal(solution, each)) for each in (*self.in_use.flat, *self.rented.flat)]
        in_use, rented = np.array(counts, np.int64).reshape(2, *self.in_use.shape)
        return in_use, rented
