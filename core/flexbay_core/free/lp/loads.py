"""Keeps the devices' working time within a target, in the LP of a layout. Each flow keeps its carrier."""

from typing import NamedTuple

import numpy as np

from flexbay_core.distance.rectilinear_lp import WeightedPairs, join_pairs
from flexbay_core.fleet.offers import Carriers, loads_per_length
from flexbay_core.free.lp import tuning
from flexbay_core.free.lp.model import LayoutLp
from flexbay_core.model.data import flow_periods
from flexbay_core.runtime.arrays import Floats


class LoadRoom(NamedTuple):
    carriers: Carriers
    room: Floats  # [period, device]: by how much the load may rise. It is negative if it must fall.


def limit_loads(lp: LayoutLp, spare: LoadRoom) -> None:
    """A limit may be broken at a high cost, so that the LP goes as far towards it as it can."""
    data = lp.stages.data
    periods = flow_periods(data)
    slopes = loads_per_length(data, spare.carriers) * lp.length_unit
    pairs_of_flows = lp.stages.pairs_of_flows()
    groups = []
    rooms = []
    for (period, device), room in np.ndenumerate(spare.room):
        flow_loads = slopes * (periods == period) * (spare.carriers == device)
        # No flow grows by more than the reach of both its ends, along both axes and there and back.
        if flow_loads.any() and room < 8 * lp.reach * flow_loads.sum():
            pairs = lp.travel_pairs(np.bincount(pairs_of_flows, flow_loads, len(lp.stages.all_pairs)))
            if len(pairs.first):
                groups.append(pairs._replace(weights=pairs.weights / pairs.weights.max()))
                rooms.append(room / pairs.weights.max())
    if groups:
        _add_limits(lp, groups, rooms)


def _add_limits(lp: LayoutLp, groups: list[WeightedPairs], rooms: list[float]) -> None:
    """The weighted distances of each group may rise by its room."""
    program = lp.program
    every = join_pairs(*groups)
    point_count = len(lp.is_variable)
    keys, merged_into = np.unique(every.first * point_count + every.second, return_inverse=True)
    group_of_pair = np.repeat(np.arange(len(groups)), [len(group.first) for group in groups])
    weights = np.zeros((2, len(groups), len(keys)))
    weights[:, group_of_pair, merged_into] = every.weights
    first, second = np.divmod(keys, point_count)
    distances = lp.linear_distances(WeightedPairs(first, second, weights.sum(axis=1)), program.variable_count)
    program.add_variables(np.zeros(distances.variable_count - program.variable_count))
    variables, factors, differences = distances.split_equations()
    program.add_constraints(variables, factors, -differences, -differences)
    excesses = program.add_variables(np.full(len(groups), tuning.OVERLOAD_COST))
    for group, room in enumerate(rooms):
        factors, unchanged = distances.weighted_sum(weights[:, group])
        used = np.flatnonzero(factors)
        program.add_constraints(
            np.append(used, excesses[group])[:, None],
            np.append(factors[used], -1)[:, None],
            high=unchanged + room,
        )
