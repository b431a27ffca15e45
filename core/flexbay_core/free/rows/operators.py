"""The operators of the rows engine. None of them leaves an overlap.

Each starts from one place in a row, and may also change a second row. It writes the trial rows, and returns
whether it has made a change that fits. It takes all its choices from one word of random bits.
"""

import math

from flexbay_core.free.rows import tuning
from flexbay_core.free.rows.runs import (
    Run,
    count_of,
    end_at,
    place_near,
    rearrange,
    replace,
    slide_run,
    start_at,
)
from flexbay_core.free.rows.workspace import RowWorkspace
from flexbay_core.runtime.jit import inline, variable

INSERT, SWAP, REVERSE, TRADE, TRADE_ENDS, SLIDE = range(6)


@inline
def _reach(bits: int) -> int:
    return tuning.REACHES[bits & 15]


@inline
def _run_length(bits: int) -> int:
    return tuning.RUN_LENGTHS[bits & 15]


@inline
def _is_set(bits: int, position: int) -> bool:
    return (bits >> position) & 1 == 1


@inline
def _run_from(work: RowWorkspace, row: int, place: int, length: int, is_forward: bool) -> Run:
    """Return the run that starts or ends at a place, and that is as long as wanted if the row allows it."""
    if is_forward:
        return Run(row, place, min(place + length, count_of(work, row)))
    return Run(row, max(place + 1 - length, 0), place + 1)


@inline
def _facing_run(work: RowWorkspace, run: Run, other_row: int) -> Run:
    first = place_near(work, other_row, start_at(work, run.row, run.first))
    return Run(other_row, first, place_near(work, other_row, end_at(work, run.row, run.end - 1)))


@inline
def insert(work: RowWorkspace, row: int, place: int, other_row: int, bits: int) -> bool:
    """Move a run past some others, which close its gap. Sometimes those on the other side go along."""
    length = _run_length(bits >> 4)
    is_forward = _is_set(bits, 8)
    run = _run_from(work, row, place, length + _reach(bits), is_forward)
    passed = run.end - run.first - length
    if passed < 1:
        return False
    head, tail = (length, passed) if is_forward else (passed, length)
    rearrange(work, run, head, tail, bool(variable(0)))
    if other_row != row and (bits >> 9) & 3 == 0:
        facing = _facing_run(work, run, other_row)
        middle = place_near(work, other_row, start_at(work, row, run.first + head))
        if facing.first < middle < facing.end:
            rearrange(work, facing, middle - facing.first, facing.end - middle, bool(variable(0)))
    return True


@inline
def swap(work: RowWorkspace, row: int, place: int, bits: int) -> bool:
    """Let two members of a row change places. Those between them shift by the difference in length."""
    run = _run_from(work, row, place, 2 + _reach(bits), _is_set(bits, 8))
    if run.end - run.first < 2:
        return False
    rearrange(work, run, variable(1), variable(1), bool(variable(0)))
    return True


@inline
def reverse(work: RowWorkspace, row: int, place: int, other_row: int, bits: int) -> bool:
    """Reverse a run, and mostly the one that faces it too."""
    run = _run_from(work, row, place, 1 + _reach(bits), _is_set(bits, 8))
    rearrange(work, run, variable(0), variable(0), bool(variable(1)))
    if other_row != row and (bits >> 9) & 3:
        facing = _facing_run(work, run, other_row)
        if facing.end > facing.first:
            rearrange(work, facing, variable(0), variable(0), bool(variable(1)))
    return True


@inline
def _trade_runs(work: RowWorkspace, run: Run, other: Run, keeps_start: bool, closes_gap: bool) -> bool:
    return replace(work, run, other, keeps_start, closes_gap) and replace(
        work, other, run, keeps_start, closes_gap
    )


@inline
def trade(work: RowWorkspace, row: int, place: int, other_row: int, bits: int) -> bool:
    """Exchange a run with one of another row, which may be empty. Mostly, the shorter end gives way."""
    run = _run_from(work, row, place, _run_length(bits >> 4), True)
    offset = _reach(bits) - 1
    first = place_near(work, other_row, start_at(work, row, place))
    first = min(max(first + (offset if _is_set(bits, 8) else -offset), 0), count_of(work, other_row))
    length = _run_length(bits >> 9) if (bits >> 13) & 7 else 0
    other = _run_from(work, other_row, first, length, True)
    keeps_start = (2 * place >= count_of(work, row)) == ((bits >> 16) & 3 != 0)
    return _trade_runs(work, run, other, keeps_start, (bits >> 18) & 3 != 0)


@inline
def trade_ends(work: RowWorkspace, row: int, place: int, other_row: int, bits: int) -> bool:
    """Exchange all members before a point, or all after it, between two rows."""
    other_place = place_near(work, other_row, start_at(work, row, place))
    is_after = _is_set(bits, 8)
    run = Run(row, place, count_of(work, row))
    other = Run(other_row, other_place, count_of(work, other_row))
    if not is_after:
        run = Run(row, variable(0), place)
        other = Run(other_row, variable(0), other_place)
    return _trade_runs(work, run, other, is_after, is_after)


@inline
def slide(work: RowWorkspace, row: int, place: int, other_row: int, bits: int) -> bool:
    """Shift a member, with all before it, all after it, both or none.

    It may line up with one that faces it.
    """
    first = 0 if _is_set(bits, 0) else place
    end = count_of(work, row) if _is_set(bits, 1) else place + 1
    shortest, longest = tuning.SLIDE_LENGTHS
    step = shortest * math.exp(((bits >> 16) & 255) / 255 * math.log(longest / shortest))
    if _is_set(bits, 8):
        step = -step
    centre = (start_at(work, row, place) + end_at(work, row, place)) / 2
    facing = place_near(work, other_row, centre) - (step < 0)
    if _is_set(bits, 2) and other_row != row and 0 <= facing < count_of(work, other_row):
        step = (start_at(work, other_row, facing) + end_at(work, other_row, facing)) / 2 - centre
    return slide_run(work, Run(row, first, end), step)


@inline
def apply_operator(
    work: RowWorkspace, operator: int, row: int, place: int, other_row: int, bits: int
) -> bool:
    if operator == INSERT:
        return insert(work, row, place, other_row, bits)
    if operator == SWAP:
        return swap(work, row, place, bits)
    if operator == REVERSE:
        return reverse(work, row, place, other_row, bits)
    if operator == SLIDE:
        return slide(work, row, place, other_row, bits)
    if other_row == row:
        return False
    if operator == TRADE:
        return trade(work, row, place, other_row, bits)
    if operator == TRADE_ENDS:
        return trade_ends(work, row, place, other_row, bits)
    return False
