"""Metropolis moves on a slicing tree or a mosaic, where misfit cells and broken rules have a price."""

import math

import numpy as np

from flexbay_core.free.board import NOISE
from flexbay_core.free.grafting import graft, take_back
from flexbay_core.free.mosaic import place_walls, shuffle
from flexbay_core.free.tree import CUT, Tree, lay_out, list_below
from flexbay_core.model.plant import HEIGHT, WIDTH, X, Y
from flexbay_core.pricing.rules import Box, Room, rule_miss
from flexbay_core.runtime.arrays import NEVER, Array
from flexbay_core.runtime.jit import entry, inline, kernel, unsigned
from flexbay_core.runtime.lanes import LANES, load, magnitude, spread, total
from flexbay_core.runtime.rng import random_bits, uniform

# What a misfit counts besides its size, so that none is negligible.
LEAST_MISFIT = 0.03
# A cell within this many pitches of an anchor is on it; today's drawing is rounded.
ON_ANCHOR = 2e-3
# A move is dropped unpriced if its misfits cost this many temperatures too much.
HOPE = 6.0
PRICE_STEP = 0.08


@inline
def _moving(tree: Tree, leaf: int, box: Box) -> float:
    cost, books = 0.0, tree.books[0]
    for side in range(2):
        anchor = tree.anchors[unsigned(leaf), side]
        apart = abs(box[X] - anchor.x) + abs(box[Y] - anchor.y)
        change = apart + abs(box[WIDTH] - anchor.width) + abs(box[HEIGHT] - anchor.height)
        cost += (anchor.fixed_cost + anchor.distance_cost * apart) * (change > ON_ANCHOR * books.pitch)
    return cost


@inline
def _misfit(least: tuple[float, float], may_turn: int, width: float, height: float) -> float:
    upright, turned = max(least[0] - width, least[1] - height), max(least[0] - height, least[1] - width)
    short = (min(upright, turned) if may_turn else upright) / (least[0] + 1e-30)
    return (short + LEAST_MISFIT) * (short > 1e-9)


@kernel
def _strain(tree: Tree) -> float:
    """Return the misfits of the tree as it is now, with each layer's areas."""
    links, sketch, listed, count = tree.links, tree.sketch, tree.listed, len(tree.leaves)
    listed[0], cuts, strain = links[-1, 0], 1, 0.0
    for position in range(count - 1):
        for side in range(2):
            child = listed[unsigned(cuts)] = links[unsigned(listed[position]), side]
            cuts += child >= count
    for layer in tree.layers:
        for leaf in range(count):
            sketch[leaf, 0] = layer[leaf, 0]
        for position in range(cuts):
            node = unsigned(listed[unsigned(cuts - 1 - position)])
            sketch[node, 0] = sketch[unsigned(links[node, 0]), 0] + sketch[unsigned(links[node, 1]), 0]
        sketch[listed[0], 1], sketch[listed[0], 2] = tree.cells[0, -1, 2], tree.cells[0, -1, 3]
        for position in range(cuts):
            node = unsigned(listed[position])
            along, across = unsigned(1 + links[node, CUT]), unsigned(2 - links[node, CUT])
            for side in range(2):
                child = unsigned(links[node, side])
                sketch[child, along] = sketch[child, 0] * (sketch[node, along] / sketch[node, 0])
                sketch[child, across] = sketch[node, across]
        for leaf in range(count):
            least = layer[leaf, 1], layer[leaf, 2]
            strain += _misfit(least, tree.leaves[leaf].may_turn, sketch[leaf, 1], sketch[leaf, 2])
    return strain


@inline
def _judge_leaves(tree: Tree, count: int) -> tuple[float, float]:
    """Put the listed leaves' boxes on trial. Return the rise in their misfits, and in their moves' cost."""
    books, trial, points, misfit, moving = tree.books[0], tree.cells[1], tree.points[1], 0.0, 0.0
    for position in range(count):
        node = unsigned(tree.order[1, unsigned(position)])
        leaf, width, height = tree.leaves[node], trial[node, 2], trial[node, 3]
        box = (
            trial[node, 0] + width / 2,
            trial[node, 1] + height / 2,
            width - books.clearance,
            height - books.clearance,
        )
        points[X, node], points[Y, node], points[WIDTH, node], points[HEIGHT, node] = box
        tree.shares[node] = 0.5
        leaf.new_misfit = _misfit((leaf.least_width, leaf.least_height), leaf.may_turn, width, height)
        misfit += leaf.new_misfit - leaf.misfit
        if books.has_anchors:
            leaf.new_moving = _moving(tree, node, box)
            moving += leaf.new_moving - leaf.moving
    return misfit, moving


@kernel
def _missed(rules: Array, points: Array, room: Room, pitch: float) -> float:
    missed = 0.0
    for rule in rules:
        one, two = rule.department, rule.other
        first = (
            points[X, one] * 1.0,
            points[Y, one] * 1.0,
            points[WIDTH, one] * 1.0,
            points[HEIGHT, one] * 1.0,
        )
        second = (
            points[X, two] * 1.0,
            points[Y, two] * 1.0,
            points[WIDTH, two] * 1.0,
            points[HEIGHT, two] * 1.0,
        )
        miss = rule_miss(rule, first, second, room)
        missed += miss / pitch + LEAST_MISFIT if miss > NOISE else 0.0
    return missed


