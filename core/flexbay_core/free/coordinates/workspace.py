"""The arrays of the coordinates engine. The floor's longer side has the length 1, and costs are in `Units`.

Layer 0 of the boxes is the current layout, and each stage has one more *layer*.
"""

from typing import NamedTuple

import numpy as np

from flexbay_core.distance.aisles_kernel import NetworkArrays, network_arrays
from flexbay_core.free.coordinates import tuning
from flexbay_core.free.coordinates.load_limits import LoadLimits, new_load_limits, no_load_limits
from flexbay_core.free.layout.segments import Segments
from flexbay_core.free.layout.stages import Stages, shortest_side
from flexbay_core.geometry.rectangles import HEIGHT, WIDTH, Rects
from flexbay_core.model.data import after_current_layout, in_current_place
from flexbay_core.pricing.broken_rules import rule_misses
from flexbay_core.pricing.costs import flow_distances
from flexbay_core.rules.definition import scaled_rules
from flexbay_core.runtime.arrays import Floats, Indices, Mask, Records, record
from flexbay_core.runtime.lanes import padded_to_lanes
from flexbay_core.runtime.rng import OPERATOR_TABLE_SIZE, RandomState, new_random_state

# The parts of a box after X and Y. HAS_MOVED is 0 for a department in its current place, and else 1.
# SOURCE tells where the box is known exactly: layer × departments + department at the start, or NEW_BOX.
HALF_WIDTH, HALF_HEIGHT, HAS_MOVED, SOURCE = range(2, 6)
PART_COUNT = 6
NEW_BOX = -1.0
# The half sides of what is absent. It can overlap nothing.
ABSENT = -4.0
# An overlap of less than this is the noise of 32-bit floats.
NOISE = 3e-7
# The most departments that one operator changes.
MAX_CHANGES = 6
STEP_LENGTH_COUNT = 64
NO_LAYER = -1

# A NEED, with a quarter of the area and half of the sides.
BOX_NEED = record(
    may_stay=bool,
    can_move=bool,
    area=float,
    max_ratio=float,
    min_side=float,
    shortest_side=float,
    fixed_cost=float,
    distance_cost=float,
)
DEPARTMENT = record(
    is_active=bool,
    may_turn=bool,
    may_return=bool,  # to its current place, after it has stood elsewhere
    first_rule=int,  # its rules are rules[first_rule:end_rule]
    end_rule=int,
    left=float,  # its zone
    bottom=float,
    right=float,
    top=float,
    machine_half_width=float,  # 0 unless it is a machine
    machine_half_height=float,
    # A small department with heavy flows presses hard on its neighbours, so its weight stays high.
    min_penalty_weight=float,
    violation=float,  # the length of its overlaps and missed rules, in its worst stage
)
# A flow as one of its ends sees it, with the weights of the rectilinear distance and of that along the
# aisles. `pair` is its position among the stages' pairs.
LINK = record(other=int, pair=int, weight=float, aisle_weight=float)
# A stage's limits on moves. Checkpoints store its bytes, so the fields keep their order.
MOVE_LIMIT = record(
    max_moves=float,
    budget=float,
    moves=float,
    spent=float,
    penalty=float,
    old_moves=float,  # before the change that is on trial
    old_spent=float,
)
# What an operator proposes for one department.
CHANGE = record(
    department=int,
    layer=int,  # It takes its box from this layer. With NO_LAYER, the rest describes a new box.
    x=float,  # where its anchor goes
    y=float,
    anchor_x=float,  # -1 for its left side, 0 for its middle, and 1 for its right side
    anchor_y=float,
    size=float,  # the half width, or minus the half height
)
UNDO = np.dtype([("layer", "i8"), ("department", "i8"), ("box", "f4", PART_COUNT)])
SCALARS = record(
    has_move_limits=bool,
    has_rectilinear_loads=bool,  # that are limited
    is_strict=bool,  # No change may leave a violation behind.
    first_layer=int,  # that may change
    last_layer=int,
    neighbour_count=int,
    undo_count=int,
    infeasible_count=int,  # the iterations that have raised the penalty
    width=float,  # of the floor
    height=float,
    clearance=float,
    length_unit=float,
    area_penalty=float,
    depth_penalty=float,
)


class Workspace(NamedTuple):
    # float32 [layer, part, node]. The obstacles and some padding follow the nodes. An obstacle is made
    # smaller by the clearance, which it does not need.
    boxes: Floats
    penalty_weights: Floats  # float32 [node]: a factor on its violations, which rises while they last
    weight_matrix: Floats  # float32 [stage, department, node], or empty if that would be too large
    links: Records  # LINK, sorted by stage and department
    first_link: Indices  # [stage × departments + department]
    needs: Records  # BOX_NEED [stage, department]
    departments: Records  # DEPARTMENT
    rules: Records  # RULE, sorted by department. A rule on two departments is listed for both.
    holds_in_current_layout: Mask  # for each of these rules
    aisles: Rects
    network: NetworkArrays
    move_limits: Records  # MOVE_LIMIT [stage]
    load_limits: LoadLimits
    active: Indices  # the departments that may change
    neighbours: Indices  # the nodes around the department that was drawn
    changes: Records  # CHANGE: what the operator proposes
    undo: Records  # UNDO: the boxes that it has overwritten
    step_lengths: Floats  # to draw from
    operator_table: Indices
    scalars: Records  # SCALARS [1]
    random: RandomState


