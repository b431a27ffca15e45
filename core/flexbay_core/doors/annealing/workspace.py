"""The arrays of the annealing with doors.

It adds to the workspace of the coordinates engine, and has the same units. There, the new aisles are the last
obstacles.
"""

import dataclasses
from typing import NamedTuple

import numpy as np

from flexbay_core.distance.aisles_kernel import ACCESS
from flexbay_core.distance.doors_kernel import LINK
from flexbay_core.distance.rectilinear import point_distances
from flexbay_core.doors.annealing import tuning
from flexbay_core.free.coordinates.workspace import ABSENT, HAS_MOVED, UNDO, Workspace, new_workspace
from flexbay_core.free.layout.stages import Stages
from flexbay_core.geometry.rectangles import HEIGHT, WIDTH, Rects, X, Y, corners_of, sorted_sides
from flexbay_core.geometry.tolerances import MIN_BORDER
from flexbay_core.model.data import ProblemData
from flexbay_core.model.limits import MAX_LINKS_WITH_NEW_AISLES
from flexbay_core.pricing.broken_rules import rule_misses
from flexbay_core.rules.registry import rules_that
from flexbay_core.runtime.arrays import Floats, Indices, Mask, Records, record
from flexbay_core.runtime.rng import operator_table

NO_AISLE = -1
# Where a department stands at its aisle: at the side with the lower or the higher coordinates, or at an end.
LOW_SIDE, HIGH_SIDE, LOW_END, HIGH_END = range(4)
# The side follows from the department's box.
ANY_SIDE = -1
# What is this near counts as touching. It covers the noise of 32-bit floats.
TOUCHING = 6e-7
# The centre of an aisle that is not laid.
FAR_AWAY = 9.0

# The given aisles come first. Checkpoints store the bytes, so the fields keep their order.
AISLE = record(
    is_laid=bool,
    axis=int,
    first_join=int,  # the aisles that a new one runs up to, or NO_AISLE
    second_join=int,
    first_junction=int,
    last_junction=int,
    level=float,
    start=float,
    end=float,
    half_width=float,
    # For the sake of its departments and docks, it must start at or before this, and end at or after this.
    needed_start=float,
    needed_end=float,
)
# A node in one layer. Checkpoints store the bytes.
ATTACHMENT = record(
    home=int,  # NO_AISLE for a dock at which its partners must stand
    side=int,
    door_count=int,
    changed_in=int,  # the number of the last trial that has changed it
    priced_in=int,
    miss=float,  # of its best door
    needed_start=float,  # what it asks of its home
    needed_end=float,
)
# What an operator proposes for one node.
PROPOSAL = record(
    kind=int,
    node=int,
    first_layer=int,
    last_layer=int,
    home=int,
    side=int,
    position=float,  # of its centre, along the side or the end
    half_front=float,  # half the length of the side that faces the aisle
    face=float,  # at the end of a new aisle: where that side lies
)
# The kinds of proposal: a new box at an aisle, a new home for the same box, or the CHANGE in the same slot.
ATTACH, CHANGE_HOME, FREE_CHANGE = range(3)
# The flows between two nodes in one layer. A dock is always the second.
FLOW_PAIR = record(
    first=int,
    second=int,
    number=int,  # its position among the stages' pairs
    weight=float,
    cost=float,
    length=float,
    trial_cost=float,
    trial_length=float,
)
# A department in a row, while an operator pushes it.
ROW_ITEM = record(department=int, position=float, old_position=float, half_front=float)
SCALARS = record(
    given_count=int,
    first_aisle_node=int,  # the node of the first new aisle
    trial=int,  # the number of the present trial
    changed_count=int,
    priced_count=int,
    row_count=int,
    are_aisles_saved=bool,  # in this trial
    has_new_network=bool,  # in this trial
    network=int,  # which of the two networks is in use
    aisle_operator_share=float,
    door_width=float,
    aisle_cost=float,
    detour_factor=float,  # on the miss of a door
    door_reach=float,  # the largest miss of a door that counts
    defect_count=float,  # the jogs and the unconnected parts of the network
    old_defect_count=float,
)


