"""How a node stands at its aisle, and what it asks of that aisle's length."""

from flexbay_core.distance.doors_kernel import dock_miss, door_miss
from flexbay_core.doors.annealing.workspace import (
    ANY_SIDE,
    HIGH_END,
    HIGH_SIDE,
    LOW_END,
    LOW_SIDE,
    NO_AISLE,
    DoorWorkspace,
)
from flexbay_core.free.coordinates.delta_cost import Place, place_of
from flexbay_core.free.coordinates.workspace import HALF_HEIGHT, HALF_WIDTH, HAS_MOVED, NO_LAYER
from flexbay_core.geometry.rectangles import Box, X, Y, box_of
from flexbay_core.runtime.arrays import INFINITY, Record
from flexbay_core.runtime.jit import inline, unsigned


@inline
def is_dock(work: DoorWorkspace, node: int) -> bool:
    return node >= len(work.base.departments)


@inline
def is_new(work: DoorWorkspace, aisle: int) -> bool:
    return bool(aisle >= work.scalars[0].given_count)


@inline
def centre_along(place: Place, axis: int) -> float:
    return place[X] if axis == X else place[Y]


@inline
def half_along(place: Place, axis: int) -> float:
    return place[HALF_WIDTH] if axis == X else place[HALF_HEIGHT]


@inline
def front_axis(aisle: Record, side: int) -> int:
    """Return the axis along which a department's front runs."""
    return int(aisle.axis if side <= HIGH_SIDE else 1 - aisle.axis)


@inline
def outwards(side: int) -> float:
    """Return the direction from the aisle to a department on this side: -1 or 1."""
    return 2.0 * (side & 1) - 1.0


@inline
def face_of(place: Place, aisle: Record, side: int) -> float:
    """Return the coordinate of the front of a department that stands on this side."""
    across = 1 - front_axis(aisle, side)
    return centre_along(place, across) - outwards(side) * half_along(place, across)


@inline
def edge_of(aisle: Record, side: int) -> float:
    if side <= HIGH_SIDE:
        return float(aisle.level + outwards(side) * aisle.half_width)
    return float(aisle.start if side == LOW_END else aisle.end)


@inline
def nearest_side(place: Place, aisle: Record) -> int:
    axis = aisle.axis
    across = centre_along(place, 1 - axis) - aisle.level
    along = centre_along(place, axis) - (aisle.start + aisle.end) / 2
    gap_across = abs(across) - aisle.half_width - half_along(place, 1 - axis)
    gap_along = abs(along) - (aisle.end - aisle.start) / 2 - half_along(place, axis)
    if gap_across >= gap_along or gap_across > -aisle.half_width / 2:
        return HIGH_SIDE if across > 0 else LOW_SIDE
    return HIGH_END if along > 0 else LOW_END


@inline
def full_box(place: Place) -> Box:
    return place[X], place[Y], 2 * place[HALF_WIDTH], 2 * place[HALF_HEIGHT]


@inline
def miss_of(work: DoorWorkspace, node: int, place: Place, aisle: int) -> float:
    """Return the length by which a node misses a door on an aisle."""
    box = box_of(work.base.aisles, unsigned(aisle))
    if is_dock(work, node):
        return dock_miss(place[:2], box, not is_new(work, aisle))
    is_loose = place[HAS_MOVED] == 0 and not is_new(work, aisle)
    allowed_gap = work.aisles[unsigned(aisle)].half_width if is_loose else 0.0
    return door_miss(full_box(place), box, work.scalars[0].door_width, allowed_gap)


@inline
def nearest_aisle(work: DoorWorkspace, node: int, place: Place, excluded: int) -> int:
    nearest = NO_AISLE
    least_miss = INFINITY
    for aisle in range(len(work.aisles)):
        if work.aisles[aisle].is_laid and aisle != excluded:
            miss = miss_of(work, node, place, aisle)
            if miss < least_miss:
                nearest = aisle
                least_miss = miss
    return nearest


