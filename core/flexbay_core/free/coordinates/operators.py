"""The operators of the coordinates engine.

Each writes its proposal to `Workspace.changes`, and returns how many departments it changes. The kernel then
fits the proposal to their needs. An operator takes all its choices from one word of random bits.
"""

from typing import NamedTuple

from numba.cpython.unsafe.numbers import trailing_zeros

from flexbay_core.free.coordinates.delta_cost import Place, is_same_box, lanes_of, offsets_to, place_of
from flexbay_core.free.coordinates.workspace import (
    HALF_HEIGHT,
    HALF_WIDTH,
    MAX_CHANGES,
    NO_LAYER,
    NOISE,
    STEP_LENGTH_COUNT,
    Workspace,
)
from flexbay_core.geometry.rectangles import Point, X, Y
from flexbay_core.runtime.jit import inline, unsigned
from flexbay_core.runtime.lanes import LANES, all_but_lane, broadcast, maximum, negative_bits
from flexbay_core.runtime.rng import pick_below

SHIFT, RESHAPE, SWAP, SWAP_NEIGHBOURS, PLACE_BESIDE, JUMP, ALIGN, UNDO_MOVE, PUSH = range(9)
# Where an operator finds its second node.
A_NEIGHBOUR, A_FLOW_PARTNER, ANY_ACTIVE = range(3)
CENTRE = 0.0, 0.0


class Target(NamedTuple):
    """What an operator works on: a department as it stands in one layer, and the run of layers to change."""

    department: int
    layer: int
    first_layer: int
    last_layer: int
    # One stage with a weight matrix, and neither rules nor limits. As a constant, it halves the work.
    is_simple: bool


# The choices in the random bits. The lowest 16 pick a node or a coordinate.


@inline
def _side(bits: int) -> float:
    """Return -1, 0 or 1 from the lowest three bits."""
    return (bits & 2) - 1.0 if bits & 5 else 0.0


@inline
def _anchor(bits: int) -> Point:
    """Return a corner of a box, the middle of a side, or its centre."""
    return _side(bits >> 16), _side(bits >> 19)


@inline
def _is_along_x(bits: int) -> bool:
    return (bits >> 22) & 1 == 1


@inline
def _direction(bits: int) -> float:
    """Return -1 or 1."""
    return ((bits >> 23) & 1) * 2 - 1.0


@inline
def _variant(bits: int) -> int:
    """Return a number from 0 to 3."""
    return (bits >> 24) & 3


@inline
def _step_length(work: Workspace, bits: int) -> float:
    return float(
        work.step_lengths[(bits >> 26) & (STEP_LENGTH_COUNT - 1)] * (1 + ((bits >> 32) & 255) / 1024)
    )


# What the operators share


@inline
def list_neighbours(work: Workspace, layer: int, department: int, place: Place, reach: float) -> None:
    """List the other nodes that are nearer to the place than the clearance plus `reach`."""
    scalars = work.scalars[0]
    half_width = broadcast(place[HALF_WIDTH] + scalars.clearance + reach)
    half_height = broadcast(place[HALF_HEIGHT] + scalars.clearance + reach)
    count = 0
    for node in range(0, work.boxes.shape[2], LANES):
        along_x, along_y = offsets_to(work, layer, node, place)
        gaps_x = along_x - half_width - lanes_of(work, layer, HALF_WIDTH, node)
        gaps_y = along_y - half_height - lanes_of(work, layer, HALF_HEIGHT, node)
        near = negative_bits(maximum(gaps_x, gaps_y) * all_but_lane(department - node))
        while near:
            work.neighbours[unsigned(count)] = node + trailing_zeros(near)
            count += 1
            near &= near - 1
    scalars.neighbour_count = count


@inline
def _propose(work: Workspace, slot: int, department: int, point: Point, anchor: Point, size: float) -> None:
    change = work.changes[slot]
    change.department = department
    change.layer = NO_LAYER
    change.x, change.y = point
    change.anchor_x, change.anchor_y = anchor
    change.size = size


@inline
def _propose_shift(work: Workspace, slot: int, department: int, place: Place, shift: Point) -> None:
    _propose(work, slot, department, (place[X] + shift[X], place[Y] + shift[Y]), CENTRE, place[HALF_WIDTH])


@inline
def _anchor_point(place: Place, anchor: Point) -> Point:
    return place[X] + anchor[X] * place[HALF_WIDTH], place[Y] + anchor[Y] * place[HALF_HEIGHT]


@inline
def _is_active(work: Workspace, layer: int, node: int) -> bool:
    is_department = node < len(work.departments)
    return bool(
        is_department and work.departments[node].is_active and work.boxes[layer, HALF_WIDTH, node] > 0
    )


