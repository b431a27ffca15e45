"""The operators on departments. Each writes its proposals, and returns their number."""

from flexbay_core.doors.annealing import tuning
from flexbay_core.doors.annealing.attachments import (
    allowed_front,
    centre_along,
    front_axis,
    half_along,
    is_dock,
)
from flexbay_core.doors.annealing.proposals import (
    Stand,
    draw_aisle,
    draw_step,
    nearest_stand,
    propose,
    propose_home,
    shifted,
    stand_at,
    stand_of,
)
from flexbay_core.doors.annealing.rows import load_row, propose_row, pull, push
from flexbay_core.doors.annealing.workspace import (
    ANY_SIDE,
    FREE_CHANGE,
    HIGH_SIDE,
    LOW_END,
    NO_AISLE,
    DoorWorkspace,
)
from flexbay_core.free.coordinates.delta_cost import place_of
from flexbay_core.free.coordinates.operators import Target, list_neighbours, undo_move
from flexbay_core.free.coordinates.workspace import HAS_MOVED
from flexbay_core.runtime.jit import inline, unsigned
from flexbay_core.runtime.rng import pick_below, random_bits, random_fraction

SLIDE, RESHAPE, CLOSE_UP, JUMP, PLACE_BESIDE, PLACE_OPPOSITE, SWAP, INSERT, SWAP_AND_PUSH = range(9)
SLIDE_AND_PUSH, CHANGE_DOOR, UNDO_MOVE = range(9, 12)


# The choices in the random bits. The lowest 16 pick a node.


@inline
def _direction(bits: int) -> float:
    """Return -1 or 1."""
    return ((bits >> 16) & 1) * 2 - 1.0


@inline
def _anchor(bits: int) -> float:
    """Return -1, 0 or 1: the edge of a front that stays, or its middle."""
    return 0.0 if (bits >> 17) & 3 == 0 else ((bits >> 19) & 1) * 2 - 1.0


@inline
def _variant(bits: int) -> int:
    """Return a number from 0 to 3."""
    return (bits >> 20) & 3


@inline
def _second_variant(bits: int) -> int:
    return (bits >> 22) & 3


# What the operators share


@inline
def _layers(target: Target) -> tuple[int, int]:
    return target.first_layer, target.last_layer


@inline
def _draw_other(work: DoorWorkspace, target: Target, bits: int) -> int:
    """Draw a second node: a flow's partner, a neighbour, or any active department."""
    base = work.base
    owner = target.layer * work.attachments.shape[1] + target.department
    pair_count = work.first_node_pair[owner + 1] - work.first_node_pair[owner]
    among = (bits >> 40) & 3
    if among == 0 and pair_count:
        pair = work.pairs[work.node_pairs[work.first_node_pair[owner] + pick_below(bits, pair_count)]]
        return int(pair.first + pair.second - target.department)
    if among == 1:
        place = place_of(base, target.layer, target.department)
        list_neighbours(
            base, target.layer, target.department, place, base.scalars[0].length_unit * tuning.NEIGHBOUR_REACH
        )
        if base.scalars[0].neighbour_count:
            return int(base.neighbours[pick_below(bits, base.scalars[0].neighbour_count)])
    return int(base.active[pick_below(bits, len(base.active))])


@inline
def _front_for(
    work: DoorWorkspace, layer: int, department: int, stand: Stand, goal: Stand, variant: int
) -> float:
    """Return a department's half front at another stand: as it is, or with that stand's front or depth."""
    half_front = stand.half_front
    if variant == 1:
        half_front = goal.half_front
    elif variant == 2:
        half_front = stand.half_front * stand.half_depth / goal.half_depth
    axis = front_axis(work.aisles[unsigned(goal.home)], goal.side)
    return allowed_front(work, layer, department, axis, half_front)


# The operators on one department


@inline
def slide(work: DoorWorkspace, target: Target, stand: Stand, bits: int) -> int:
    """Move it a step along its aisle. At an end, it may also draw the aisle out or push it in."""
    step = draw_step(work)
    if stand.side >= LOW_END and _variant(bits) < 2:
        goal = Stand(stand.home, stand.side, stand.position, stand.half_front, 0.0, stand.face + step)
    else:
        goal = shifted(stand, stand.position + step, stand.half_front)
    return propose(work, 0, target.department, _layers(target), goal)


@inline
def _reshaped(work: DoorWorkspace, target: Target, stand: Stand, bits: int) -> Stand:
    step = draw_step(work) / work.base.scalars[0].length_unit
    half_front = stand.half_front * (1 + step if step > 0 else 1 / (1 - step))
    if bits & 15 == 0 or work.base.departments[target.department].machine_half_width > 0:
        half_front = stand.half_depth
    axis = front_axis(work.aisles[unsigned(stand.home)], stand.side)
    half_front = allowed_front(work, target.layer, target.department, axis, half_front)
    return shifted(stand, stand.position + _anchor(bits) * (stand.half_front - half_front), half_front)


@inline
def reshape(work: DoorWorkspace, target: Target, stand: Stand, bits: int) -> int:
    """Make its front longer or shorter, or turn it. A machine can only be turned."""
    return propose(work, 0, target.department, _layers(target), _reshaped(work, target, stand, bits))