class DoorWorkspace(NamedTuple):
    base: Workspace
    aisles: Records  # AISLE
    old_aisles: Records  # before the trial
    # float32 [node]: what an aisle adds to its half sides against a node. Other aisles are no hindrance.
    aisle_margins: Floats
    attachments: Records  # ATTACHMENT [layer, node]
    old_attachments: Records
    doors: Records  # ACCESS [layer, node, door]
    old_doors: Records
    frontages: Floats  # [department]: the border with its aisle that a rule demands
    has_frontage_now: Mask  # [department]: its current rectangle keeps that rule
    pulls: Floats  # [layer, node]: the weight of its flows
    # There are two networks, so that a trial need not overwrite the one in use.
    junction_positions: Floats  # [network, junction]
    junction_distances: Floats  # [network, junction, junction]
    is_linked: Mask  # [network, aisle, aisle]
    links: Records  # LINK: room for building a network
    pairs: Records  # FLOW_PAIR
    node_pairs: Indices  # the pairs of each layer and node in turn
    first_node_pair: Indices  # [layer × nodes + node]
    proposals: Records  # PROPOSAL
    changed: Indices  # [item, (layer, node)]: the attachments that the trial has changed
    priced: Indices  # the pairs that have a `trial_cost`
    row: Records  # ROW_ITEM
    aisle_operator_table: Indices
    scalars: Records  # SCALARS [1]


def new_door_workspace(stages: Stages, start_rects: Rects, active: Indices) -> DoorWorkspace:
    """Return a workspace without new aisles and without homes. The rects must meet their needs."""
    problem = stages.problem
    data = stages.data
    hall = problem.hall
    scale = 1 / data.longer_side
    base = _base_workspace(stages, start_rects, active)
    first_aisle_node = data.node_count + problem.obstacles.shape[1]
    aisle_margins = np.full(base.boxes.shape[2], 2 * ABSENT, np.float32)
    aisle_margins[: data.department_count] = 0
    aisle_margins[data.node_count + problem.solid_numbers] = data.spacing * scale
    aisles = np.zeros(hall.given_count + hall.max_new_aisles, AISLE)
    aisles["first_join"] = aisles["second_join"] = NO_AISLE
    aisles["half_width"] = hall.aisle_width * scale / 2
    write_aisles(aisles[: hall.given_count], hall.given_aisles * scale)
    attachments = np.zeros((len(base.boxes), data.node_count), ATTACHMENT)
    attachments["home"] = NO_AISLE
    attachments["side"] = ANY_SIDE
    doors = np.zeros((*attachments.shape, tuning.MAX_DOORS), ACCESS)
    assert problem.network is not None
    given_link_count = problem.network.links.shape[1]
    link_room = min(
        given_link_count + tuning.LINKS_PER_NEW_AISLE * hall.max_new_aisles, MAX_LINKS_WITH_NEW_AISLES
    )
    junction_room = 2 * link_room + len(aisles)
    frontages, has_frontage_now = _frontages(data)
    pairs, node_pairs, first_node_pair = _flow_pairs(stages, scale)
    pulls = np.diff(np.append(0, np.cumsum(pairs["weight"][node_pairs]))[first_node_pair])

    scalars = np.zeros(1, SCALARS)
    scalars["given_count"] = hall.given_count
    scalars["first_aisle_node"] = first_aisle_node
    scalars["door_width"] = min(hall.door_width * scale, 1.0)
    nominal_cost = tuning.NOMINAL_AISLE_COST / stages.units.length
    scalars["aisle_cost"] = max(hall.aisle_cost / stages.units.cost, nominal_cost) / scale
    if hall.max_new_aisles:
        effort = data.node_count * len(start_rects) ** 0.5 + given_link_count**3 / tuning.LINKS_CUBED_PER_NODE
        scalars["aisle_operator_share"] = min(
            tuning.AISLE_OPERATOR_EFFORT / effort, tuning.MAX_AISLE_OPERATOR_SHARE
        )
    return DoorWorkspace(
        base=base,
        aisles=aisles,
        old_aisles=aisles.copy(),
        aisle_margins=aisle_margins,
        attachments=attachments,
        old_attachments=attachments.copy(),
        doors=doors,
        old_doors=doors.copy(),
        frontages=frontages * scale,
        has_frontage_now=has_frontage_now,
        pulls=pulls.reshape(attachments.shape),
        junction_positions=np.zeros((2, junction_room)),
        junction_distances=np.zeros((2, junction_room, junction_room)),
        is_linked=np.zeros((2, len(aisles), len(aisles)), bool),
        links=np.zeros(link_room, LINK),
        pairs=pairs,
        node_pairs=node_pairs,
        first_node_pair=first_node_pair,
        proposals=np.zeros(attachments.size + tuning.MAX_ROW, PROPOSAL),
        changed=np.zeros((attachments.size, 2), np.int64),
        priced=np.zeros(len(pairs), np.int64),
        row=np.zeros(tuning.MAX_ROW, ROW_ITEM),
        aisle_operator_table=operator_table(tuning.AISLE_OPERATOR_ODDS),
        scalars=scalars,
    )


