"""The operators on new aisles. Each changes the aisles, and proposes what that means for the nodes.

It returns the number of proposals, or IMPOSSIBLE.
"""

from flexbay_core.doors.annealing.aisles import remove_aisle
from flexbay_core.doors.annealing.attachments import (
    centre_along,
    half_along,
    is_dock,
    is_new,
    is_present,
    nearest_aisle,
    outwards,
)
from flexbay_core.doors.annealing.laying import connect, lay_aisle, level_on_floor
from flexbay_core.doors.annealing.proposals import (
    Stand,
    draw_aisle,
    draw_step,
    nearest_stand,
    propose,
    propose_home,
    stand_at,
    stand_of,
)
from flexbay_core.doors.annealing.workspace import ANY_SIDE, HIGH_SIDE, LOW_END, NO_AISLE, DoorWorkspace
from flexbay_core.free.coordinates.delta_cost import is_same_box, place_of
from flexbay_core.free.coordinates.workspace import HALF_WIDTH, HAS_MOVED
from flexbay_core.runtime.arrays import INFINITY
from flexbay_core.runtime.jit import inline, kernel, variable
from flexbay_core.runtime.rng import random_below, random_fraction

SHIFT, LAY_FLUSH, FLIP_SIDES, REVERSE, DISSOLVE, OPEN, OPEN_IN_PLACE, REJOIN, CONNECT, MOVE_DOCK = range(10)
IMPOSSIBLE = -1


# What the operators share


@inline
def _draw(work: DoorWorkspace, count: int) -> int:
    return random_below(work.base.random, count)


@inline
def _segment(work: DoorWorkspace, layer: int, node: int) -> tuple[int, int]:
    """Return the run of layers in which a node has the same box as in this one."""
    base = work.base
    place = place_of(base, layer, node)
    first = last = layer
    while first > 1 and is_same_box(place, place_of(base, first - 1, node)):
        first -= 1
    while last + 1 < len(base.boxes) and is_same_box(place, place_of(base, last + 1, node)):
        last += 1
    return first, last


@inline
def _stays_put(work: DoorWorkspace, layer: int, node: int) -> bool:
    """Docks, and departments in their current places, do not follow their aisle."""
    return is_dock(work, node) or work.base.boxes[layer, HAS_MOVED, node] == 0


@inline
def _draw_position(work: DoorWorkspace, index: int) -> float:
    """Draw a position for a crossing: at an end of an aisle, or anywhere along it."""
    aisle = work.aisles[index]
    choice = _draw(work, 6)
    if choice < 2:
        return float(aisle.start + aisle.half_width if choice else aisle.end - aisle.half_width)
    return float(aisle.start + random_fraction(work.base.random) * (aisle.end - aisle.start))


@kernel
def _move_with(work: DoorWorkspace, index: int, operator: int, offset: float) -> int:
    """Propose new stands for an aisle's nodes, after it has shifted by `offset` or for another operator."""
    with_corners = operator == SHIFT and _draw(work, 3) > 0
    count = 0
    for node in range(work.attachments.shape[1]):
        next_layer = 1
        for layer in range(1, len(work.attachments)):
            attachment = work.attachments[layer, node]
            has_door = False
            for door in work.doors[layer, node, : attachment.door_count]:
                has_door |= with_corners and door.aisle == index
            if (
                layer < next_layer
                or not (attachment.home == index or has_door)
                or attachment.home == NO_AISLE
            ):
                continue
            layers = layer, _segment(work, layer, node)[1]
            next_layer = layers[1] + 1
            place = place_of(work.base, layer, node)
            if operator == DISSOLVE:
                home = nearest_aisle(work, node, place, index)
                if home == NO_AISLE:
                    return IMPOSSIBLE
                if _stays_put(work, layer, node):
                    count = propose_home(work, count, node, layers, home, ANY_SIDE)
                else:
                    count = propose(work, count, node, layers, nearest_stand(work, place, home))
            elif not _stays_put(work, layer, node):
                stand = _changed_stand(work, stand_of(work, layer, node), index, operator, offset)
                count = propose(work, count, node, layers, stand)
            elif attachment.home == index:
                count = propose_home(work, count, node, layers, index, ANY_SIDE)
    return count


@inline
def _changed_stand(work: DoorWorkspace, stand: Stand, index: int, operator: int, offset: float) -> Stand:
    aisle = work.aisles[index]
    side, position, face = stand.side, stand.position, stand.face
    is_front_along = (work.aisles[stand.home].axis == aisle.axis) == (side <= HIGH_SIDE)
    if operator == SHIFT:
        if is_front_along:
            face += offset
        else:
            position += offset
    elif operator == FLIP_SIDES:
        if is_front_along:
            side ^= 1
        else:
            position = 2 * aisle.level - position
    elif is_front_along:
        position = aisle.start + aisle.end - position
    else:
        side ^= 1
        face = aisle.start + aisle.end - face
    return Stand(stand.home, side, position, stand.half_front, stand.half_depth, face)