@inline
def _handling_rise(tree: Tree, count: int) -> float:
    points, size, rise = tree.points, tree.points.shape[2], spread(0.0)
    for start in range(0, size, LANES):
        old_x, old_y = load(points, start), load(points, size + start)
        new_x, new_y, part = load(points, 4 * size + start), load(points, 5 * size + start), spread(0.0)
        for position in range(count):
            leaf = tree.order[1, unsigned(position)]
            at = unsigned(leaf)
            before = magnitude(old_x - spread(points[0, X, at])) + magnitude(old_y - spread(points[0, Y, at]))
            after = magnitude(new_x - spread(points[1, X, at])) + magnitude(new_y - spread(points[1, Y, at]))
            part = part + load(tree.matrix, leaf * size + start) * (after - before)
        rise = rise + part * load(tree.shares, start)
    return np.float64(total(rise))


@inline
def _conclude(tree: Tree, cuts: int, leaves: int, is_accepted: bool) -> None:
    """Make the trial the present, or the present the trial."""
    source = int(is_accepted)
    for position in range(leaves):
        node = unsigned(tree.order[1, unsigned(position)])
        tree.shares[node] = 1.0
        for part in range(4):
            tree.points[1 - source, part, node] = tree.points[source, part, node]
    if not is_accepted:
        take_back(tree)
        return
    for position in range(cuts + leaves):
        is_leaf = position >= cuts
        node = unsigned(tree.order[int(is_leaf), position - cuts * is_leaf])
        for part in range(4):
            tree.cells[0, node, part] = tree.cells[1, node, part]
        if is_leaf:
            leaf = tree.leaves[node]
            leaf.misfit, leaf.moving = leaf.new_misfit, leaf.new_moving


@inline
def _propose(tree: Tree, menu: Array, is_idle: bool) -> tuple[int, int]:
    """Make a move, or none, and lay out what it changes. Return the numbers of cuts and of leaves listed."""
    bits, tree.books[0].undone = random_bits(tree.random), 0
    if tree.books[0].is_mosaic:
        if (is_idle or shuffle(tree, bits)) and place_walls(tree, is_idle):
            return 0, len(tree.leaves)
        take_back(tree)
        return 0, 0
    top, was = (tree.links[-1, 0], len(tree.links) - 1) if is_idle else graft(tree, menu[bits >> 56], bits)
    if top < 0:
        return 0, 0
    cuts, leaves = list_below(tree, top)
    lay_out(tree, top, was, cuts)
    return cuts, leaves


@inline
def _try(tree: Tree, cuts: int, leaves: int, allowance: float, temperature: float) -> None:
    books = tree.books[0]
    misfit, cost = _judge_leaves(tree, leaves)
    missed = books.missed
    if len(tree.rules):
        missed = _missed(
            tree.rules, tree.points[1], (books.width, books.height, books.clearance), books.pitch
        )
    misfit, strain = misfit + missed - books.missed - books.strain, 0.0
    books.infeasible += books.misfit + misfit > LEAST_MISFIT / 2
    is_accepted = books.price * misfit <= allowance + HOPE * temperature
    if is_accepted:
        cost += _handling_rise(tree, leaves)
        is_accepted = cost + books.price * misfit <= allowance
    if is_accepted and len(tree.layers):
        strain = _strain(tree)
        misfit += strain
        is_accepted = cost + books.price * misfit <= allowance
    _conclude(tree, cuts, leaves, is_accepted)
    if not is_accepted:
        return
    books.cost, books.missed, books.strain = books.cost + cost, missed, strain
    books.misfit = books.misfit + misfit if books.misfit + misfit > LEAST_MISFIT / 2 else 0.0
    if books.misfit < books.best_misfit or (books.misfit == 0 and books.cost < books.best_cost - 1e-6):
        books.best_cost, books.best_misfit = books.cost, books.misfit
        for node in range(len(tree.links)):
            for column in range(4):
                tree.best[node, column] = tree.links[node, column]


@entry
def anneal_tree(
    tree: Tree, menu: Array, moves: int, temperatures: tuple[float, float], patience: float
) -> None:
    """Make `moves` moves, while the price is steered so that the tree misfits for `patience` of the time.

    It begins with a move that changes nothing, which lays out the whole tree.
    """
    books, sweep = tree.books[0], 60 + 6 * len(tree.leaves)
    for done in range(0, max(moves, 1), sweep):
        temperature = temperatures[0] * math.exp(
            math.log(temperatures[1] / temperatures[0]) * done / max(moves, 1)
        )
        for step in range(-1 if done == 0 else 0, min(sweep, moves - done)):
            cuts, leaves = _propose(tree, menu, step < 0)
            if leaves:
                allowance = NEVER if step < 0 else -temperature * math.log(uniform(tree.random))
                _try(tree, cuts, leaves, allowance, temperature)
        factor = 1 + PRICE_STEP * (1 - patience if books.misfit else -patience)
        books.price = min(max(books.price * factor, 2 * temperature), 1e9)
