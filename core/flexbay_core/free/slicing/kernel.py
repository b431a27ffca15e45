"""Simulated annealing on a slicing tree or a mosaic.

Bad shapes and broken rules are allowed, at a penalty.
"""

import math

from flexbay_core.free.slicing import tuning
from flexbay_core.free.slicing.delta_cost import (
    handling_delta,
    leaf_deltas,
    violation_in_stages,
    violation_of_rules,
)
from flexbay_core.free.slicing.mosaic import lay_out_mosaic
from flexbay_core.free.slicing.mosaic_operators import apply_mosaic_operator
from flexbay_core.free.slicing.operators import apply_operator
from flexbay_core.free.slicing.pins import lay_out_around_pins
from flexbay_core.free.slicing.tree import (
    ACCEPTED,
    AREA,
    CUTS,
    LEAVES,
    TRIAL,
    Tree,
    lay_out_subtree,
    list_subtree,
    restore_links,
)
from flexbay_core.rules.definition import Surroundings
from flexbay_core.runtime.arrays import INFINITY, Indices
from flexbay_core.runtime.jit import entry, inline, unsigned
from flexbay_core.runtime.rng import draw_operator, random_bits, random_fraction
from flexbay_core.search.cycles import Ramp, geometric_between


@inline
def _propose(tree: Tree, operators: Indices, is_unchanged: bool) -> tuple[int, int, float]:
    """Apply an operator, or none, and lay out what it changes.

    Return the numbers of changed cuts and leaves, and the violation of a tree with pins.
    """
    bits = random_bits(tree.random)
    tree.scalars[0].undo_count = 0
    if tree.scalars[0].is_mosaic:
        if (is_unchanged or apply_mosaic_operator(tree, bits)) and lay_out_mosaic(tree, is_unchanged):
            return 0, len(tree.leaves), 0.0
        restore_links(tree)
        return 0, 0, 0.0
    if is_unchanged:
        top, replaced = tree.links[-1, 0], len(tree.links) - 1
    else:
        top, replaced = apply_operator(tree, draw_operator(operators, bits), bits)
    if top < 0:
        return 0, 0, 0.0
    if len(tree.pinned_areas):
        leaf_count, violation = lay_out_around_pins(tree)
        # Even if no cell has changed, the links must be accepted or restored.
        return 0, max(leaf_count, 1), violation
    cut_count, leaf_count = list_subtree(tree, top)
    lay_out_subtree(tree, top, replaced, cut_count)
    return cut_count, leaf_count, 0.0


@inline
def _copy_boxes(tree: Tree, leaf_count: int, source: int) -> None:
    """Make both versions of the changed leaves' boxes like this one."""
    for position in range(leaf_count):
        node = unsigned(tree.changed[LEAVES, unsigned(position)])
        tree.flow_shares[node] = 1.0
        for part in range(4):
            tree.boxes[1 - source, part, node] = tree.boxes[source, part, node]


@inline
def _accept_cell(tree: Tree, node: int) -> None:
    for part in range(AREA):
        tree.cells[ACCEPTED, unsigned(node), part] = tree.cells[TRIAL, unsigned(node), part]


@inline
def _accept(tree: Tree, cut_count: int, leaf_count: int) -> None:
    for position in range(cut_count):
        _accept_cell(tree, tree.changed[CUTS, position])
    for position in range(leaf_count):
        node = tree.changed[LEAVES, position]
        _accept_cell(tree, node)
        leaf = tree.leaves[unsigned(node)]
        leaf.violation = leaf.trial_violation
        leaf.move_cost = leaf.trial_move_cost


@inline
def _keep_if_best(tree: Tree) -> None:
    scalars = tree.scalars[0]
    is_cheaper = scalars.violation == 0 and scalars.cost < scalars.best_cost - 1e-6
    if is_cheaper or scalars.violation < scalars.best_violation:
        scalars.best_cost = scalars.cost
        scalars.best_violation = scalars.violation
        for node in range(len(tree.links)):
            for column in range(4):
                tree.best_links[node, column] = tree.links[node, column]


@inline
def _try_change(
    tree: Tree, cut_count: int, leaf_count: int, stage_violation: float, threshold: float, temperature: float
) -> None:
    """Accept the change if cost and penalty rise by at most the threshold. The quickest tests come first.

    Only a tree with pins knows its `stage_violation` yet. Any other hopes that it is 0.
    """
    scalars = tree.scalars[0]
    violation_delta, cost_delta = leaf_deltas(tree, leaf_count)
    rule_violation = scalars.rule_violation
    if len(tree.rules):
        surroundings = Surroundings(scalars.width, scalars.height, scalars.clearance, tree.aisles)
        rule_violation = violation_of_rules(tree.rules, tree.boxes[TRIAL], surroundings, scalars.length_unit)
    violation_delta += rule_violation - scalars.rule_violation + stage_violation - scalars.stage_violation
    scalars.infeasible_count += scalars.violation + violation_delta > tuning.BASE_VIOLATION / 2
    is_accepted = scalars.penalty * violation_delta <= threshold + tuning.HOPELESS_TEMPERATURES * temperature
    if is_accepted:
        cost_delta += handling_delta(tree, leaf_count)
        is_accepted = cost_delta + scalars.penalty * violation_delta <= threshold
    if is_accepted and len(tree.stage_needs):
        stage_violation = violation_in_stages(tree)
        violation_delta += stage_violation
        is_accepted = cost_delta + scalars.penalty * violation_delta <= threshold
    _copy_boxes(tree, leaf_count, TRIAL if is_accepted else ACCEPTED)
    if not is_accepted:
        restore_links(tree)
        return
    _accept(tree, cut_count, leaf_count)
    scalars.cost += cost_delta
    scalars.rule_violation = rule_violation
    scalars.stage_violation = stage_violation
    violation = scalars.violation + violation_delta
    # Any real violation is at least BASE_VIOLATION, so less than that is rounding noise.
    scalars.violation = violation if violation > tuning.BASE_VIOLATION / 2 else 0.0
    _keep_if_best(tree)


@entry
def anneal_tree(
    tree: Tree, operators: Indices, iterations: int, temperatures: Ramp, infeasible_share: float
) -> None:
    """Anneal, and steer the penalty so that the tree is infeasible for this share of the time.

    An extra first iteration changes nothing, and lays out the whole tree.
    """
    scalars = tree.scalars[0]
    sweep = tuning.SWEEP_BASE + tuning.SWEEP_PER_LEAF * len(tree.leaves)
    for done in range(0, max(iterations, 1), sweep):
        temperature = geometric_between(temperatures[0], temperatures[1], done / max(iterations, 1))
        for step in range(-1 if done == 0 else 0, min(sweep, iterations - done)):
            is_unchanged = step < 0
            cut_count, leaf_count, violation = _propose(tree, operators, is_unchanged)
            if leaf_count:
                threshold = (
                    INFINITY if is_unchanged else -temperature * math.log(random_fraction(tree.random))
                )
                _try_change(tree, cut_count, leaf_count, violation, threshold, temperature)
        error = 1 - infeasible_share if scalars.violation else -infeasible_share
        penalty = scalars.penalty * (1 + tuning.PENALTY_RATE * error)
        scalars.penalty = min(max(penalty, tuning.MIN_PENALTY * temperature), tuning.MAX_PENALTY)
