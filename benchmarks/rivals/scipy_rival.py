"""What a Python user would write for a grid of equal cells: SciPy's `quadratic_assignment`, restarted."""

import time

import numpy as np
from scipy.optimize import quadratic_assignment

from flexbay.v1 import Instance, Layout


def is_grid(instance: Instance) -> bool:
    cells = all(
        (department.area, department.max_aspect_ratio) == ([1], [1]) for department in instance.departments
    )
    is_full = instance.floor.width * instance.floor.height == len(instance.departments)
    return cells and is_full and len(instance.periods) == 1


def run(instance: Instance, seconds: float, seed: int) -> tuple[float, Layout]:
    """Return the best cost and its layout. FAQ from random starts; the best is polished by 2-opt."""
    names = [department.name for department in instance.departments]
    height = int(instance.floor.height)
    flows = np.zeros((len(names), len(names)))
    cells = np.array(np.divmod(np.arange(len(names)), height))
    for flow in instance.periods[0].flows:
        flows[names.index(flow.source), names.index(flow.target)] += flow.amount
    flows = (flows + flows.T) / 2
    distances = np.abs(cells[:, :, None] - cells[:, None]).sum(axis=0)
    random = np.random.default_rng(seed)
    deadline = time.monotonic() + 0.95 * seconds
    best = None
    while best is None or time.monotonic() < deadline:
        found = quadratic_assignment(
            flows, distances, options={"P0": "randomized", "rng": random, "maxiter": 100}
        )
        best = found if best is None or found.fun < best.fun else best
    guess = np.c_[np.arange(len(names)), best.col_ind]
    best = quadratic_assignment(flows, distances, "2opt", {"partial_guess": guess, "rng": random})
    bays = np.argsort(best.col_ind).reshape(-1, height)
    layout = Layout(periods=[{"bays": [{"departments": [names[each] for each in bay]} for bay in bays]}])
    return float(best.fun), layout