@inline
def _border(work: DoorWorkspace, department: int, aisle: Record, shorter_half_side: float) -> float:
    """Return the length of border that a department needs with its home."""
    door_width = min(work.scalars[0].door_width, 2 * min(aisle.half_width, shorter_half_side))
    return float(max(door_width, work.frontages[unsigned(department)]))


@inline
def update_needs(work: DoorWorkspace, layer: int, node: int) -> None:
    """Note how far a node's home must reach for its sake."""
    attachment = work.attachments[unsigned(layer), unsigned(node)]
    if attachment.home == NO_AISLE:
        return
    aisle = work.aisles[unsigned(attachment.home)]
    place = place_of(work.base, layer, node)
    centre = centre_along(place, aisle.axis)
    if is_dock(work, node):
        # A dock beside the centre line must be as far from the aisle's ends.
        offset = min(abs(centre_along(place, 1 - aisle.axis) - aisle.level), aisle.half_width)
        attachment.needed_start = centre - offset
        attachment.needed_end = centre + offset
        return
    if attachment.side == ANY_SIDE:
        attachment.side = nearest_side(place, aisle)
    if attachment.side >= LOW_END:
        attachment.needed_start = attachment.needed_end = face_of(place, aisle, attachment.side)
        return
    spare = half_along(place, aisle.axis) - _border(
        work, node, aisle, min(place[HALF_WIDTH], place[HALF_HEIGHT])
    )
    attachment.needed_start = centre + spare
    attachment.needed_end = centre - spare


@inline
def allowed_front(work: DoorWorkspace, layer: int, department: int, axis: int, half_front: float) -> float:
    """Return the nearest half front along an axis that a department's shape allows."""
    record = work.base.departments[unsigned(department)]
    if record.machine_half_width > 0:
        upright, turned = record.machine_half_width, record.machine_half_height
        if axis == Y:
            upright, turned = turned, upright
        is_turned = record.may_turn and abs(half_front - turned) < abs(half_front - upright)
        return float(turned if is_turned else upright)
    need = work.base.needs[unsigned(layer - 1), unsigned(department)]
    return float(min(max(half_front, need.shortest_side, 1e-9), need.area / max(need.shortest_side, 1e-9)))


@inline
def write_change(work: DoorWorkspace, proposal: Record, change: Record) -> None:
    """Write the CHANGE that attaches a department as a PROPOSAL says.

    Where a wall or its zone leaves too little depth, its front grows.
    """
    department = proposal.node
    side = proposal.side
    aisle = work.aisles[unsigned(proposal.home)]
    record = work.base.departments[unsigned(department)]
    axis = front_axis(aisle, side)
    is_at_free_end = side >= LOW_END and is_new(work, proposal.home)
    face = proposal.face if is_at_free_end else edge_of(aisle, side)
    low, high = (record.bottom, record.top) if axis == X else (record.left, record.right)
    half_room = max(high - face if side & 1 else face - low, 1e-9) / 2
    area = work.base.needs[unsigned(proposal.first_layer - 1), unsigned(department)].area
    half_front = allowed_front(
        work, proposal.first_layer, department, axis, max(proposal.half_front, area / half_room)
    )
    spare = half_front - _border(work, department, aisle, min(half_front, area / half_front))
    position = proposal.position
    if side >= LOW_END:
        play = max(spare + aisle.half_width, 0.0)
        position = min(max(position, aisle.level - play), aisle.level + play)
    elif not is_new(work, proposal.home):
        position = min(max(position, aisle.start - spare), aisle.end + spare)
    change.department = department
    change.layer = NO_LAYER
    change.x, change.y = (position, face) if axis == X else (face, position)
    change.anchor_x, change.anchor_y = (0.0, -outwards(side)) if axis == X else (-outwards(side), 0.0)
    change.size = half_front if axis == X else -half_front


@inline
def is_present(work: DoorWorkspace, layer: int, node: int) -> bool:
    """A dock counts only while it has flows."""
    if is_dock(work, node):
        return bool(work.pulls[unsigned(layer), unsigned(node)] > 0)
    return bool(work.base.boxes[unsigned(layer), HALF_WIDTH, unsigned(node)] > 0)