@inline
def _draw_other(work: Workspace, target: Target, among: int, bits: int) -> int:
    """Draw a second node. If there is none of the wanted sort, draw any active department."""
    neighbour_count = work.scalars[0].neighbour_count
    owner = (target.layer - 1) * len(work.departments) + target.department
    link_count = work.first_link[owner + 1] - work.first_link[owner]
    if among == A_NEIGHBOUR and neighbour_count:
        return int(work.neighbours[pick_below(bits, neighbour_count)])
    if among == A_FLOW_PARTNER and link_count:
        return int(work.links[work.first_link[owner] + pick_below(bits, link_count)].other)
    return int(work.active[pick_below(bits, len(work.active))])


# The operators on one department


@inline
def shift(work: Workspace, department: int, place: Place, bits: int) -> int:
    """Move it a step along one axis, and sometimes a little to the side."""
    step = _step_length(work, bits)
    forward = _direction(bits) * step
    aside = 0.0 if _variant(bits) else step * ((bits & 0xFFFF) / 0x8000 - 1)
    _propose_shift(work, 0, department, place, (forward, aside) if _is_along_x(bits) else (aside, forward))
    return 1


@inline
def reshape(work: Workspace, department: int, place: Place, bits: int) -> int:
    """Make it wider or narrower around an anchor, or turn it. A machine can only be turned."""
    factor = 1 + _step_length(work, bits) / work.scalars[0].length_unit
    stretched = place[HALF_WIDTH] * (factor if _direction(bits) > 0 else 1 / factor)
    turns = bits & 15 == 0 or work.departments[department].machine_half_width > 0
    anchor = _anchor(bits)
    _propose(
        work, 0, department, _anchor_point(place, anchor), anchor, place[HALF_HEIGHT] if turns else stretched
    )
    return 1


@inline
def jump(work: Workspace, department: int, place: Place, bits: int) -> int:
    """Put it anywhere on the floor, sometimes turned."""
    x = (bits & 0xFFFF) / 0xFFFF * work.scalars[0].width
    y = ((bits >> 32) & 0xFFFF) / 0xFFFF * work.scalars[0].height
    _propose(work, 0, department, (x, y), CENTRE, place[HALF_WIDTH] if _variant(bits) else place[HALF_HEIGHT])
    return 1


@inline
def undo_move(work: Workspace, target: Target, bits: int) -> int:
    """Give it its box from before the run, from after it, or from the current layout.

    Sometimes those in the way do the same, or the first of them takes the place that has become free.
    """
    takes_later = bits & 3 == 0 and target.last_layer + 1 < len(work.boxes)
    source = target.last_layer + 1 if takes_later else target.first_layer - 1
    if bits & 0x1C == 0:
        source = 0
    place = place_of(work, target.layer, target.department)
    goal = place_of(work, source, target.department)
    if goal[HALF_WIDTH] < 0 or is_same_box(place, goal):
        return 0
    work.changes[0].department = target.department
    work.changes[0].layer = source
    clears_the_way = bits & 0x20 != 0
    first_swaps = bits & 0x40 == 0
    slot = 0
    count = 1
    while clears_the_way and slot < count:
        change = work.changes[slot]
        slot += 1
        if change.layer == NO_LAYER:
            continue
        list_neighbours(
            work, target.layer, change.department, place_of(work, source, change.department), -2 * NOISE
        )
        for node in work.neighbours[: work.scalars[0].neighbour_count]:
            can_join = count < MAX_CHANGES and _is_active(work, target.layer, node)
            for earlier in range(count):
                can_join &= work.changes[earlier].department != node
            if can_join and not is_same_box(place_of(work, source, node), place_of(work, target.layer, node)):
                _propose(work, count, node, (place[X], place[Y]), CENTRE, place[HALF_WIDTH])
                work.changes[count].layer = NO_LAYER if first_swaps and count == 1 else source
                count += 1
    return count


# The operators that look at a second node


@inline
def align(work: Workspace, department: int, place: Place, other_place: Place, bits: int) -> int:
    """Give its centre the x or the y of the other."""
    centre = (other_place[X], place[Y]) if _is_along_x(bits) else (place[X], other_place[Y])
    _propose(work, 0, department, centre, CENTRE, place[HALF_WIDTH])
    return 1


@inline
def place_beside(
    work: Workspace, department: int, place: Place, other: int, other_place: Place, bits: int
) -> int:
    """Put it against a side of the other. It keeps its shape, turns, or takes the length of that side."""
    clearance = work.scalars[0].clearance
    # A dock is a point, and an obstacle lacks the clearance that is added here.
    half_width = max(other_place[HALF_WIDTH], -clearance)
    half_height = max(other_place[HALF_HEIGHT], -clearance)
    margin = clearance if other >= len(work.departments) else 0.0
    side = _direction(bits)
    anchor = _anchor(bits)
    if _is_along_x(bits):
        point = (
            other_place[X] + side * (half_width + clearance),
            other_place[Y] + anchor[Y] * (half_height + margin),
        )
        anchor = -side, anchor[Y]
        matching_size = -(half_height + margin)
    else:
        point = (
            other_place[X] + anchor[X] * (half_width + margin),
            other_place[Y] + side * (half_height + clearance),
        )
        anchor = anchor[X], -side
        matching_size = half_width + margin
    if _variant(bits) < 2:
        size = place[HALF_WIDTH]
    elif _variant(bits) == 2 or matching_size == 0:
        size = place[HALF_HEIGHT]
    else:
        size = matching_size
    _propose(work, 0, department, point, anchor, size)
    return 1


