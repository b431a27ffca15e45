"""One trial: it carries out some proposals, prices all that follows from them, and keeps or undoes it."""

from flexbay_core.distance.rectilinear import point_distance
from flexbay_core.doors.annealing import tuning
from flexbay_core.doors.annealing.aisles import (
    aisle_overlaps,
    box_of_aisle,
    build_network,
    has_new_box,
    have_links_changed,
    restore_aisles,
    save_aisles,
    update_lengths,
    write_aisle_box,
)
from flexbay_core.doors.annealing.attachments import (
    is_dock,
    is_new,
    is_present,
    nearest_aisle,
    update_needs,
    write_change,
)
from flexbay_core.doors.annealing.delta_cost import gap_to, miss_cost, price_changed_nodes
from flexbay_core.doors.annealing.workspace import (
    ANY_SIDE,
    ATTACH,
    CHANGE_HOME,
    FREE_CHANGE,
    NO_AISLE,
    DoorWorkspace,
)
from flexbay_core.free.coordinates.changes import (
    make_change,
    move_limit_penalty,
    note_move_limits,
    take_back,
)
from flexbay_core.free.coordinates.delta_cost import place_of
from flexbay_core.free.coordinates.load_limits import load_penalty, note_excesses, restore_excesses
from flexbay_core.free.coordinates.operators import Target, list_neighbours
from flexbay_core.geometry.rectangles import Y
from flexbay_core.runtime.arrays import INFINITY, Record
from flexbay_core.runtime.jit import inline, unsigned


@inline
def begin_trial(work: DoorWorkspace) -> None:
    """Call this before an operator, which may change aisles."""
    scalars = work.scalars[0]
    scalars.trial += 1
    scalars.changed_count = 0
    scalars.priced_count = 0
    scalars.are_aisles_saved = False
    scalars.has_new_network = False
    work.base.scalars[0].undo_count = 0


@inline
def _note_change(work: DoorWorkspace, layer: int, node: int) -> None:
    """Save a node's attachment, and list the node for pricing."""
    scalars = work.scalars[0]
    at = unsigned(layer), unsigned(node)
    if work.attachments[at].changed_in != scalars.trial:
        work.old_attachments[at] = work.attachments[at]
        work.attachments[at].changed_in = scalars.trial
        work.changed[unsigned(scalars.changed_count), 0] = layer
        work.changed[unsigned(scalars.changed_count), 1] = node
        scalars.changed_count += 1


# Departments


@inline
def _sets_a_length(work: DoorWorkspace, attachment: Record) -> bool:
    """Return whether a node asks as much of a new aisle as any other, or more."""
    if not is_new(work, attachment.home):
        return False
    aisle = work.aisles[unsigned(attachment.home)]
    return bool(attachment.needed_start <= aisle.needed_start or attachment.needed_end >= aisle.needed_end)


@inline
def _carry_out(work: DoorWorkspace, count: int) -> tuple[bool, float, float]:
    """Return whether the proposals are possible, and what they add apart from flows and aisles.

    Also return about the most that their flows can gain.
    """
    base = work.base
    delta = 0.0
    most_gain = 0.0
    for slot in range(count):
        proposal = work.proposals[slot]
        node = proposal.node
        while proposal.first_layer < proposal.last_layer and not is_present(work, proposal.first_layer, node):
            proposal.first_layer += 1
        old = place_of(base, proposal.first_layer, node)
        if proposal.kind != CHANGE_HOME:
            change = base.changes[slot if proposal.kind == FREE_CHANGE else 0]
            if proposal.kind == ATTACH:
                write_change(work, proposal, change)
            target = Target(node, proposal.first_layer, proposal.first_layer, proposal.last_layer, False)
            is_possible, cost, penalty = make_change(base, change, target)
            if not is_possible:
                return False, 0.0, 0.0
            delta += cost + penalty
        place = place_of(base, proposal.first_layer, node)
        shift = point_distance(old[:2], place[:2]) + tuning.DOOR_GAIN * base.scalars[0].length_unit
        if proposal.kind == FREE_CHANGE:
            proposal.home = nearest_aisle(work, node, place, NO_AISLE)
            proposal.side = ANY_SIDE
        for layer in range(proposal.first_layer, proposal.last_layer + 1):
            if not is_present(work, layer, node):
                continue
            _note_change(work, layer, node)
            attachment = work.attachments[unsigned(layer), unsigned(node)]
            changes_a_length = _sets_a_length(work, attachment)
            attachment.home = proposal.home
            attachment.side = proposal.side
            update_needs(work, layer, node)
            if changes_a_length or _sets_a_length(work, attachment):
                save_aisles(work)
            most_gain += work.pulls[unsigned(layer), unsigned(node)] * shift + miss_cost(
                work, node, attachment
            )
    return True, delta, most_gain


# Aisles