# The operators on one aisle


@inline
def _flush_level(work: DoorWorkspace, index: int) -> float:
    """Draw a level in line with a dock or with another aisle, or beside an obstacle or a department."""
    aisle = work.aisles[index]
    across = 1 - aisle.axis
    if _draw(work, 4) == 0:
        other = work.aisles[draw_aisle(work, 0)]
        if other.axis == aisle.axis:
            return float(other.level)
        return float(other.start - aisle.half_width if _draw(work, 2) else other.end + aisle.half_width)
    base = work.base
    layer = 1 + _draw(work, len(base.boxes) - 1)
    # Of a few nodes and obstacles that cannot follow the aisle, the nearest one counts.
    level = -INFINITY if _draw(work, 2) else INFINITY
    for _ in range(work.scalars[0].first_aisle_node):
        node = _draw(work, work.scalars[0].first_aisle_node)
        if not _stays_put(work, layer, node):
            continue
        place = place_of(base, layer, node)
        candidate = centre_along(place, across)
        if place[HALF_WIDTH] > -1:
            margin = base.scalars[0].clearance if is_dock(work, node) else 0.0
            direction = 1.0 if aisle.level > candidate else -1.0
            candidate += direction * (half_along(place, across) + margin + aisle.half_width)
        if 0 < abs(candidate - aisle.level) < abs(level - aisle.level):
            level = candidate
    return level


@inline
def shift(work: DoorWorkspace, index: int, level: float) -> int:
    """Move an aisle sideways with its departments, and perhaps with all that have a door on it."""
    aisle = work.aisles[index]
    level = level_on_floor(work, aisle.axis, level)
    offset = level - aisle.level
    aisle.level = level
    return _move_with(work, index, variable(SHIFT), offset) if offset else IMPOSSIBLE


@inline
def rejoin(work: DoorWorkspace, index: int) -> int:
    """Make an aisle give up one of its joins, and perhaps join another aisle instead."""
    aisle = work.aisles[index]
    if _draw(work, 2):
        aisle.first_join = aisle.second_join
    aisle.second_join = NO_AISLE
    other = draw_aisle(work, 0)
    if other == index or other == aisle.first_join:
        return 0
    return 0 if connect(work, index, other, _draw_position(work, other)) else IMPOSSIBLE


# The operators that lay an aisle


@inline
def open_aisle(work: DoorWorkspace, layer: int, department: int) -> int:
    """Lay a spur from any aisle, and put a department at its side or at its end."""
    parent = draw_aisle(work, 0)
    if parent == NO_AISLE:
        return IMPOSSIBLE
    level = _draw_position(work, parent)
    attachment = work.attachments[layer, department]
    direction = 2.0 * _draw(work, 2) - 1
    if attachment.home != NO_AISLE and attachment.side <= HIGH_SIDE and _draw(work, 2):
        # The spur takes the place that the department leaves.
        parent = attachment.home
        stand = stand_of(work, layer, department)
        level = stand.position + (_draw(work, 3) - 1) * (stand.half_front - work.aisles[-1].half_width)
        direction = outwards(stand.side)
    index = lay_aisle(work, 1 - work.aisles[parent].axis, level, parent)
    if index == NO_AISLE:
        return IMPOSSIBLE
    half_front = half_along(place_of(work.base, layer, department), _draw(work, 2))
    length = 2 * random_fraction(work.base.random) * work.base.scalars[0].length_unit
    reached = work.aisles[parent].level + direction * (work.aisles[parent].half_width + length)
    if _draw(work, 2):
        stand = Stand(index, LOW_END + (direction > 0), level, half_front, 0.0, reached)
    else:
        stand = stand_at(work, index, _draw(work, 2), reached + direction * half_front, half_front)
    return propose(work, 0, department, _segment(work, layer, department), stand)