@inline
def close_up(work: DoorWorkspace, target: Target, stand: Stand, bits: int) -> int:
    """Slide it or stretch its front until it touches a neighbour, an obstacle or a crossing aisle."""
    base = work.base
    place = place_of(base, target.layer, target.department)
    list_neighbours(
        base, target.layer, target.department, place, base.scalars[0].length_unit * tuning.NEIGHBOUR_REACH
    )
    if not base.scalars[0].neighbour_count:
        return 0
    other = place_of(base, target.layer, base.neighbours[pick_below(bits, base.scalars[0].neighbour_count)])
    axis = front_axis(work.aisles[unsigned(stand.home)], stand.side)
    direction = 1.0 if centre_along(other, axis) > stand.position else -1.0
    edge = centre_along(other, axis) - direction * (half_along(other, axis) + base.scalars[0].clearance)
    half_front = stand.half_front
    if _variant(bits) == 0:
        to_far_edge = direction * (edge - stand.position) + stand.half_front
        half_front = allowed_front(work, target.layer, target.department, axis, to_far_edge / 2)
    goal = shifted(stand, edge - direction * half_front, half_front)
    return propose(work, 0, target.department, _layers(target), goal)


@inline
def jump(work: DoorWorkspace, target: Target, bits: int) -> int:
    """Put it anywhere at any aisle, perhaps turned."""
    home = draw_aisle(work, 0)
    if home == NO_AISLE:
        return 0
    aisle = work.aisles[home]
    side = _variant(bits) if _second_variant(bits) < 2 else _variant(bits) & 1
    half_front = half_along(place_of(work.base, target.layer, target.department), (bits >> 16) & 1)
    low, high = (aisle.start, aisle.end) if side <= HIGH_SIDE else (aisle.level, aisle.level)
    position = low - half_front + random_fraction(work.base.random) * (high - low + 2 * half_front)
    return propose(
        work, 0, target.department, _layers(target), stand_at(work, home, side, position, half_front)
    )


@inline
def change_door(work: DoorWorkspace, target: Target, stand: Stand, bits: int) -> int:
    """Make another aisle its home, mostly one that is near, so that this aisle follows it."""
    count = work.attachments[target.layer, target.department].door_count
    home = work.doors[target.layer, target.department, pick_below(bits, count)].aisle
    if home == stand.home or not count:
        home = draw_aisle(work, 0)
    if home == stand.home:
        return 0
    place = place_of(work.base, target.layer, target.department)
    if place[HAS_MOVED] == 0:
        return propose_home(work, 0, target.department, _layers(target), home, ANY_SIDE)
    return propose(work, 0, target.department, _layers(target), nearest_stand(work, place, home))


@inline
def return_to_earlier_place(work: DoorWorkspace, target: Target, bits: int) -> int:
    """Undo its move, as the coordinates engine does. Each department takes the nearest aisle as its home."""
    count = undo_move(work.base, target, bits)
    for slot in range(count):
        propose_home(work, slot, work.base.changes[slot].department, _layers(target), NO_AISLE, ANY_SIDE)
        work.proposals[slot].kind = FREE_CHANGE
    return count


@inline
def slide_and_push(work: DoorWorkspace, target: Target, stand: Stand, bits: int) -> int:
    """Slide or reshape it. Its row gives way, and perhaps follows."""
    goal = shifted(stand, stand.position + draw_step(work), stand.half_front)
    if _variant(bits) < 2:
        goal = _reshaped(work, target, stand, bits)
    load_row(work, target.layer, stand, (target.department, target.department))
    for direction in (-1.0, 1.0):
        edge = stand.position + direction * stand.half_front
        gap = direction * (edge - goal.position) - goal.half_front
        if gap > 0 and _second_variant(bits):
            pull(work, edge, direction, gap)
    push(work, goal.position, goal.half_front, (stand.position + goal.position) / 2)
    return propose_row(
        work, propose(work, 0, target.department, _layers(target), goal), _layers(target), stand
    )


# The operators that look at a second department


@inline
def place_beside(work: DoorWorkspace, target: Target, stand: Stand, other: Stand, bits: int) -> int:
    """Put it next to the other, in the same row."""
    half_front = _front_for(work, target.layer, target.department, stand, other, _variant(bits))
    offset = other.half_front + work.base.scalars[0].clearance + half_front
    goal = shifted(other, other.position + _direction(bits) * offset, half_front)
    return propose(work, 0, target.department, _layers(target), goal)


@inline
def place_opposite(work: DoorWorkspace, target: Target, stand: Stand, other: Stand, bits: int) -> int:
    """Put it across the aisle from the other."""
    half_front = _front_for(work, target.layer, target.department, stand, other, _variant(bits))
    goal = stand_at(work, other.home, other.side ^ 1, other.position, half_front)
    return propose(work, 0, target.department, _layers(target), goal)


@inline
def _in_place_of(
    work: DoorWorkspace, layer: int, department: int, stand: Stand, goal: Stand, bits: int
) -> Stand:
    half_front = _front_for(work, layer, department, stand, goal, _variant(bits))
    return shifted(goal, goal.position + _anchor(bits) * (goal.half_front - half_front), half_front)