@inline
def _note_nodes_near(work: DoorWorkspace, aisle: Record, old_end: float, new_end: float) -> None:
    """Note the nodes whose doors may change because an aisle has a new end."""
    if old_end == new_end:
        return
    base = work.base
    middle = (old_end + new_end) / 2
    half_length = abs(new_end - old_end) / 2
    place = middle, aisle.level, half_length, aisle.half_width, 1.0
    if aisle.axis == Y:
        place = aisle.level, middle, aisle.half_width, half_length, 1.0
    for layer in range(1, len(base.boxes)):
        list_neighbours(base, layer, -1, place, work.scalars[0].door_reach)
        for node in base.neighbours[: base.scalars[0].neighbour_count]:
            if not is_dock(work, node):
                _note_change(work, layer, node)
        for dock in range(len(base.departments), work.attachments.shape[1]):
            point = place_of(base, layer, dock)
            is_near = gap_to(place, point) < work.scalars[0].door_reach + aisle.half_width
            if is_near and is_present(work, layer, dock):
                _note_change(work, layer, dock)


@inline
def _update_aisles(work: DoorWorkspace) -> float:
    """Give the aisles their new lengths. Return what that adds to their cost and their overlaps."""
    scalars = work.scalars[0]
    floor = work.base.scalars[0]
    update_lengths(work.aisles, scalars.given_count, work.attachments, floor.width, floor.height)
    delta = 0.0
    for index in range(scalars.given_count, len(work.aisles)):
        if not has_new_box(work, index):
            continue
        for aisle, sign in ((work.old_aisles[index], -1.0), (work.aisles[index], 1.0)):
            if aisle.is_laid:
                length = aisle.end - aisle.start
                is_stub = length < 2 * aisle.half_width * tuning.STUB_LENGTH
                cost = scalars.aisle_cost * length + (
                    tuning.STUB_COST if is_stub else tuning.NOMINAL_AISLE_COST
                )
                delta += sign * (cost + aisle_overlaps(work, index, box_of_aisle(aisle)))
        write_aisle_box(work, index)
    return delta


@inline
def _update_network(work: DoorWorkspace, is_refresh: bool) -> float:
    """Note the nodes whose ways the changed aisles may change. Return what new defects cost."""
    scalars = work.scalars[0]
    is_new_network = is_refresh or scalars.defect_count > 0
    for index in range(scalars.given_count, len(work.aisles)):
        old = work.old_aisles[index]
        new = work.aisles[index]
        if is_new_network or box_of_aisle(old) == box_of_aisle(new):
            continue
        is_same_line = old.is_laid == new.is_laid and old.axis == new.axis and old.level == new.level
        is_new_network = not is_same_line or have_links_changed(work, index)
        for old_end, new_end in ((old.start, new.start), (old.end, new.end)):
            if not is_new_network:
                _note_nodes_near(work, new, old_end, new_end)
    if not is_new_network:
        return 0.0
    scalars.has_new_network = True
    scalars.network = 1 - scalars.network
    scalars.old_defect_count = scalars.defect_count
    scalars.defect_count = build_network(
        work.aisles,
        scalars.given_count,
        work.base.aisles,
        work.links,
        work.is_linked[scalars.network],
        work.junction_positions[scalars.network],
        work.junction_distances[scalars.network],
    )
    for layer in range(1, len(work.attachments)):
        for node in range(work.attachments.shape[1]):
            if is_present(work, layer, node):
                _note_change(work, layer, node)
    return float(tuning.DEFECT_COST * (scalars.defect_count - scalars.old_defect_count))


# The end of a trial


@inline
def _undo(work: DoorWorkspace, limited_stages: int, has_new_doors: bool) -> None:
    scalars = work.scalars[0]
    take_back(work.base, limited_stages)
    restore_excesses(work.base.load_limits)
    for item in range(scalars.changed_count):
        at = unsigned(work.changed[item, 0]), unsigned(work.changed[item, 1])
        work.attachments[at] = work.old_attachments[at]
        if has_new_doors:
            for door in range(work.attachments[at].door_count):
                work.doors[at][door] = work.old_doors[at][door]
    if scalars.has_new_network:
        scalars.network = 1 - scalars.network
        scalars.defect_count = scalars.old_defect_count
    if scalars.are_aisles_saved:
        restore_aisles(work)


@inline
def finish_trial(work: DoorWorkspace, count: int, max_delta: float, changes_aisles: bool) -> None:
    """Carry out this many proposals, and keep them if they add less than `max_delta`.

    If that is INFINITY, everything is priced anew.
    """
    base = work.base
    scalars = work.scalars[0]
    limited_stages = len(base.move_limits) if base.scalars[0].has_move_limits else 0
    delta = -note_move_limits(base, limited_stages)
    is_possible, of_departments, most_gain = _carry_out(work, count)
    delta += of_departments + move_limit_penalty(base, limited_stages)
    if is_possible and scalars.are_aisles_saved:
        delta += _update_aisles(work)
    if changes_aisles:
        most_gain += tuning.NETWORK_GAIN + tuning.DEFECT_COST * scalars.defect_count
    note_excesses(base.load_limits)
    delta -= load_penalty(base.load_limits)
    is_priced = is_possible and delta - most_gain < max_delta
    if is_priced:
        if scalars.are_aisles_saved:
            delta += _update_network(work, max_delta == INFINITY)
        delta += price_changed_nodes(work)
        delta += load_penalty(base.load_limits)
    if is_priced and delta < max_delta:
        for index in work.priced[: scalars.priced_count]:
            pair = work.pairs[unsigned(index)]
            pair.cost = pair.trial_cost
            pair.length = pair.trial_length
    else:
        base.scalars[0].infeasible_count += not is_priced
        _undo(work, limited_stages, is_priced)
