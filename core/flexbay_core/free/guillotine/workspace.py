"""The arrays of one attempt. Lengths are shares of the floor's longer side.

A *room* is a rectangle of the floor that is still to be filled. It may hold *pins*, which are obstacles and
fixed departments. A *piece* is a department that is to be placed. Each *level* of the search makes one
*choice* in one room.
"""

from typing import NamedTuple

import numpy as np

from flexbay_core.free.guillotine import tuning
from flexbay_core.free.layout.stages import Stages
from flexbay_core.geometry.rectangles import Corners, X
from flexbay_core.runtime.arrays import Indices, Records, record
from flexbay_core.runtime.rng import RandomState, draw_seed, new_random_state

EDGES_PER_PIN = 4
NO_PIECE = -1

ROOM = record(
    left=float,
    bottom=float,
    width=float,
    height=float,
    open_area=float,  # without its pins
    has_pins=bool,
)
PIECE = record(
    area=float,
    min_width=float,  # These two are the sides of a machine, or else both its shortest allowed side.
    min_height=float,
    is_machine=bool,
    may_turn=bool,
    is_placed=bool,
    x=float,  # its centre and its sides, once it is placed
    y=float,
    width=float,
    height=float,
)
LEVEL = record(
    room_count=int,  # The last room is the one that the level works on.
    first_choice=int,  # It goes round the choices from this one on.
    tried_choices=int,
    piece=int,  # that its choice has placed
    wasted_area=float,  # before its choice
    placed_area=float,
)
SCALARS = record(
    width=float,  # of the floor
    height=float,
    spare_area=float,
    total_area=float,  # of the pieces
    narrowest_side=float,  # of any piece
    early_waste_share=float,
    tried_choices=int,  # on all levels
)


class Workspace(NamedTuple):
    pieces: Records  # PIECE, in the order in which they are tried
    pins: Corners
    rooms: Records  # ROOM [level, room]
    levels: Records  # LEVEL
    scalars: Records  # SCALARS, one of them
    random: RandomState


def new_workspace(
    stages: Stages, departments: Indices, pins: Corners, random: np.random.Generator
) -> Workspace:
    """The departments become the pieces, with the needs of the first stage."""
    data = stages.data
    scale = 1 / data.longer_side
    pieces = _pieces(stages, departments, scale)
    scaled_pins = np.array(pins * scale, order="C")
    scalars = np.zeros(1, SCALARS)
    scalars["width"] = data.width * scale
    scalars["height"] = data.height * scale
    scalars["total_area"] = pieces["area"].sum()
    pinned_area = (scaled_pins[1] - scaled_pins[0]).prod(axis=0).sum()
    scalars["spare_area"] = scalars["width"] * scalars["height"] - pinned_area - scalars["total_area"]
    scalars["narrowest_side"] = min(pieces["min_width"].min(), pieces["min_height"].min())
    scalars["early_waste_share"] = random.uniform(*tuning.EARLY_WASTE_SHARE)
    # A choice adds at most one room, so this is enough unless pins are cut up again and again.
    max_rooms = len(pieces) + 2 * EDGES_PER_PIN * pins.shape[2] + 2
    max_levels = 2 * max_rooms + len(pieces)
    return Workspace(
        pieces=pieces,
        pins=scaled_pins,
        rooms=np.zeros((max_levels, max_rooms), ROOM),
        levels=np.zeros(max_levels, LEVEL),
        scalars=scalars,
        random=new_random_state(draw_seed(random)),
    )


def _pieces(stages: Stages, departments: Indices, scale: float) -> Records:
    pieces = np.zeros(len(departments), PIECE)
    pieces["area"] = stages.needs["area"][0, departments] * scale**2
    pieces["is_machine"] = stages.problem.machine_sides[X, departments] > 0
    pieces["may_turn"] = stages.problem.may_turn[departments]
    pieces["min_width"], pieces["min_height"] = stages.min_sides()[:, departments] * scale
    return pieces