@inline
def open_in_place(work: DoorWorkspace, layer: int, node: int) -> int:
    """Lay an aisle to a dock, or to a department that stays where it is."""
    place = place_of(work.base, layer, node)
    parent = draw_aisle(work, 0)
    axis = _draw(work, 2)
    level = centre_along(place, 1 - axis)
    side = _draw(work, 3)
    if not is_dock(work, node):
        half_width = work.aisles[-1].half_width
        if side <= HIGH_SIDE:
            level -= outwards(side) * (half_along(place, 1 - axis) + half_width)
        else:
            level += (2 * random_fraction(work.base.random) - 1) * (half_along(place, 1 - axis) - half_width)
    if (
        parent != NO_AISLE
        and work.aisles[parent].axis == axis
        and not is_new(work, parent)
        and _draw(work, 2)
    ):
        level = work.aisles[parent].level
    index = lay_aisle(work, axis, level, NO_AISLE)
    if index == NO_AISLE:
        return IMPOSSIBLE
    position = centre_along(place, axis) + draw_step(work)
    if parent != NO_AISLE:
        other = work.aisles[parent]
        position = other.level if other.axis != axis else _draw_position(work, parent)
        if not connect(work, index, parent, position):
            return IMPOSSIBLE
    if side > HIGH_SIDE:
        side = LOW_END + (centre_along(place, axis) > position)
    return propose_home(work, 0, node, _segment(work, layer, node), index, side)


@inline
def move_dock(work: DoorWorkspace, layer: int, dock: int) -> int:
    """Give a dock another aisle as its home, or none. Then a partner may take its place at the old one."""
    layers = 1, len(work.attachments) - 1
    old_home = work.attachments[layer, dock].home
    if _draw(work, 2):
        return propose_home(work, 0, dock, layers, draw_aisle(work, 0), ANY_SIDE)
    count = propose_home(work, 0, dock, layers, NO_AISLE, ANY_SIDE)
    owner = layer * work.attachments.shape[1] + dock
    partner = work.pairs[work.node_pairs[work.first_node_pair[owner]]].first
    if old_home == NO_AISLE or is_dock(work, partner) or not work.base.departments[partner].is_active:
        return count
    aisle = work.aisles[old_home]
    point = place_of(work.base, layer, dock)
    place = place_of(work.base, layer, partner)
    side = LOW_END + (2 * centre_along(point, aisle.axis) > aisle.start + aisle.end)
    face = centre_along(point, aisle.axis) - 2 * outwards(side) * half_along(place, aisle.axis)
    stand = Stand(
        old_home, side, centre_along(point, 1 - aisle.axis), half_along(place, 1 - aisle.axis), 0.0, face
    )
    return propose(work, count, partner, _segment(work, layer, partner), stand)


@inline
def _draw_node(work: DoorWorkspace, layer: int, first: int) -> int:
    """Draw a node from `first` on. Of a few, one that misses its door is preferred."""
    node = first + _draw(work, work.attachments.shape[1] - first)
    for _ in range(4):
        other = first + _draw(work, work.attachments.shape[1] - first)
        if work.attachments[layer, other].miss > work.attachments[layer, node].miss:
            node = other
    return node


@kernel
def apply_aisle_operator(work: DoorWorkspace, operator: int) -> int:
    base = work.base
    layer = 1 + _draw(work, len(base.boxes) - 1)
    department_count = len(base.departments)
    has_docks = work.attachments.shape[1] > department_count
    if operator == OPEN:
        department = base.active[_draw(work, len(base.active))] if len(base.active) else 0
        is_movable = len(base.active) > 0 and is_present(work, layer, department)
        return open_aisle(work, layer, department) if is_movable else IMPOSSIBLE
    if operator == OPEN_IN_PLACE:
        node = _draw_node(work, layer, department_count if has_docks and _draw(work, 2) else 0)
        return open_in_place(work, layer, node) if is_present(work, layer, node) else IMPOSSIBLE
    if operator == MOVE_DOCK:
        dock = _draw_node(work, layer, department_count) if has_docks else 0
        return move_dock(work, layer, dock) if has_docks and is_present(work, layer, dock) else IMPOSSIBLE
    if operator == CONNECT:
        first = draw_aisle(work, 0)
        second = draw_aisle(work, 0)
        is_connected = first != second and connect(work, first, second, _draw_position(work, first))
        return 0 if is_connected else IMPOSSIBLE

    index = draw_aisle(work, work.scalars[0].given_count)
    if index == NO_AISLE:
        return IMPOSSIBLE
    if operator == SHIFT:
        return shift(work, index, work.aisles[index].level + draw_step(work))
    if operator == LAY_FLUSH:
        return shift(work, index, _flush_level(work, index))
    if operator == REJOIN:
        return rejoin(work, index)
    # FLIP_SIDES exchanges an aisle's two rows, REVERSE mirrors them along it, and DISSOLVE gives its nodes to
    # the nearest other aisles.
    count = _move_with(work, index, operator, 0.0)
    if operator == DISSOLVE:
        remove_aisle(work.aisles, index)
    return count
