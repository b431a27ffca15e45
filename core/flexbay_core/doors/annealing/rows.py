"""Steps that push. A *row* is the departments on one side of an aisle."""

from flexbay_core.doors.annealing import tuning
from flexbay_core.doors.annealing.attachments import centre_along, half_along
from flexbay_core.doors.annealing.proposals import Stand, propose, shifted
from flexbay_core.doors.annealing.workspace import LOW_END, DoorWorkspace
from flexbay_core.free.coordinates.delta_cost import place_of
from flexbay_core.free.coordinates.workspace import HAS_MOVED
from flexbay_core.runtime.jit import inline, unsigned


@inline
def load_row(work: DoorWorkspace, layer: int, stand: Stand, without: tuple[int, int]) -> None:
    """List a stand's row by position, without two departments, and without those in their current places."""
    row = work.row
    count = 0
    axis = work.aisles[unsigned(stand.home)].axis
    attachments = work.attachments[unsigned(layer)]
    for department in range(len(work.base.departments) if stand.side < LOW_END else 0):
        if (attachments[department].home != stand.home) | (attachments[department].side != stand.side):
            continue
        place = place_of(work.base, layer, department)
        if department == without[0] or department == without[1] or place[HAS_MOVED] == 0 or count == len(row):
            continue
        slot = count
        while slot and row[unsigned(slot - 1)].position > centre_along(place, axis):
            row[unsigned(slot)] = row[unsigned(slot - 1)]
            slot -= 1
        item = row[unsigned(slot)]
        item.department = department
        item.position = item.old_position = centre_along(place, axis)
        item.half_front = half_along(place, axis) + work.base.scalars[0].clearance / 2
        count += 1
    work.scalars[0].row_count = count


@inline
def _nth(work: DoorWorkspace, index: int, direction: float) -> int:
    """Count the row's items in a direction."""
    return unsigned(index if direction > 0 else work.scalars[0].row_count - 1 - index)


@inline
def pull(work: DoorWorkspace, edge: float, direction: float, length: float) -> None:
    """Close a gap of this length, which ends at `edge`, with the neighbours that follow it in a direction."""
    base = work.base.scalars[0]
    edge += direction * base.clearance / 2
    for index in range(work.scalars[0].row_count):
        item = work.row[_nth(work, index, direction)]
        if direction * (item.position - edge) <= 0:
            continue
        if direction * (item.position - edge) - item.half_front > tuning.ROW_GAP * base.length_unit:
            return
        edge = item.position + direction * item.half_front
        item.position -= direction * length


@inline
def push(work: DoorWorkspace, position: float, half_front: float, divide: float) -> None:
    """Make room for a department. Those beyond `divide` give way upwards, and the others downwards."""
    for direction in (-1.0, 1.0):
        edge = position + direction * (half_front + work.base.scalars[0].clearance / 2)
        for index in range(work.scalars[0].row_count):
            item = work.row[_nth(work, index, direction)]
            if (item.position > divide) != (direction > 0):
                continue
            if direction * (item.position - edge) >= item.half_front:
                break
            item.position = edge + direction * item.half_front
            edge += 2 * direction * item.half_front


@inline
def propose_row(work: DoorWorkspace, slot: int, layers: tuple[int, int], stand: Stand) -> int:
    """Propose the row's new positions, and return the next slot."""
    for item in work.row[: work.scalars[0].row_count]:
        if abs(item.position - item.old_position) > 1e-7:
            half_front = item.half_front - work.base.scalars[0].clearance / 2
            slot = propose(work, slot, item.department, layers, shifted(stand, item.position, half_front))
    return slot
