"""Simulated annealing with one operator: two twins swap their rectangles in a run of layers."""

import math

from flexbay_core.distance.rectilinear import centre_of, lane_distances, point_distance
from flexbay_core.exchange import tuning
from flexbay_core.exchange.workspace import RECTANGLE, Workspace
from flexbay_core.geometry.rectangles import Point, X, Y
from flexbay_core.runtime.arrays import INFINITY, Array
from flexbay_core.runtime.jit import entry, inline, unsigned
from flexbay_core.runtime.lanes import LANES, broadcast, load, sum_of_lanes
from flexbay_core.runtime.rng import pick_below, random_bits, random_fraction
from flexbay_core.search.cycles import Ramp, geometric_between
from flexbay_core.search.tuning import HOPELESS_TEMPERATURES


@inline
def _centre(work: Workspace, layer: int, department: int) -> Point:
    return centre_of(work.centres[unsigned(layer)], department)


@inline
def _handling_delta(work: Workspace, layer: int, first: int, second: int) -> float:
    """Return the change in the cost of a layer's flows if two departments swap."""
    node_count = work.centres.shape[2]
    first_row = (layer - 1) * work.weights.shape[1] + first
    second_row = (layer - 1) * work.weights.shape[1] + second
    delta = broadcast(0.0)
    for node in range(0, node_count, LANES):
        x = load(work.centres, (2 * layer + X) * node_count + node)
        y = load(work.centres, (2 * layer + Y) * node_count + node)
        to_first = lane_distances(x, y, _centre(work, layer, first))
        to_second = lane_distances(x, y, _centre(work, layer, second))
        first_weights = load(work.weights, first_row * node_count + node)
        second_weights = load(work.weights, second_row * node_count + node)
        delta = delta + (first_weights - second_weights) * (to_second - to_first)
    # The sum has dropped the flow between the two twice, but its distance stays the same.
    between = work.weights[unsigned(layer - 1), unsigned(first), unsigned(second)]
    distance = point_distance(_centre(work, layer, first), _centre(work, layer, second))
    return float(sum_of_lanes(delta) + 2 * between * distance)


@inline
def _is_same_rectangle(work: Workspace, layer: int, owner_before: int, owner: int) -> bool:
    """Compare one department's rectangle in the layer before with another's in this layer."""
    before = work.labels[unsigned(layer - 1), RECTANGLE, unsigned(owner_before)]
    return bool(before == work.labels[unsigned(layer), RECTANGLE, unsigned(owner)])


@inline
def _move(work: Workspace, layer: int, department: int, owner_before: int, owner: int) -> tuple[float, float]:
    """Return the cost and the number of moves, if a department enters a layer between these rectangles."""
    costs = work.move_costs[unsigned(layer - 1), unsigned(department)]
    count = 1.0 * costs.can_move * (not _is_same_rectangle(work, layer, owner_before, owner))
    distance = point_distance(_centre(work, layer - 1, owner_before), _centre(work, layer, owner))
    return count * (costs.fixed_cost + costs.distance_cost * distance), count


@inline
def _move_delta(work: Workspace, first: int, second: int, layers: tuple[int, int], is_final: bool) -> float:
    """Return the change in the cost of moves, or INFINITY if a limit forbids the swap.

    If the swap is final, it is taken off the allowances.
    """
    first_layer, last_layer = layers
    delta = 0.0
    for layer in range(first_layer, min(last_layer + 2, len(work.labels))):
        cost = count = 0.0
        for department, twin in ((first, second), (second, first)):
            owner_before = twin if layer > first_layer else department
            owner = twin if layer <= last_layer else department
            old_cost, old_count = _move(work, layer, department, department, department)
            new_cost, new_count = _move(work, layer, department, owner_before, owner)
            cost = cost + new_cost - old_cost
            count = count + new_count - old_count
        allowance = work.allowances[unsigned(layer - 1)]
        is_forbidden = count > max(allowance.moves, 0.0) or cost > max(allowance.budget, 0.0)
        delta += INFINITY if is_forbidden else cost + tuning.NOMINAL_MOVE_COST * count
        if is_final:
            allowance.moves -= count
            allowance.budget -= cost
    return delta


@inline
def _both_stay(work: Workspace, layer: int, first: int, second: int) -> bool:
    return _is_same_rectangle(work, layer, first, first) & _is_same_rectangle(work, layer, second, second)


@inline
def _draw_layers(
    work: Workspace, first: int, second: int, allowed: tuple[int, int], bits: int
) -> tuple[int, int]:
    """Draw the first and last layer to change: one layer, any run, or a run in which both twins stay."""
    earliest, latest = allowed
    count = latest + 1 - earliest
    start = end = earliest + ((bits & 0xFFF) * count >> 12)
    variant = (bits >> 12) & 7
    if variant <= 2:
        other = earliest + (((bits >> 15) & 0xFFF) * count >> 12) if variant else start
        return min(start, other), max(start, other)
    extends_back = variant != 3
    extends_forward = variant != 4
    while extends_back and start > earliest and _both_stay(work, start, first, second):
        start -= 1
    while extends_forward and end < latest and _both_stay(work, end + 1, first, second):
        end += 1
    return start, end


@inline
def _swap(array: Array, layer: int, first: int, second: int) -> None:
    for part in range(2):
        kept = array[layer, part, first]
        array[layer, part, first] = array[layer, part, second]
        array[layer, part, second] = kept


@entry
def anneal_exchanges(
    work: Workspace, iterations: int, temperatures: Ramp, allowed_layers: tuple[int, int], has_moves: bool
) -> None:
    for done in range(0, iterations, tuning.SWEEP):
        temperature = geometric_between(temperatures[0], temperatures[1], done / iterations)
        for _ in range(min(tuning.SWEEP, iterations - done)):
            bits = random_bits(work.random)
            position = unsigned(pick_below(bits, len(work.twins)))
            group_start, group_stop = work.twin_groups[position, 0], work.twin_groups[position, 1]
            first = work.twins[position]
            second = work.twins[unsigned(group_start + pick_below(bits >> 16, group_stop - group_start))]
            first_layer = last_layer = 1
            if len(work.centres) == 2:
                delta = _handling_delta(work, 1, first, second)
            else:
                first_layer, last_layer = _draw_layers(work, first, second, allowed_layers, bits >> 32)
                delta = 0.0
                for layer in range(first_layer, last_layer + 1):
                    delta += _handling_delta(work, layer, first, second)
            if has_moves:
                delta += _move_delta(work, first, second, (first_layer, last_layer), False)
            if delta > HOPELESS_TEMPERATURES * temperature:
                continue
            if delta > 0 and delta > -temperature * math.log(random_fraction(work.random)):
                continue
            if has_moves:
                _move_delta(work, first, second, (first_layer, last_layer), True)
            for layer in range(first_layer, last_layer + 1):
                _swap(work.centres, layer, first, second)
                _swap(work.labels, layer, first, second)
