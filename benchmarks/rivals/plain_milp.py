"""The yardstick of the `scip` evaluator: the same model written down plainly, at SCIP's defaults."""

import numpy as np
from pyscipopt import Model, quicksum

from flexbay_core.fleet.offers import offers_for
from flexbay_core.model.data import ProblemData
from flexbay_core.pricing.plan import Plan
from flexbay_core.runtime.arrays import INFINITY


def solve_plainly(data: ProblemData, plan: Plan, gap: float, seconds: float) -> tuple[float, float]:
    """Return the cost and the bound for the plan's layout. Devices are bought, and leave when idle."""
    offers = offers_for(data, plan.distances)
    model = Model()
    model.hideOutput()
    devices = range(data.device_costs.shape[1])
    held = [0 for _ in devices]
    for span, prices in zip(data.periods, data.device_costs, strict=True):
        work = [[] for _ in devices]
        for flow in range(span["first_flow"], span["end_flow"]):
            allowed = np.flatnonzero(offers.cost[flow] < INFINITY)
            choices = [model.addVar(vtype="B", obj=offers.cost[flow, device]) for device in allowed]
            model.addCons(quicksum(choices) == 1)
            for device, choice in zip(allowed, choices, strict=True):
                work[device].append(float(offers.load[flow, device]) * choice)
        for device in devices:
            in_use, bought, idle = (
                model.addVar(vtype="I", obj=prices[device][name])
                for name in ("operating", "purchase", "idle")
            )
            model.addCons(quicksum(work[device]) <= in_use)
            model.addCons(in_use == held[device] + bought - idle)
            held[device] = in_use
    model.addObjoffset(plan.layout_cost)
    model.setParam("limits/gap", gap)
    model.setParam("limits/time", seconds)
    model.optimize()
    return model.getPrimalbound(), model.getDualbound()
