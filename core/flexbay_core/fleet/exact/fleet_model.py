"""The fleet's variables, constraints and cost, for every SCIP model."""

from typing import Any

import numpy as np
from pyscipopt import Model, quicksum

from flexbay_core.fleet.offers import DeviceCounts
from flexbay_core.model.data import ProblemData
from flexbay_core.runtime.arrays import INFINITY

BRANCH_PRIORITY = 10


class FleetModel:
    """Adds the fleet to a model. `busiest` holds the counts that could ever be at work."""

    def __init__(self, model: Model, data: ProblemData, busiest: DeviceCounts) -> None:
        # The variables [period, device].
        self.in_use, self.rented = np.empty((2, *data.device_costs.shape), object)
        costs = []
        for device, (owned, max_count) in enumerate(data.devices[["owned", "max_count"]].tolist()):
            limit = min(max(int(busiest[:, device].max()), owned), max_count)
            held: Any = owned
            for period in range(len(data.periods)):
                purchase_cost, operating_cost, idle_cost, rental_cost, _ = data.device_costs[
                    period, device
                ].item()
                is_for_rent = rental_cost < INFINITY
                in_use = self.in_use[period, device] = model.addVar(vtype="I", ub=limit)
                rented = self.rented[period, device] = model.addVar(vtype="I", ub=limit if is_for_rent else 0)
                bought = model.addVar(ub=limit)
                idle = model.addVar(ub=limit)
                model.chgVarBranchPriority(in_use, BRANCH_PRIORITY)
                model.addCons(in_use - rented == held + bought - idle)  # (30), (31)
                held = in_use - rented
                if is_for_rent:
                    model.addCons(rented <= in_use)
                    costs.append(rental_cost * rented)
                # (32): not both bought and idle. Doing both can pay only if idle devices stay.
                if data.keep_idle_devices:
                    held = held + idle
                    buys = model.addVar(vtype="B")
                    model.addCons(bought <= limit * buys)
                    model.addCons(idle <= limit * (1 - buys))
                costs.append(purchase_cost * bought + idle_cost * idle + operating_cost * in_use)
        self.cost = quicksum(costs)  # (4)

    def read(self, model: Model) -> tuple[DeviceCounts, DeviceCounts]:
        """Return the devices in use, and those rented, in the best solution."""
        solution = model.getBestSol()
        variables = [*self.in_use.flat, *self.rented.flat]
        counts = [round(model.getSolVal(solution, variable)) for variable in variables]
        in_use, rented = np.array(counts, np.int64).reshape(2, *self.in_use.shape)
        return in_use, rented
