"""What the operators share: how a department stands now, and how a change is proposed."""

from typing import NamedTuple

from flexbay_core.doors.annealing.attachments import (
    centre_along,
    edge_of,
    face_of,
    front_axis,
    half_along,
    nearest_side,
)
from flexbay_core.doors.annealing.workspace import ATTACH, CHANGE_HOME, NO_AISLE, DoorWorkspace
from flexbay_core.free.coordinates.delta_cost import Place, place_of
from flexbay_core.free.coordinates.workspace import STEP_LENGTH_COUNT
from flexbay_core.runtime.jit import inline, unsigned
from flexbay_core.runtime.rng import random_below


class Stand(NamedTuple):
    """A place at an aisle. A PROPOSAL explains the fields."""

    home: int
    side: int
    position: float
    half_front: float
    half_depth: float
    face: float


@inline
def stand_of(work: DoorWorkspace, layer: int, department: int) -> Stand:
    """The department must have a home."""
    attachment = work.attachments[unsigned(layer), unsigned(department)]
    aisle = work.aisles[unsigned(attachment.home)]
    place = place_of(work.base, layer, department)
    axis = front_axis(aisle, attachment.side)
    return Stand(
        attachment.home,
        attachment.side,
        centre_along(place, axis),
        half_along(place, axis),
        half_along(place, 1 - axis),
        face_of(place, aisle, attachment.side),
    )


@inline
def stand_at(work: DoorWorkspace, home: int, side: int, position: float, half_front: float) -> Stand:
    return Stand(home, side, position, half_front, 0.0, edge_of(work.aisles[unsigned(home)], side))


@inline
def nearest_stand(work: DoorWorkspace, place: Place, home: int) -> Stand:
    """Return the stand at an aisle that is nearest to a place, with the same shape."""
    aisle = work.aisles[unsigned(home)]
    side = nearest_side(place, aisle)
    axis = front_axis(aisle, side)
    return Stand(
        home, side, centre_along(place, axis), half_along(place, axis), 0.0, face_of(place, aisle, side)
    )


@inline
def shifted(stand: Stand, position: float, half_front: float) -> Stand:
    return Stand(stand.home, stand.side, position, half_front, stand.half_depth, stand.face)


@inline
def propose(work: DoorWorkspace, slot: int, department: int, layers: tuple[int, int], stand: Stand) -> int:
    """Propose a stand for a department in a run of layers, and return the next slot."""
    proposal = work.proposals[unsigned(slot)]
    proposal.kind = ATTACH
    proposal.node = department
    proposal.first_layer, proposal.last_layer = layers
    proposal.home = stand.home
    proposal.side = stand.side
    proposal.position = stand.position
    proposal.half_front = stand.half_front
    proposal.face = stand.face
    return slot + 1


@inline
def propose_home(
    work: DoorWorkspace, slot: int, node: int, layers: tuple[int, int], home: int, side: int
) -> int:
    """Propose another home for a node that stays where it is, and return the next slot."""
    propose(work, slot, node, layers, Stand(home, side, 0.0, 0.0, 0.0, 0.0))
    work.proposals[unsigned(slot)].kind = CHANGE_HOME
    return slot + 1


@inline
def draw_step(work: DoorWorkspace) -> float:
    """Draw a length that suits the temperature, with either sign."""
    choice = random_below(work.base.random, STEP_LENGTH_COUNT << 9)
    length = work.base.step_lengths[choice >> 9] * (1 + (choice & 255) / 1024)
    return float(length if choice & 256 else -length)


@inline
def draw_aisle(work: DoorWorkspace, first: int) -> int:
    """Draw one of the laid aisles from `first` on, or return NO_AISLE."""
    count = 0
    for aisle in range(first, len(work.aisles)):
        count += work.aisles[aisle].is_laid
    remaining = random_below(work.base.random, count)
    for aisle in range(first, len(work.aisles)):
        remaining -= work.aisles[aisle].is_laid
        if remaining < 0:
            return aisle
    return NO_AISLE