# The operators on two departments


@inline
def swap(work: Workspace, department: int, place: Place, other: int, other_place: Place, bits: int) -> int:
    """Exchange their anchor points. They keep their shapes, or take each other's widths or heights."""
    if _variant(bits) < 2:
        sizes = place[HALF_WIDTH], other_place[HALF_WIDTH]
    elif _variant(bits) == 2:
        sizes = other_place[HALF_WIDTH], place[HALF_WIDTH]
    else:
        sizes = -other_place[HALF_HEIGHT], -place[HALF_HEIGHT]
    anchor = _anchor(bits)
    _propose(work, 0, department, _anchor_point(other_place, anchor), anchor, sizes[0])
    _propose(work, 1, other, _anchor_point(place, anchor), anchor, sizes[1])
    return 2


@inline
def push(work: Workspace, department: int, place: Place, other: int, other_place: Place, bits: int) -> int:
    """Move two neighbours by the same step."""
    step = _direction(bits) * _step_length(work, bits)
    offset = (step, 0.0) if _is_along_x(bits) else (0.0, step)
    _propose_shift(work, 0, department, place, offset)
    _propose_shift(work, 1, other, other_place, offset)
    return 2


@inline
def swap_neighbours(
    work: Workspace, department: int, place: Place, other: int, other_place: Place, bits: int
) -> int:
    """Reverse the order of two neighbours, within the stretch that they take together."""
    offset_x = other_place[X] - place[X]
    offset_y = other_place[Y] - place[Y]
    gap_x = abs(offset_x) - place[HALF_WIDTH] - other_place[HALF_WIDTH]
    gap_y = abs(offset_y) - place[HALF_HEIGHT] - other_place[HALF_HEIGHT]
    # Across their order, they mostly keep their positions, and sometimes exchange these too.
    first, second = (place, other_place) if _variant(bits) else (other_place, place)
    if gap_x > gap_y:
        side = 1.0 if offset_x > 0 else -1.0
        far_end = other_place[X] + side * other_place[HALF_WIDTH]
        near_end = place[X] - side * place[HALF_WIDTH]
        _propose(work, 0, department, (far_end, first[Y]), (side, 0.0), place[HALF_WIDTH])
        _propose(work, 1, other, (near_end, second[Y]), (-side, 0.0), other_place[HALF_WIDTH])
    else:
        side = 1.0 if offset_y > 0 else -1.0
        far_end = other_place[Y] + side * other_place[HALF_HEIGHT]
        near_end = place[Y] - side * place[HALF_HEIGHT]
        _propose(work, 0, department, (first[X], far_end), (0.0, side), place[HALF_WIDTH])
        _propose(work, 1, other, (second[X], near_end), (0.0, -side), other_place[HALF_WIDTH])
    return 2


@inline
def _source_of_other(operator: int, bits: int) -> int:
    choice = (bits >> 40) & 3
    if operator == ALIGN:
        return A_FLOW_PARTNER
    if operator == PLACE_BESIDE:
        return min(choice, ANY_ACTIVE)
    if operator == SWAP and choice & 1:
        return ANY_ACTIVE
    return A_NEIGHBOUR


@inline
def apply_operator(work: Workspace, target: Target, operator: int, bits: int) -> int:
    """Return how many departments the operator proposes to change. That is 0 if it does not apply."""
    if operator == UNDO_MOVE:
        return undo_move(work, target, bits)
    department = target.department
    place = place_of(work, target.layer, department)
    if operator == SHIFT:
        return shift(work, department, place, bits)
    if operator == RESHAPE:
        return reshape(work, department, place, bits)
    if operator == JUMP:
        return jump(work, department, place, bits)

    other = _draw_other(work, target, _source_of_other(operator, bits), bits)
    if other == department:
        return 0
    other_place = place_of(work, target.layer, other)
    if operator == ALIGN:
        return align(work, department, place, other_place, bits)
    if operator == PLACE_BESIDE:
        return place_beside(work, department, place, other, other_place, bits)

    if not _is_active(work, target.layer, other):
        return 0
    if operator == SWAP:
        return swap(work, department, place, other, other_place, bits)
    if operator == PUSH:
        return push(work, department, place, other, other_place, bits)
    if operator == SWAP_NEIGHBOURS:
        return swap_neighbours(work, department, place, other, other_place, bits)
    return 0
