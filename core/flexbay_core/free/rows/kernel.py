"""Simulated annealing on the rows."""

import math

import numpy as np

from flexbay_core.free.rows.operators import apply_operator
from flexbay_core.free.rows.runs import count_of, start_at
from flexbay_core.free.rows.workspace import ACCEPTED, ACROSS, ALONG, TRIAL, RowWorkspace
from flexbay_core.runtime.jit import entry, inline, unsigned
from flexbay_core.runtime.lanes import LANES, absolute, broadcast, load, sum_of_lanes
from flexbay_core.runtime.rng import draw_operator, random_below, random_bits, random_fraction
from flexbay_core.search.cycles import Ramp, geometric_between

# The iterations at one temperature.
SWEEP = 256
# A centre that differs by less than this has only met the noise of 32-bit floats.
NOISE = 2e-5


@inline
def _draw_place(work: RowWorkspace) -> tuple[int, int]:
    """Return the row and the place of a random member."""
    place = random_below(work.random, len(work.members))
    row = 0
    while place >= count_of(work, row):
        place -= count_of(work, row)
        row += 1
    return row, place


@inline
def _draw_other_row(work: RowWorkspace, row: int, place: int, bits: int) -> int:
    """Mostly return the row that faces the place, and otherwise any other, if there is one."""
    rows = work.rows
    position = start_at(work, row, place)
    if (bits >> 48) & 3:
        for other in range(len(rows)):
            if rows[other].side != rows[row].side and rows[other].start <= position < rows[other].end:
                return other
    other = row + 1 + (((bits >> 32) & 0xFFFF) * (len(rows) - 1) >> 16)
    return other if other < len(rows) else other - len(rows)


@inline
def _list_if_shifted(work: RowWorkspace, axis: int, member: int, coordinate: float, count: int) -> int:
    has_shifted = abs(coordinate - work.points[axis, ACCEPTED, member]) > NOISE
    if has_shifted:
        work.points[axis, TRIAL, member] = coordinate
        work.flow_shares[axis, member] = 0.5
        work.shifted[axis, unsigned(count)] = member
    return count + int(has_shifted)


@inline
def _write_points(work: RowWorkspace, row: int, along_count: int, across_count: int) -> tuple[int, int]:
    """Write the trial points of a row, and add to the lists of those that have shifted."""
    level = work.rows[row].level
    side = work.rows[row].side
    for place in range(work.counts[TRIAL, row]):
        member = unsigned(work.orders[TRIAL, unsigned(row), place])
        sides = work.members[member]
        along = work.starts[TRIAL, unsigned(row), place] + sides.length / 2
        along_count = _list_if_shifted(work, ALONG, member, along, along_count)
        across_count = _list_if_shifted(work, ACROSS, member, level + side * sides.depth / 2, across_count)
    return along_count, across_count


@inline
def _delta_on_axis(work: RowWorkspace, axis: int, shifted_count: int) -> float:
    points = work.points
    size = points.shape[2]
    delta = broadcast(0.0)
    for start in range(0, size if shifted_count else 0, LANES):
        old = load(points, (2 * axis + ACCEPTED) * size + start)
        new = load(points, (2 * axis + TRIAL) * size + start)
        part = broadcast(0.0)
        for position in range(shifted_count):
            member = work.shifted[axis, unsigned(position)]
            before = absolute(old - broadcast(points[axis, ACCEPTED, unsigned(member)]))
            after = absolute(new - broadcast(points[axis, TRIAL, unsigned(member)]))
            weights = load(work.weights, (axis * len(work.members) + member) * size + start)
            part = part + weights * (after - before)
        delta = delta + part * load(work.flow_shares, axis * size + start)
    return np.float64(sum_of_lanes(delta))


@inline
def _copy_points(work: RowWorkspace, axis: int, shifted_count: int, source: int) -> None:
    """Make both versions of the shifted points like this one."""
    for position in range(shifted_count):
        member = unsigned(work.shifted[axis, unsigned(position)])
        work.points[axis, 1 - source, member] = work.points[axis, source, member]
        work.flow_shares[axis, member] = 1.0


@inline
def _copy_row(work: RowWorkspace, row: int, source: int) -> None:
    """Make both versions of a row like this one."""
    index = unsigned(row)
    work.counts[1 - source, index] = work.counts[source, index]
    for place in range(work.counts[source, index]):
        work.orders[1 - source, index, place] = work.orders[source, index, place]
        work.starts[1 - source, index, place] = work.starts[source, index, place]


@inline
def _iterate(work: RowWorkspace, temperature: float) -> None:
    bits = random_bits(work.random)
    row, place = _draw_place(work)
    other_row = _draw_other_row(work, row, place, bits)
    kept = ACCEPTED
    if apply_operator(work, draw_operator(work.operator_table, bits), row, place, other_row, bits):
        along_count = across_count = 0
        for turn in range(1 if other_row == row else 2):
            along_count, across_count = _write_points(
                work, other_row if turn else row, along_count, across_count
            )
        delta = _delta_on_axis(work, ALONG, along_count) + _delta_on_axis(work, ACROSS, across_count)
        if delta < -temperature * math.log(random_fraction(work.random)):
            kept = TRIAL
        _copy_points(work, ALONG, along_count, kept)
        _copy_points(work, ACROSS, across_count, kept)
    _copy_row(work, row, kept)
    _copy_row(work, other_row, kept)


@entry
def anneal_rows(work: RowWorkspace, iterations: int, temperatures: Ramp) -> None:
    """The points need not be up to date when it begins."""
    for row in range(len(work.rows)):
        along_count, across_count = _write_points(work, row, 0, 0)
        _copy_points(work, ALONG, along_count, TRIAL)
        _copy_points(work, ACROSS, across_count, TRIAL)
    for done in range(0, iterations, SWEEP):
        temperature = geometric_between(temperatures[0], temperatures[1], done / iterations)
        for _ in range(min(SWEEP, iterations - done)):
            _iterate(work, temperature)
