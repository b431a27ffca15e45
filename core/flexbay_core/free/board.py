"""The annealer's arrays. Lengths are in units of the floor's longer side, and costs in `Units.cost`."""

import math
from typing import NamedTuple

import numpy as np

from flexbay_core.free.stages import Stages, narrowest
from flexbay_core.free.stays import Stays
from flexbay_core.free.travel import Roads, new_roads
from flexbay_core.model.plant import HEIGHT, RULE, WIDTH, Rects
from flexbay_core.pricing.frontage import borders_of, frontage_misses
from flexbay_core.pricing.rules import rule_excesses
from flexbay_core.pricing.violations import as_today
from flexbay_core.runtime.arrays import Array, record
from flexbay_core.runtime.lanes import LANES

# The rows of `Board.boxes` after X and Y. AWAY is 0 for what stands as it does today, and else 1.
# SOURCE is where the box is known exactly, as row × departments + department of the origin, or NEW.
HALF_WIDTH, HALF_HEIGHT, AWAY, SOURCE = range(2, 6)
PARTS = 6
NEW = -1.0
# Half the sides of what takes no room.
NO_ROOM = -4.0
# An overlap of less than this is the noise of 32-bit floats.
NOISE = 3e-7
# What a move costs at least, so that nothing moves for nothing.
NOMINAL_COST = 1e-4
LEAST_STIFFNESS = 0.25
MAX_MATRIX = 2_000_000
# The most departments that one move changes.
MAX_CHANGES = 6
STEPS, MENU = 64, 128

# Areas are a quarter, and sides a half, of the real ones.
SPOT = record("may_stand is_linked", "area ratio side least fixed_cost distance_cost")
# `stiffness` is its least grudge: a small department with heavy flows presses hard on its neighbours.
# It must border an aisle along `border`, unless that is 0; `fronts_today` if today's rectangle does.
PIECE = record(
    "is_loose may_turn first_rule end_rule fronts_today",
    "left bottom right top width height stiffness trouble border",
)
# The weights of the rectilinear distance, and of that along the aisles.
LINK = record("other", "weight carried")
# `is_drawn`: the rule holds where both departments stand as today.
DEMAND = record("kind department other wall is_drawn", "distance x y width height")
CAP = record(floats="most_moves most_spent moves spent price old_moves old_spent")
# A department's wish: its point on the side (-1, 0 or 1) of each axis goes to (x, y), with half a width of
# `size`, or half a height if that is negative. With a `row` that is not negative, it takes that row's box.
CHANGE = record("department row", "x y side_x side_y size")
UNDO = np.dtype([("row", "i8"), ("department", "i8"), ("box", "f4", PARTS)])
# `pitch` is `Units.length`. Prices are those of overlap, by its area and by its depth.
# Moves change the rows `earliest` to `latest` only. If `is_strict`, none may leave anything broken.
TALLY = record(
    "has_caps is_strict earliest latest near undone infeasible",
    "width height clearance pitch area_price depth_price",
)


class Board(NamedTuple):
    # [today and then each stage, part, node]. The nodes are departments, docks, obstacles, and padding.
    # An obstacle is made smaller by the clearance, which it does not need.
    boxes: Array
    grudges: Array  # [node]: a factor on the price of its overlaps, which rises while they last
    matrix: Array  # [stage, department, node]: the weights of the flows; empty if that would be too large
    links: Array  # LINK: each department's flows
    first_link: Array  # [stage * departments + department]
    spots: Array  # SPOT [stage, department]
    pieces: Array  # PIECE [department]
    demands: Array  # DEMAND: each department's rules
    aisles: Array  # [(X, Y, WIDTH, HEIGHT), aisle], if any department must border one
    roads: Roads
    caps: Array  # CAP [stage]
    loose: Array  # the departments that are drawn
    near: Array  # the nodes around the one that is drawn
    changes: Array  # CHANGE: the move
    undo: Array  # UNDO: the boxes that it has overwritten
    steps: Array  # lengths to draw from
    menu: Array  # kinds of move, each as often as it should be drawn
    tally: Array  # TALLY [1]
    random: Array


