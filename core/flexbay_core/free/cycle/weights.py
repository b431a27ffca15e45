"""What the flows weigh in a cycle.

A cycle that aims at a fleet mostly gives each flow a carrier, and has its annealer keep the working time
within the target. Shadow prices alone would miss a layout that only just fits, such as one that makes do
with a cheap move.
"""

import numpy as np

from flexbay_core.fleet.offers import Carriers, carrier_terms
from flexbay_core.fleet.rates import flow_weights
from flexbay_core.free.cycle import tuning
from flexbay_core.free.cycle.state import COORDINATES, FreeState
from flexbay_core.free.layout.stages import Stages, Units, units_of
from flexbay_core.model.data import UNLIMITED_COUNT, FlowDistances, FlowWeights, ProblemData, flow_periods
from flexbay_core.model.problem import Problem
from flexbay_core.pricing.targets import Assignment, carriers_within
from flexbay_core.runtime.arrays import INFINITY, empty_array
from flexbay_core.runtime.rng import log_uniform
from flexbay_core.search.aims import draw_shadow_prices
from flexbay_core.search.state import LayoutArray
from flexbay_core.search.structure import Structure


def draw_flow_weights(
    problem: Problem,
    structure: Structure,
    state: FreeState,
    layout: LayoutArray,
    random: np.random.Generator,
) -> FlowWeights:
    """Also give the state its target and its carriers, if it gets any.

    Flows choose their device at their distance in the layout that the cycle starts from. In a fresh start,
    they choose at a typical distance.
    """
    data = problem.data
    prices = draw_shadow_prices(problem, structure, state, random)
    state.target_carriers = empty_array()
    can_keep_limits = state.target_fleet.size > 0 and state.engine == COORDINATES
    if can_keep_limits and random.random() < tuning.LIMITED_SHARE:
        return _weights_on_drawn_carriers(problem, structure, state, random)
    distances = np.full(len(data.flows), (data.width + data.height) / 4)
    if state.parent_cost < INFINITY and data.terms.size:
        distances = structure.quick_plan(problem, layout)[0].distances
    return flow_weights(data, prices, distances)


def _weights_on_drawn_carriers(
    problem: Problem, structure: Structure, state: FreeState, random: np.random.Generator
) -> FlowWeights:
    """The annealer keeps the limits by itself, so only the time of unlimited devices has a price."""
    data = problem.data
    best_distances = structure.quick_plan(problem, state.best_layout)[0].distances
    state.target_carriers = _draw_carriers(data, best_distances, state, random)
    state.cost_factor = max(log_uniform(random, *tuning.COST_FACTOR), 1.0)
    terms = carrier_terms(data, state.target_carriers)
    of_flows = flow_periods(data), state.target_carriers
    prices = data.device_costs["per_minute"] * (state.target_fleet >= UNLIMITED_COUNT)
    return at_least_nominal(data, terms["cost_per_length"] + prices[of_flows] * terms["minutes_per_length"])


def _draw_carriers(
    data: ProblemData, distances: FlowDistances, state: FreeState, random: np.random.Generator
) -> Carriers:
    """Return carriers that would about fit the target if the distances were different, and mostly shorter."""
    sigma = random.choice(tuning.DISTANCE_SIGMAS)
    blur = sigma * distances.mean() * random.random(len(distances))
    factors = np.exp(random.normal(-sigma, sigma, len(distances)))
    carriers = carriers_within(data, (distances + blur) * factors, state.target_fleet)
    if random.random() < tuning.REASSIGNED_SHARE:
        flows = random.integers(len(carriers), size=random.integers(1, 4))
        is_allowed = data.terms["allowed"][flows] > 0
        is_in_target = state.target_fleet[flow_periods(data)[flows]] > 0
        # An allowed device of the target goes before any other allowed one. Chance decides among equals.
        ranks = is_allowed.astype(int) + (is_allowed & is_in_target)
        carriers[flows] = (ranks + random.random(ranks.shape)).argmax(axis=1)
    return carriers


def at_least_nominal(data: ProblemData, weights: FlowWeights) -> FlowWeights:
    """A flow that costs nothing must still be known, because it needs its way and takes time."""
    units = units_of(data, weights)
    return np.asarray(np.maximum(weights, tuning.LEAST_FLOW_WEIGHT * units.cost / units.length))


def flattened(weights: FlowWeights, exponent: float) -> FlowWeights:
    """Return weights with less contrast and the same sum.

    With their true weights, the large flows would settle the layout before the small ones have any say.
    """
    powers = np.sign(weights) * np.abs(weights) ** exponent
    return np.asarray(powers * np.abs(weights).sum() / (np.abs(powers).sum() or 1.0))


def stages_of_cycle(problem: Problem, state: FreeState, usual_units: Units) -> Stages:
    """A target can make the flows far heavier or lighter than usual, so its cycle has units of its own."""
    units = units_of(problem.data, state.flow_weights) if state.target_fleet.size else usual_units
    if state.target_carriers.size:
        units = units._replace(cost=units.cost * state.cost_factor)
    stages = Stages(problem, state.stage_starts, state.flow_weights, units, state.held_areas)
    if state.target_carriers.size:
        stages.assignment = Assignment(state.target_fleet, state.target_carriers)
    return stages
