"""An instance as the arrays that kernels and SCIP models work on."""

from typing import NamedTuple, TypeAlias

import numpy as np

from flexbay_core.geometry.rectangles import HEIGHT, WIDTH, Corners, Rects, largest_changes
from flexbay_core.geometry.tolerances import MOVE_TOLERANCE
from flexbay_core.rules.definition import Surroundings
from flexbay_core.runtime.arrays import Array, Indices, Integers, Mask, Records, record
from flexbay_core.runtime.jit import inline

# Floats [flow]: how far each flow travels.
FlowDistances: TypeAlias = Array
# Floats [flow]: what each flow costs per unit of length.
FlowWeights: TypeAlias = Array
# Floats [period, department].
DepartmentTable: TypeAlias = Array

# A fleet's working time may be exceeded by this share.
LOAD_TOLERANCE = 1e-9
# A limit on the cost of moves may be exceeded by this share.
BUDGET_TOLERANCE = 1e-9
# A *violation* measures how infeasible a layout is. Each broken limit adds this, besides its excess.
BASE_VIOLATION = 0.05
# The least violation of too large a fleet. It is a nearer miss than any broken limit of the layout.
FLEET_VIOLATION = 1e-11
UNLIMITED_COUNT = 1 << 40

# The values of `ProblemData.directions`, which are bits.
VERTICAL_BAYS = 1
HORIZONTAL_BAYS = 2
EITHER_DIRECTION = VERTICAL_BAYS | HORIZONTAL_BAYS

PERIOD = record(
    max_bays=int,
    max_moves=int,
    first_flow=int,  # the period's flows are flows[first_flow:end_flow]
    end_flow=int,
    first_rated_pair=int,
    end_rated_pair=int,
    minutes=float,  # the working time of one device
    max_rearrangement=float,
    current_violation=float,  # of keeping the current layout, apart from the rules
)
DEVICE = record(owned=int, max_count=int, max_utilization=float)
# A department in one period. Its aspect ratio and its shortest side together allow a range of widths.
SPACE = record(area=float, min_width=float, max_width=float, move_fixed_cost=float, move_distance_cost=float)
# `weight` is the cost per unit of length in a plant without devices.
FLOW = record(source=int, target=int, amount=float, weight=float)
# Two nodes in one period, which cost `base` + `weight` × their distance.
WEIGHTED_PAIR = record(period=int, first=int, second=int, weight=float, base=float)
# One flow on one device. The minutes are divided by `max_utilization`, so that they may fill the period.
TERMS = record(allowed=bool, cost_per_length=float, fixed_minutes=float, minutes_per_length=float)
# One device in one period.
DEVICE_COSTS = record(
    purchase=float,
    operating=float,
    idle=float,
    rental=float,  # INFINITY for a type that is not for rent
    per_minute=float,  # of work, in a fleet that is fully used and keeps its size
)


class ProblemData(NamedTuple):
    """An instance as read-only arrays. Kernels can read the fields, but not the properties."""

    width: float
    height: float
    spacing: float  # the room that neighbours keep: the aisle between bays, or the clearance
    directions: int  # in which the bays may run
    has_relaxed_bays: bool
    single_layout: bool
    has_current_layout: bool
    # Whether bays are vertical and strict, without aisles, rules or a current layout.
    is_plain: bool
    # Whether some period limits the number or the cost of its moves.
    has_move_limits: bool
    keep_idle_devices: bool
    periods: Records  # PERIOD [period]
    spaces: Records  # SPACE [period, department]
    flows: Records  # FLOW [flow], sorted by period, with repeated pairs merged
    rated_pairs: Records  # WEIGHTED_PAIR [pair], sorted by period
    terms: Records  # TERMS [flow, device]
    device_costs: Records  # DEVICE_COSTS [period, device]
    devices: Records  # DEVICE [device]
    rules: Records  # RULE [rule]
    current_layout: Rects  # with the docks
    aisles: Rects

    @property
    def longer_side(self) -> float:
        return max(self.width, self.height)

    @property
    def move_tolerance(self) -> float:
        """The largest change of a rectangle that is no move."""
        return MOVE_TOLERANCE * self.longer_side

    @property
    def department_count(self) -> int:
        return int(self.spaces.shape[1])

    @property
    def node_count(self) -> int:
        return int(self.current_layout.shape[1])

    @property
    def flow_counts(self) -> Integers:
        """The number of flows in each period."""
        return np.asarray(self.periods["end_flow"] - self.periods["first_flow"])


@inline
def surroundings_of(data: ProblemData) -> Surroundings:
    return Surroundings(data.width, data.height, data.spacing, data.aisles)


def whole_floor(data: ProblemData) -> Corners:
    return np.array([[0.0, 0.0], [data.width, data.height]])


def flow_periods(data: ProblemData) -> Indices:
    """Return the period of each flow."""
    return np.repeat(np.arange(len(data.periods)), data.flow_counts)


def flows_in(data: ProblemData, period: int) -> slice:
    return slice(int(data.periods["first_flow"][period]), int(data.periods["end_flow"][period]))


def new_rects(data: ProblemData, count: int | None = None) -> Rects:
    """Return rects for `count` periods, by default all, with the docks in place."""
    return np.repeat(data.current_layout[None], len(data.periods) if count is None else count, axis=0)


def current_rects(data: ProblemData) -> Rects:
    """Return the current layout in every period, without the departments that are closed."""
    rects = new_rects(data)
    rects[:, WIDTH:, : data.department_count] *= data.spaces["area"][:, None] > 0
    return rects


def after_current_layout(data: ProblemData, rects: Rects) -> Rects:
    """Return the current layout, followed by the rects."""
    return np.concatenate([data.current_layout[None], rects])


def in_current_place(data: ProblemData, rects: Rects) -> Mask:
    """Return which [period, department] rectangles are those of the current layout."""
    current = data.current_layout[:, : data.department_count]
    is_unchanged = largest_changes(current, rects[..., : data.department_count]) <= data.move_tolerance
    return np.asarray(is_unchanged & (current[HEIGHT] > 0))


def has_never_left(data: ProblemData, rects: Rects) -> Mask:
    """Return which [period, department] is in its current place, and has not stood elsewhere before."""
    is_current = in_current_place(data, rects)
    is_elsewhere = ~is_current & (rects[:, HEIGHT, : data.department_count] > 0)
    return np.asarray(is_current & ~np.logical_or.accumulate(is_elsewhere))