def new_board(stages: Stages, origin: Rects, loose: Array) -> Board:
    """Return a board with the rectangles of `origin`, which must suit their stages."""
    plant, scale = stages.plant, 1 / max(stages.plant.width, stages.plant.height)
    boxes, tally = _boxes(stages, origin, scale), np.zeros(1, TALLY)
    tally[["has_caps", "earliest", "latest"]] = plant.has_caps, 1, len(origin)
    lengths = plant.width, plant.height, plant.spacing, stages.units.length
    tally[["width", "height", "clearance", "pitch"]] = tuple(each * scale for each in lengths)
    pieces, demands = _pieces(stages, loose, scale)
    return Board(
        boxes,
        np.append(pieces["stiffness"], np.zeros(boxes.shape[2] - len(pieces))).astype(np.float32),
        *_flows(stages, boxes.shape[2], scale),
        _spots(stages, scale),
        pieces,
        demands,
        np.array(
            stages.hall.obstacles[:, stages.hall.aisles if pieces["border"].any() else []] * scale, order="C"
        ),
        new_roads(stages.hall.network, scale, len(origin), plant.today.shape[1]),
        _caps(stages),
        loose=np.array(loose, np.int64),
        near=np.zeros(boxes.shape[2], np.int64),
        changes=np.zeros(MAX_CHANGES, CHANGE),
        undo=np.zeros(MAX_CHANGES * len(origin), UNDO),
        steps=np.zeros(STEPS),
        menu=np.zeros(MENU, np.int64),
        tally=tally,
        random=np.zeros(1, np.uint64),
    )


def rects_of(stages: Stages, origin: Rects, board: Board) -> Rects:
    """Return the board's rectangles, exact in area, and exactly those of `origin` where they came from it."""
    plant, count = stages.plant, stages.count
    boxes, rects = board.boxes[1:, :, :count], origin.copy()
    row, department = np.divmod(boxes[:, SOURCE].astype(int), count)
    known = np.concatenate([plant.today[None], origin])[row, :, department]
    new = boxes[:, :4] * np.array([[1.0], [1.0], [2.0], [2.0]]) * max(plant.width, plant.height)
    rects[..., :count] = np.where(boxes[:, SOURCE, None] == NEW, new, known.transpose(0, 2, 1))
    # What is the same on the board stays the same.
    for stage, stayed in enumerate((board.boxes[1:, :4] == board.boxes[:-1, :4]).all(axis=1)[:, :count]):
        stayed = np.flatnonzero(stayed & (boxes[stage, HALF_WIDTH] > 0))
        rects[stage][:, stayed] = (rects[stage - 1] if stage else plant.today)[:, stayed]
    stays = Stays(stages, rects)
    changed = np.unique(stays.number[1:, :count][boxes[:, SOURCE] == NEW])
    stays.shape(changed[stays.can_change[changed]])
    return stays.rects()


def _boxes(stages: Stages, origin: Rects, scale: float) -> Array:
    plant, obstacles = stages.plant, stages.hall.obstacles
    rows, nodes = np.concatenate([plant.today[None], origin]), plant.today.shape[1]
    boxes = np.zeros((len(rows), PARTS, math.ceil((nodes + obstacles.shape[1]) / LANES) * LANES), np.float32)
    boxes[:, HALF_WIDTH:AWAY] = NO_ROOM
    boxes[:, :WIDTH, :nodes] = rows[:, :WIDTH] * scale
    boxes[:, HALF_WIDTH:AWAY, :nodes] = np.where(
        rows[:, HEIGHT, None] > 0, rows[:, WIDTH:] * scale / 2, NO_ROOM
    )
    boxes[:, AWAY, : stages.count] = ~as_today(plant, rows)
    boxes[:, SOURCE, : stages.count] = np.arange(len(rows) * stages.count).reshape(len(rows), -1)
    boxes[:, :4, nodes : nodes + obstacles.shape[1]] = scale * np.vstack(
        [obstacles[:WIDTH], obstacles[WIDTH:] / 2 - plant.spacing]
    )
    return boxes