@inline
def swap(work: DoorWorkspace, target: Target, stand: Stand, second: int, other: Stand, bits: int) -> int:
    """Exchange their stands."""
    first = target.department
    propose(work, 0, first, _layers(target), _in_place_of(work, target.layer, first, stand, other, bits))
    return propose(
        work, 1, second, _layers(target), _in_place_of(work, target.layer, second, other, stand, bits >> 10)
    )


@inline
def insert(work: DoorWorkspace, target: Target, stand: Stand, other: Stand, bits: int) -> int:
    """Put it next to the other, and push that row aside. Its old row closes the gap."""
    department = target.department
    clearance = work.base.scalars[0].clearance
    half_front = _front_for(work, target.layer, department, stand, other, _variant(bits) & 2)
    is_same_row = stand.home == other.home and stand.side == other.side
    direction = _direction(bits)
    if is_same_row:
        direction = 1.0 if other.position > stand.position else -1.0
    edge = other.position + direction * (other.half_front + clearance / 2)
    count = 0
    load_row(work, target.layer, stand, (department, department))
    if is_same_row:
        # Those in between move back by its front, and it takes the room that they leave.
        for item in work.row[: work.scalars[0].row_count]:
            if direction * (item.position - stand.position) > 0 and direction * (item.position - edge) < 0:
                item.position -= direction * (2 * stand.half_front + clearance)
        position = edge - direction * (2 * stand.half_front + clearance / 2 - half_front)
        divide = position
    else:
        if _second_variant(bits):
            closing = _direction(bits >> 10)
            pull(work, stand.position + closing * stand.half_front, closing, 2 * stand.half_front + clearance)
            count = propose_row(work, count, _layers(target), stand)
        load_row(work, target.layer, other, (department, department))
        position = edge + _anchor(bits) * (half_front + clearance / 2)
        divide = edge
    push(work, position, half_front, divide)
    count = propose_row(work, count, _layers(target), other)
    return propose(work, count, department, _layers(target), shifted(other, position, half_front))


@inline
def swap_and_push(
    work: DoorWorkspace, target: Target, stand: Stand, second: int, other: Stand, bits: int
) -> int:
    """Exchange their stands. Their rows give way, or close up."""
    first = target.department
    if stand.home == other.home and stand.side == other.side:
        direction = 1.0 if other.position > stand.position else -1.0
        growth = direction * (other.half_front - stand.half_front)
        load_row(work, target.layer, stand, (first, second))
        for item in work.row[: work.scalars[0].row_count]:
            if (item.position > stand.position) != (item.position > other.position):
                item.position += 2 * growth
        propose(work, 0, first, _layers(target), shifted(other, other.position + growth, stand.half_front))
        propose(work, 1, second, _layers(target), shifted(stand, stand.position + growth, other.half_front))
        return propose_row(work, 2, _layers(target), stand)
    count = 0
    for department, old, place, choices in ((first, stand, other, bits), (second, other, stand, bits >> 10)):
        goal = _in_place_of(work, target.layer, department, old, place, choices)
        load_row(work, target.layer, place, (first, second))
        for direction in (-1.0, 1.0):
            edge = place.position + direction * place.half_front
            gap = direction * (edge - goal.position) - goal.half_front
            if gap > 1e-7:
                pull(work, edge, direction, gap)
        push(work, goal.position, goal.half_front, place.position)
        count = propose_row(
            work, propose(work, count, department, _layers(target), goal), _layers(target), place
        )
    return count


@inline
def apply_operator(work: DoorWorkspace, target: Target, operator: int) -> int:
    """Return the number of proposals. That is 0 if the operator does not apply."""
    bits = random_bits(work.base.random)
    if operator == UNDO_MOVE:
        return return_to_earlier_place(work, target, bits)
    if operator == JUMP or work.attachments[target.layer, target.department].home == NO_AISLE:
        return jump(work, target, bits)
    stand = stand_of(work, target.layer, target.department)
    if operator == SLIDE:
        return slide(work, target, stand, bits)
    if operator == RESHAPE:
        return reshape(work, target, stand, bits)
    if operator == CLOSE_UP:
        return close_up(work, target, stand, bits)
    if operator == CHANGE_DOOR:
        return change_door(work, target, stand, bits)
    if operator == SLIDE_AND_PUSH:
        return slide_and_push(work, target, stand, bits)

    second = _draw_other(work, target, bits)
    if second == target.department or is_dock(work, second):
        return 0
    if work.attachments[target.layer, second].home == NO_AISLE:
        return 0
    other = stand_of(work, target.layer, second)
    if operator == PLACE_BESIDE:
        return place_beside(work, target, stand, other, bits)
    if operator == PLACE_OPPOSITE:
        return place_opposite(work, target, stand, other, bits)
    if operator == INSERT:
        return insert(work, target, stand, other, bits)

    if not work.base.departments[second].is_active:
        return 0
    if operator == SWAP:
        return swap(work, target, stand, second, other, bits)
    return swap_and_push(work, target, stand, second, other, bits)