def new_workspace(stages: Stages, start_rects: Rects, active: Indices) -> Workspace:
    """The rects must meet the needs of their stages.

    The caller fills the operator table and sets the seed.
    """
    data = stages.data
    scale = 1 / data.longer_side
    stage_count = len(start_rects)
    boxes = _boxes(stages, start_rects, scale)
    node_count = boxes.shape[2]
    weight_matrix, links, first_link = _flows(stages, node_count, scale)
    departments = _departments(stages, active, scale)
    rule_order = _sort_rules_by_department(data.rules, departments)
    penalty_weights = np.zeros(node_count, np.float32)
    penalty_weights[: len(departments)] = departments["min_penalty_weight"]
    scalars = np.zeros(1, SCALARS)
    scalars["has_move_limits"] = data.has_move_limits
    scalars["has_rectilinear_loads"] = stages.assignment is not None and not stages.problem.network
    scalars["first_layer"] = 1
    scalars["last_layer"] = stage_count
    scalars["width"] = data.width * scale
    scalars["height"] = data.height * scale
    scalars["clearance"] = data.spacing * scale
    scalars["length_unit"] = stages.units.length * scale
    return Workspace(
        boxes=boxes,
        penalty_weights=penalty_weights,
        weight_matrix=weight_matrix,
        links=links,
        first_link=first_link,
        needs=_needs(stages, scale),
        departments=departments,
        rules=scaled_rules(data.rules[rule_order], scale),
        holds_in_current_layout=rule_misses(data, data.current_layout[None])[0, rule_order] == 0,
        aisles=np.array(data.aisles * scale, order="C"),
        network=network_arrays(stages.problem.network, scale, stage_count, data.node_count),
        move_limits=_move_limits(stages),
        load_limits=_load_limits(stages, start_rects),
        active=np.array(active, np.int64),
        neighbours=np.zeros(node_count, np.int64),
        changes=np.zeros(MAX_CHANGES, CHANGE),
        undo=np.zeros(MAX_CHANGES * stage_count, UNDO),
        step_lengths=np.zeros(STEP_LENGTH_COUNT),
        operator_table=np.zeros(OPERATOR_TABLE_SIZE, np.int64),
        scalars=scalars,
        random=new_random_state(),
    )


def rects_of(stages: Stages, start_rects: Rects, work: Workspace) -> Rects:
    """Return the boxes as rects with exact areas.

    A box that came from the start is exactly that rectangle.
    """
    data = stages.data
    count = data.department_count
    boxes = work.boxes[1:, :, :count]
    is_new = boxes[:, SOURCE] == NEW_BOX
    source_layers, source_departments = np.divmod(boxes[:, SOURCE].astype(int), count)
    known = after_current_layout(data, start_rects)[source_layers, :, source_departments].transpose(0, 2, 1)
    new = boxes[:, :HAS_MOVED] * np.array([[1.0], [1.0], [2.0], [2.0]]) * data.longer_side
    rects = start_rects.copy()
    rects[..., :count] = np.where(is_new[:, None], new, known)
    # Boxes that are equal from one layer to the next must give equal rectangles, or they would count as
    # moves.
    is_unchanged = (boxes[:, :HAS_MOVED] == work.boxes[:-1, :HAS_MOVED, :count]).all(axis=1)
    for stage in range(len(rects)):
        staying = np.flatnonzero(is_unchanged[stage] & (boxes[stage, HALF_WIDTH] > 0))
        before = rects[stage - 1] if stage else data.current_layout
        rects[stage][:, staying] = before[:, staying]
    segments = Segments(stages, rects)
    changed = np.unique(segments.numbers[1:, :count][is_new])
    segments.reshape(changed[segments.can_change[changed]])
    return segments.stage_rects()


def _boxes(stages: Stages, start_rects: Rects, scale: float) -> Floats:
    data = stages.data
    obstacles = stages.problem.obstacles
    layers = after_current_layout(data, start_rects)
    end = data.node_count + obstacles.shape[1]
    boxes = np.zeros((len(layers), PART_COUNT, padded_to_lanes(end)), np.float32)
    boxes[:, HALF_WIDTH:HAS_MOVED] = ABSENT
    nodes = boxes[..., : data.node_count]
    nodes[:, :WIDTH] = layers[:, :WIDTH] * scale
    nodes[:, HALF_WIDTH:HAS_MOVED] = np.where(
        layers[:, HEIGHT, None] > 0, layers[:, WIDTH:] * scale / 2, ABSENT
    )
    departments = boxes[..., : data.department_count]
    departments[:, HAS_MOVED] = ~in_current_place(data, layers)
    departments[:, SOURCE] = np.arange(len(layers) * data.department_count).reshape(len(layers), -1)
    obstacle_boxes = np.vstack([obstacles[:WIDTH], obstacles[WIDTH:] / 2 - data.spacing])
    boxes[:, :HAS_MOVED, data.node_count : end] = scale * obstacle_boxes
    return boxes