def _flows(stages: Stages, nodes: int, scale: float) -> tuple[Array, Array, Array]:
    pairs, count, depth = stages.pairs, stages.count, len(stages.starts)
    both = np.concatenate([pairs, pairs[pairs["two"] < count]])
    back = both[len(pairs) :]
    back["one"], back["two"] = back["two"].copy(), back["one"].copy()
    owner = both["stage"] * count + both["one"]
    order = np.argsort(owner, kind="stable")
    links = np.zeros(len(both), LINK)
    both, unit = both[order], scale * stages.units.cost
    links["other"], links["carried"] = both["two"], both["carried"] / unit
    links["weight"] = (both["weight"] - both["carried"]) / unit
    matrix = np.zeros((depth if depth * count * nodes <= MAX_MATRIX else 0, count, nodes), np.float32)
    if len(matrix):
        matrix.reshape(-1, nodes)[owner[order], links["other"]] = links["weight"]
    return matrix, links, np.searchsorted(owner[order], np.arange(depth * count + 1))


def _spots(stages: Stages, scale: float) -> Array:
    needs, spots = stages.needs, np.zeros(stages.needs.shape, SPOT)
    for name in ("may_stand", "is_linked", "ratio"):
        spots[name] = needs[name]
    spots["area"], spots["side"] = needs["area"] * scale**2 / 4, needs["side"] * scale / 2
    spots["least"] = narrowest(spots["area"], spots["ratio"], spots["side"])
    # Of two equal moves, the later one is better.
    nominal = NOMINAL_COST * np.linspace(2, 1, len(needs))[:, None]
    spots["fixed_cost"] = needs["fixed_cost"] / stages.units.cost + nominal
    spots["distance_cost"] = needs["distance_cost"] / (scale * stages.units.cost)
    return spots


def _pieces(stages: Stages, loose: Array, scale: float) -> tuple[Array, Array]:
    plant, pieces = stages.plant, np.zeros(stages.count, PIECE)
    (pieces["left"], pieces["bottom"]), (pieces["right"], pieces["top"]) = stages.zones * scale
    pieces["width"], pieces["height"] = stages.hall.sides * scale / 2
    pieces["may_turn"], pieces["border"] = stages.hall.may_turn, borders_of(stages.problem) * scale
    pieces["fronts_today"] = frontage_misses(stages.problem, plant.today[None])[0] == 0
    pairs, units, ends = stages.pairs, stages.units, plant.today.shape[1]
    pull = (
        sum(np.bincount(pairs[end], np.abs(pairs["weight"]), ends) for end in ("one", "two"))
        * units.length
        / units.cost
    )
    side = np.sqrt(stages.needs["area"].max(axis=0)) / units.length
    pieces["stiffness"] = np.maximum(
        np.asarray(pull)[: stages.count] / 2 / np.maximum(side, 0.05), LEAST_STIFFNESS
    )
    pieces["is_loose"][loose] = True
    rules, paired = plant.rules, np.flatnonzero(plant.rules["department"] != plant.rules["other"])
    owner = np.append(rules["department"], rules["other"][paired])
    order = np.append(np.arange(len(rules)), paired)[np.argsort(owner, kind="stable")]
    demands = np.zeros(len(order), DEMAND)
    for name in RULE.names or ():
        demands[name] = rules[name][order] * (scale if RULE[name].kind == "f" else 1)
    demands["is_drawn"] = rule_excesses(plant, plant.today[None])[0, order] == 0
    pieces["end_rule"] = np.cumsum(np.bincount(owner, minlength=stages.count))
    pieces["first_rule"][1:] = pieces["end_rule"][:-1]
    return pieces, demands


def _caps(stages: Stages) -> Array:
    periods, caps = stages.plant.periods[stages.starts], np.zeros(len(stages.starts), CAP)
    caps["most_moves"], caps["most_spent"] = (
        periods["max_moves"],
        periods["max_rearrangement"] / stages.units.cost,
    )
    caps["price"] = 1.0
    return caps
