"""What a change to a tree or a mosaic costs: its flows, its moves, and its violations."""

import numpy as np

from flexbay_core.distance.rectilinear import centre_of, lane_distances, point_distance
from flexbay_core.free.coordinates.workspace import NOISE
from flexbay_core.free.slicing import tuning
from flexbay_core.free.slicing.tree import ACCEPTED, AXIS, BOTTOM, LEAVES, LEFT, TRIAL, Tree
from flexbay_core.geometry.rectangles import HEIGHT, WIDTH, Box, X, Y
from flexbay_core.rules.definition import Surroundings
from flexbay_core.rules.kernels import rule_miss
from flexbay_core.runtime.arrays import Floats, Records
from flexbay_core.runtime.jit import inline, kernel, unsigned
from flexbay_core.runtime.lanes import LANES, broadcast, load, sum_of_lanes

# The parts of `Tree.stage_needs` and `Tree.stage_cells`.
STAGE_AREA, STAGE_WIDTH, STAGE_HEIGHT = range(3)


@inline
def _move_cost(tree: Tree, leaf: int, box: Box) -> float:
    tolerance = tuning.ANCHOR_TOLERANCE * tree.scalars[0].length_unit
    cost = 0.0
    for side in range(2):
        anchor = tree.anchors[unsigned(leaf), side]
        distance = point_distance(box[:2], (anchor.x, anchor.y))
        change = distance + abs(box[WIDTH] - anchor.width) + abs(box[HEIGHT] - anchor.height)
        cost += (anchor.fixed_cost + anchor.distance_cost * distance) * (change > tolerance)
    return cost


@inline
def _shape_violation(
    min_width: float, min_height: float, may_turn: int, width: float, height: float
) -> float:
    upright = max(min_width - width, min_height - height)
    turned = max(min_width - height, min_height - width)
    shortfall = (min(upright, turned) if may_turn else upright) / (min_width + 1e-30)
    return (shortfall + tuning.BASE_VIOLATION) * (shortfall > 1e-9)


@inline
def leaf_deltas(tree: Tree, changed_count: int) -> tuple[float, float]:
    """Write the changed leaves' trial boxes.

    Return the change in their violations, and in their moves' cost.
    """
    scalars = tree.scalars[0]
    cells = tree.cells[TRIAL]
    boxes = tree.boxes[TRIAL]
    violation = move_cost = 0.0
    for position in range(changed_count):
        node = unsigned(tree.changed[LEAVES, unsigned(position)])
        leaf = tree.leaves[node]
        width, height = cells[node, WIDTH], cells[node, HEIGHT]
        x = cells[node, LEFT] + width / 2
        y = cells[node, BOTTOM] + height / 2
        box = x, y, width - scalars.clearance, height - scalars.clearance
        boxes[X, node], boxes[Y, node], boxes[WIDTH, node], boxes[HEIGHT, node] = box
        tree.flow_shares[node] = 0.5
        leaf.trial_violation = _shape_violation(leaf.min_width, leaf.min_height, leaf.may_turn, width, height)
        violation += leaf.trial_violation - leaf.violation
        if scalars.has_anchors:
            leaf.trial_move_cost = _move_cost(tree, node, box)
            move_cost += leaf.trial_move_cost - leaf.move_cost
    return violation, move_cost


@inline
def handling_delta(tree: Tree, changed_count: int) -> float:
    boxes = tree.boxes
    size = boxes.shape[2]
    delta = broadcast(0.0)
    for start in range(0, size, LANES):
        old_x = load(boxes, (4 * ACCEPTED + X) * size + start)
        old_y = load(boxes, (4 * ACCEPTED + Y) * size + start)
        new_x = load(boxes, (4 * TRIAL + X) * size + start)
        new_y = load(boxes, (4 * TRIAL + Y) * size + start)
        part = broadcast(0.0)
        for position in range(changed_count):
            leaf = tree.changed[LEAVES, unsigned(position)]
            before = lane_distances(old_x, old_y, centre_of(boxes[ACCEPTED], leaf))
            after = lane_distances(new_x, new_y, centre_of(boxes[TRIAL], leaf))
            part = part + load(tree.weight_matrix, leaf * size + start) * (after - before)
        delta = delta + part * load(tree.flow_shares, start)
    return np.float64(sum_of_lanes(delta))


@inline
def _box(boxes: Floats, point: int) -> Box:
    return (
        np.float64(boxes[X, point]),
        np.float64(boxes[Y, point]),
        np.float64(boxes[WIDTH, point]),
        np.float64(boxes[HEIGHT, point]),
    )


@kernel
def violation_of_rules(
    rules: Records, boxes: Floats, surroundings: Surroundings, length_unit: float
) -> float:
    violation = 0.0
    for rule in rules:
        miss = rule_miss(rule, _box(boxes, rule.department), _box(boxes, rule.other), surroundings)
        violation += miss / length_unit + tuning.BASE_VIOLATION if miss > NOISE else 0.0
    return violation


@inline
def _list_all_cuts(tree: Tree) -> int:
    leaf_count = len(tree.leaves)
    cuts = tree.stage_cuts
    cuts[0] = tree.links[-1, 0]
    count = 1
    for position in range(leaf_count - 1):
        for side in range(2):
            child = cuts[unsigned(count)] = tree.links[unsigned(cuts[position]), side]
            count += child >= leaf_count
    return count


@kernel
def violation_in_stages(tree: Tree) -> float:
    """Lay the tree out with each stage's areas, and return the violations of the shapes."""
    links = tree.links
    cells = tree.stage_cells
    cuts = tree.stage_cuts
    cut_count = _list_all_cuts(tree)
    violation = 0.0
    for needs in tree.stage_needs:
        for leaf in range(len(tree.leaves)):
            cells[leaf, STAGE_AREA] = needs[leaf, STAGE_AREA]
        for position in range(cut_count):
            node = unsigned(cuts[unsigned(cut_count - 1 - position)])
            first, second = unsigned(links[node, 0]), unsigned(links[node, 1])
            cells[node, STAGE_AREA] = cells[first, STAGE_AREA] + cells[second, STAGE_AREA]
        cells[cuts[0], STAGE_WIDTH] = tree.cells[ACCEPTED, -1, WIDTH]
        cells[cuts[0], STAGE_HEIGHT] = tree.cells[ACCEPTED, -1, HEIGHT]
        for position in range(cut_count):
            node = unsigned(cuts[position])
            divided = unsigned(STAGE_WIDTH + links[node, AXIS])
            kept = unsigned(STAGE_HEIGHT - links[node, AXIS])
            for side in range(2):
                child = unsigned(links[node, side])
                cells[child, divided] = cells[child, STAGE_AREA] * (
                    cells[node, divided] / cells[node, STAGE_AREA]
                )
                cells[child, kept] = cells[node, kept]
        for leaf in range(len(tree.leaves)):
            min_width, min_height = needs[leaf, STAGE_WIDTH], needs[leaf, STAGE_HEIGHT]
            width, height = cells[leaf, STAGE_WIDTH], cells[leaf, STAGE_HEIGHT]
            violation += _shape_violation(min_width, min_height, tree.leaves[leaf].may_turn, width, height)
    return violation
