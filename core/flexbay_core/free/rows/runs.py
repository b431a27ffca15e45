"""What the operators do to a row. A *run* is some neighbours in it, from one place up to another.

Each function reads the accepted row, and writes the trial one.
"""

from typing import NamedTuple

from flexbay_core.free.rows.workspace import ACCEPTED, TOLERANCE, TRIAL, RowWorkspace
from flexbay_core.runtime.jit import inline, kernel, unsigned


class Run(NamedTuple):
    row: int
    first: int
    end: int  # the place after its last one


@inline
def count_of(work: RowWorkspace, row: int) -> int:
    return int(work.counts[ACCEPTED, unsigned(row)])


@inline
def length_at(work: RowWorkspace, version: int, row: int, place: int) -> float:
    return float(work.members[unsigned(work.orders[version, unsigned(row), unsigned(place)])].length)


@inline
def start_at(work: RowWorkspace, row: int, place: int) -> float:
    return float(work.starts[ACCEPTED, unsigned(row), unsigned(place)])


@inline
def end_at(work: RowWorkspace, row: int, place: int) -> float:
    return start_at(work, row, place) + length_at(work, ACCEPTED, row, place)


@inline
def place_near(work: RowWorkspace, row: int, position: float) -> int:
    """Return the first place in the row whose member has its centre beyond a position."""
    place = 0
    for index in range(count_of(work, row)):
        place += start_at(work, row, index) + length_at(work, ACCEPTED, row, index) / 2 < position
    return place


@inline
def _write(work: RowWorkspace, row: int, place: int, member: int, start: float) -> None:
    work.orders[TRIAL, unsigned(row), unsigned(place)] = member
    work.starts[TRIAL, unsigned(row), unsigned(place)] = start


@inline
def _member_at(work: RowWorkspace, row: int, place: int) -> int:
    return int(work.orders[ACCEPTED, unsigned(row), unsigned(place)])


@kernel
def make_room(work: RowWorkspace, row: int, held: int) -> bool:
    """Push the trial row's members away from the place `held`, and into the row. Return whether they fit."""
    count = work.counts[TRIAL, row]
    starts = work.starts[TRIAL, row]
    for step in range(min(held, count - 1)):
        place = unsigned(min(held, count - 1) - 1 - step)
        starts[place] = min(starts[place], starts[place + unsigned(1)] - length_at(work, TRIAL, row, place))
    limit = work.rows[row].start
    for place in range(count):
        starts[place] = max(starts[place], limit)
        limit = starts[place] + length_at(work, TRIAL, row, place)
    if limit <= work.rows[row].end + TOLERANCE:
        return True
    limit = work.rows[row].end
    for place in range(count - 1, -1, -1):
        limit = starts[place] = min(starts[place], limit - length_at(work, TRIAL, row, place))
    return bool(limit >= work.rows[row].start - TOLERANCE)


@kernel
def rearrange(work: RowWorkspace, run: Run, head: int, tail: int, is_reversed: bool) -> None:
    """Let the first `head` members of a run and its last `tail` ones change ends, or reverse the run.

    The run keeps its stretch, and the gaps keep their order.
    """
    row = run.row
    middle = run.end - run.first - head - tail
    start = start_at(work, row, run.first)
    for offset in range(run.end - run.first):
        if is_reversed:
            source = run.end - 1 - offset
        elif offset < tail:
            source = run.end - tail + offset
        elif offset < tail + middle:
            source = run.first + head + offset - tail
        else:
            source = run.first + offset - tail - middle
        place = run.first + offset
        if offset:
            start += start_at(work, row, place) - end_at(work, row, place - 1)
        _write(work, row, place, _member_at(work, row, source), start)
        start += length_at(work, ACCEPTED, row, source)


@inline
def _stretch_of(work: RowWorkspace, run: Run, default: float) -> tuple[float, float]:
    """An empty run lies at a neighbour's edge, or at the `default` position if its row is empty."""
    if run.end > run.first:
        return start_at(work, run.row, run.first), end_at(work, run.row, run.end - 1)
    position = default
    if run.first < count_of(work, run.row):
        position = start_at(work, run.row, run.first)
    elif run.first:
        position = end_at(work, run.row, run.first - 1)
    return position, position


@kernel
def replace(work: RowWorkspace, old: Run, new: Run, keeps_start: bool, closes_gap: bool) -> bool:
    """Put a run of another row in the place of an old one, at its start or at its end.

    Return whether it fits. The members on the other side are pushed as far as needed. With `closes_gap`, they
    all keep their distances.
    """
    row = old.row
    new_start, new_end = _stretch_of(work, new, 0.0)
    old_start, old_end = _stretch_of(work, old, new_start)
    growth = (new_end - new_start) - (old_end - old_start)
    shift = old_start - new_start if keeps_start else old_end - new_end
    shift_before = -growth if closes_gap and not keeps_start else 0.0
    shift_after = growth if closes_gap and keeps_start else 0.0
    for source in range(old.first):
        _write(work, row, source, _member_at(work, row, source), start_at(work, row, source) + shift_before)
    place = old.first
    is_too_deep = False
    for source in range(new.first, new.end):
        member = _member_at(work, new.row, source)
        is_too_deep |= work.members[unsigned(member)].depth > work.rows[row].depth + TOLERANCE
        _write(work, row, place, member, start_at(work, new.row, source) + shift)
        place += 1
    for source in range(old.end, count_of(work, row)):
        _write(work, row, place, _member_at(work, row, source), start_at(work, row, source) + shift_after)
        place += 1
    work.counts[TRIAL, row] = place
    return not is_too_deep and make_room(work, row, old.first)


@inline
def slide_run(work: RowWorkspace, run: Run, step: float) -> bool:
    """Shift a run, and push those in its way. Return whether they fit."""
    for place in range(run.first, run.end):
        work.starts[TRIAL, run.row, place] += step
    return make_room(work, run.row, run.first)