def _flows(stages: Stages, node_count: int, scale: float) -> tuple[Floats, Records, Indices]:
    """Return the weight matrix, the links, and each department's first link."""
    count = stages.department_count
    stage_count = len(stages.starts)
    forwards = np.flatnonzero(stages.all_pairs["first"] < count)
    backwards = np.flatnonzero(stages.all_pairs["second"] < count)
    numbers = np.append(forwards, backwards)
    pairs = stages.all_pairs[numbers]
    pairs["first"][len(forwards) :] = stages.all_pairs["second"][backwards]
    pairs["second"][len(forwards) :] = stages.all_pairs["first"][backwards]
    order = np.argsort(pairs["stage"] * count + pairs["first"], kind="stable")
    pairs = pairs[order]
    owners = pairs["stage"] * count + pairs["first"]
    unit = scale * stages.units.cost
    links = np.zeros(len(pairs), LINK)
    links["other"] = pairs["second"]
    links["pair"] = numbers[order]
    links["weight"] = (pairs["weight"] - pairs["aisle_weight"]) / unit
    links["aisle_weight"] = pairs["aisle_weight"] / unit
    has_matrix = stage_count * count * node_count <= tuning.MAX_MATRIX_SIZE
    matrix = np.zeros((stage_count if has_matrix else 0, count, node_count), np.float32)
    if has_matrix:
        matrix.reshape(-1, node_count)[owners, links["other"]] = links["weight"]
    return matrix, links, np.searchsorted(owners, np.arange(stage_count * count + 1))


def _needs(stages: Stages, scale: float) -> Records:
    needs = np.zeros(stages.needs.shape, BOX_NEED)
    for name in ("may_stay", "can_move", "max_ratio"):
        needs[name] = stages.needs[name]
    needs["area"] = stages.needs["area"] * scale**2 / 4
    needs["min_side"] = stages.needs["min_side"] * scale / 2
    needs["shortest_side"] = shortest_side(needs["area"], needs["max_ratio"], needs["min_side"])
    # Of two equal moves, the later one is better.
    nominal_costs = tuning.NOMINAL_MOVE_COST * np.linspace(2, 1, len(needs))[:, None]
    needs["fixed_cost"] = stages.needs["fixed_cost"] / stages.units.cost + nominal_costs
    needs["distance_cost"] = stages.needs["distance_cost"] / (scale * stages.units.cost)
    return needs


def _departments(stages: Stages, active: Indices, scale: float) -> Records:
    departments = np.zeros(stages.department_count, DEPARTMENT)
    departments["is_active"][active] = True
    departments["may_turn"] = stages.problem.may_turn
    departments["may_return"] = stages.problem.may_return
    departments["left"], departments["bottom"] = stages.zones[0] * scale
    departments["right"], departments["top"] = stages.zones[1] * scale
    half_sides = stages.problem.machine_sides * scale / 2
    departments["machine_half_width"], departments["machine_half_height"] = half_sides
    pairs = stages.pairs
    weights = np.abs(pairs["weight"])
    node_count = stages.data.node_count
    totals = np.bincount(pairs["first"], weights, node_count) + np.bincount(
        pairs["second"], weights, node_count
    )
    pulls = totals[: len(departments)] * stages.units.length / stages.units.cost
    sides = np.sqrt(stages.needs["area"].max(axis=0)) / stages.units.length
    departments["min_penalty_weight"] = np.maximum(
        pulls / 2 / np.maximum(sides, 0.05), tuning.MIN_PENALTY_WEIGHT
    )
    return departments


def _sort_rules_by_department(rules: Records, departments: Records) -> Indices:
    """Return the rules of each department in turn, and write its range of them."""
    on_two = np.flatnonzero(rules["department"] != rules["other"])
    owners = np.append(rules["department"], rules["other"][on_two])
    departments["end_rule"] = np.cumsum(np.bincount(owners, minlength=len(departments)))
    departments["first_rule"][1:] = departments["end_rule"][:-1]
    return np.append(np.arange(len(rules)), on_two)[np.argsort(owners, kind="stable")]


def _move_limits(stages: Stages) -> Records:
    periods = stages.data.periods[stages.starts]
    limits = np.zeros(len(periods), MOVE_LIMIT)
    limits["max_moves"] = periods["max_moves"]
    limits["budget"] = periods["max_rearrangement"] / stages.units.cost
    limits["penalty"] = 1.0
    return limits


def _load_limits(stages: Stages, start_rects: Rects) -> LoadLimits:
    if stages.assignment is None:
        return no_load_limits()
    return new_load_limits(
        stages, flow_distances(stages.data, stages.problem.network, stages.to_periods(start_rects))
    )