def write_aisles(records: Records, rects: Rects) -> None:
    """Lay these AISLE records on the rects."""
    every = np.arange(len(records))
    axes = np.where(rects[HEIGHT] > rects[WIDTH], Y, X)
    low, high = corners_of(rects)
    records["is_laid"] = True
    records["axis"] = axes
    records["level"] = rects[1 - axes, every]
    records["start"] = low[axes, every]
    records["end"] = high[axes, every]
    records["half_width"] = sorted_sides(rects)[0] / 2


def _base_workspace(stages: Stages, start_rects: Rects, active: Indices) -> Workspace:
    """It prices overlaps, moves, rules and rated pairs, but no flows."""
    problem = stages.problem
    unlaid = np.zeros((4, problem.hall.max_new_aisles))
    unlaid[:WIDTH] = FAR_AWAY * problem.data.longer_side
    with_slots = dataclasses.replace(
        problem,
        data=problem.data._replace(aisles=np.hstack([problem.data.aisles, unlaid])),
        obstacles=np.hstack([problem.obstacles, unlaid]),
        network=None,
    )
    base = new_workspace(stages.for_problem(with_slots), start_rects, active)
    first_slot = problem.data.node_count + problem.obstacles.shape[1]
    # A department in its current place is exempt from the given obstacles, but not from new aisles.
    base.boxes[:, HAS_MOVED, first_slot:] = 1
    base.penalty_weights[problem.data.department_count :] = tuning.MIN_PENALTY_WEIGHT
    if stages.assignment is not None:
        # The pairs begin with no length, and get it in the first trial.
        base.scalars["has_rectilinear_loads"] = False
        limits = base.load_limits
        pairs = stages.all_pairs
        centres = start_rects[:, :WIDTH].transpose(1, 0, 2)
        lengths = point_distances(
            centres[:, pairs["stage"], pairs["first"]], centres[:, pairs["stage"], pairs["second"]]
        )
        limits.excesses[:] -= lengths / problem.data.longer_side @ limits.slopes
    return base._replace(undo=np.zeros(base.boxes.shape[0] * problem.data.node_count, UNDO))


def _frontages(data: ProblemData) -> tuple[Floats, Mask]:
    is_on_aisles = rules_that(data.rules, lambda definition: definition.needs_aisles)
    rules = data.rules[is_on_aisles]
    frontages = np.zeros(data.department_count)
    np.maximum.at(
        frontages, rules["department"], np.maximum(rules["distance"], MIN_BORDER * data.longer_side)
    )
    is_broken = rule_misses(data, data.current_layout[None])[0, is_on_aisles] > 0
    return frontages, ~np.isin(np.arange(len(frontages)), rules["department"][is_broken])


def _flow_pairs(stages: Stages, scale: float) -> tuple[Records, Indices, Indices]:
    """Return the `pairs`, the `node_pairs` and the `first_node_pair` of a workspace."""
    listed = stages.all_pairs[stages.all_pairs["aisle_weight"] > 0]
    pairs = np.zeros(len(listed), FLOW_PAIR)
    pairs["number"] = np.flatnonzero(stages.all_pairs["aisle_weight"] > 0)
    pairs["first"] = listed["first"]
    pairs["second"] = listed["second"]
    pairs["weight"] = listed["aisle_weight"] / (scale * stages.units.cost)
    node_count = stages.data.node_count
    owners = np.concatenate([(listed["stage"] + 1) * node_count + listed[end] for end in ("first", "second")])
    order = np.argsort(owners, kind="stable")
    first_node_pair = np.searchsorted(owners[order], np.arange((len(stages.starts) + 1) * node_count + 1))
    return pairs, order % max(len(pairs), 1), first_node_pair
