"""What the doors and the flows of the changed nodes add to the cost."""

from flexbay_core.distance.aisles_kernel import write_access
from flexbay_core.distance.doors_kernel import door_to_door
from flexbay_core.distance.rectilinear import point_distance
from flexbay_core.doors.annealing.attachments import (
    full_box,
    is_dock,
    miss_of,
)
from flexbay_core.doors.annealing.workspace import (
    NO_AISLE,
    TOUCHING,
    DoorWorkspace,
)
from flexbay_core.free.coordinates.changes import (
    miss_penalty,
)
from flexbay_core.free.coordinates.delta_cost import Place, place_of
from flexbay_core.free.coordinates.load_limits import lengthen
from flexbay_core.free.coordinates.workspace import HALF_HEIGHT, HALF_WIDTH, HAS_MOVED
from flexbay_core.geometry.gaps import border_miss
from flexbay_core.geometry.rectangles import X, Y, box_of
from flexbay_core.runtime.arrays import Record
from flexbay_core.runtime.jit import inline, unsigned


@inline
def gap_to(place: Place, point: Place) -> float:
    along_x = abs(place[X] - point[X]) - place[HALF_WIDTH]
    along_y = abs(place[Y] - point[Y]) - place[HALF_HEIGHT]
    return max(along_x - TOUCHING, 0.0) + max(along_y - TOUCHING, 0.0)


@inline
def dock_gap(work: DoorWorkspace, layer: int, pair: Record) -> float:
    """Return how far the dock of a FLOW_PAIR is from the border of the other node."""
    if is_dock(work, pair.first):
        return 1.0
    return gap_to(place_of(work.base, layer, pair.first), place_of(work.base, layer, pair.second))


@inline
def miss_cost(work: DoorWorkspace, node: int, attachment: Record) -> float:
    return float(attachment.miss * miss_penalty(work.base) * work.base.penalty_weights[unsigned(node)])


@inline
def _frontage_miss(work: DoorWorkspace, layer: int, department: int) -> float:
    """A rule on aisles counts here too, so that a change of an aisle is priced by it."""
    place = place_of(work.base, layer, department)
    if place[HAS_MOVED] == 0 and work.has_frontage_now[department]:
        return 0.0
    miss = 1.0
    for aisle in range(len(work.aisles)):
        box = box_of(work.base.aisles, aisle)
        miss = min(miss, border_miss(full_box(place), box, work.frontages[department], 0.0))
    return max(miss - TOUCHING, 0.0)


@inline
def _find_doors(work: DoorWorkspace, layer: int, node: int) -> None:
    """A node without any door in reach takes the aisle that it misses by least."""
    scalars = work.scalars[0]
    at = unsigned(layer), unsigned(node)
    attachment = work.attachments[at]
    doors = work.doors[at]
    for door in range(attachment.door_count):
        work.old_doors[at][door] = doors[door]
    place = place_of(work.base, layer, node)
    positions = work.junction_positions[unsigned(scalars.network)]
    count = 0
    nearest = NO_AISLE
    least_miss = 1.0
    for aisle in range(len(work.aisles)):
        if not work.aisles[aisle].is_laid:
            continue
        miss = max(miss_of(work, node, place, aisle) - TOUCHING, 0.0)
        if miss < least_miss:
            nearest = aisle
            least_miss = miss
        if miss <= scalars.door_reach and count < len(doors):
            write_access(work.aisles, positions, doors[count], aisle, place[:2], scalars.detour_factor * miss)
            count += 1
    if count == 0 and nearest != NO_AISLE:
        detour = scalars.detour_factor * scalars.door_reach + least_miss
        write_access(work.aisles, positions, doors[0], nearest, place[:2], detour)
        count = 1
    attachment.door_count = count
    if not is_dock(work, node) and work.frontages[unsigned(node)] > 0:
        least_miss += _frontage_miss(work, layer, node)
    attachment.miss = 0.0 if is_dock(work, node) and attachment.home == NO_AISLE else least_miss


@inline
def _cost_and_length(work: DoorWorkspace, layer: int, pair: Record) -> tuple[float, float]:
    first = unsigned(layer), unsigned(pair.first)
    second = unsigned(layer), unsigned(pair.second)
    if is_dock(work, pair.second):
        gap = dock_gap(work, layer, pair)
        is_direct = work.attachments[second].home == NO_AISLE or work.attachments[first].home == NO_AISLE
        if is_direct or gap == 0:
            base = work.base
            length = point_distance(
                place_of(base, layer, pair.first)[:2], place_of(base, layer, pair.second)[:2]
            )
            penalty = miss_penalty(base) * base.penalty_weights[unsigned(pair.second)]
            for_gap = gap * (penalty + pair.weight * work.scalars[0].detour_factor)
            return float(pair.weight * length + for_gap), length
    length = door_to_door(
        work.junction_distances[unsigned(work.scalars[0].network)],
        work.doors[first],
        work.attachments[first].door_count,
        work.doors[second],
        work.attachments[second].door_count,
    )
    return float(pair.weight * length), length


@inline
def price_changed_nodes(work: DoorWorkspace) -> float:
    """Return what their doors and their flows add."""
    scalars = work.scalars[0]
    delta = 0.0
    for item in range(scalars.changed_count):
        layer, node = work.changed[item, 0], work.changed[item, 1]
        attachment = work.attachments[unsigned(layer), unsigned(node)]
        delta -= miss_cost(work, node, attachment)
        _find_doors(work, layer, node)
        delta += miss_cost(work, node, attachment)
    priced_count = 0
    for item in range(scalars.changed_count):
        layer, node = work.changed[item, 0], work.changed[item, 1]
        owner = unsigned(layer * work.attachments.shape[1] + node)
        attachments = work.attachments[unsigned(layer)]
        for index in work.node_pairs[work.first_node_pair[owner] : work.first_node_pair[owner + unsigned(1)]]:
            pair = work.pairs[unsigned(index)]
            if attachments[unsigned(pair.first + pair.second - node)].priced_in == scalars.trial:
                continue
            pair.trial_cost, pair.trial_length = _cost_and_length(work, layer, pair)
            lengthen(work.base.load_limits, pair.number, pair.trial_length - pair.length)
            delta += pair.trial_cost - pair.cost
            work.priced[unsigned(priced_count)] = index
            priced_count += 1
        attachments[unsigned(node)].priced_in = scalars.trial
    scalars.priced_count = priced_count
    return delta
