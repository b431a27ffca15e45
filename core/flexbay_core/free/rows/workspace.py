"""The arrays of the rows engine. Lengths are in mean lengths of a member.

The *points* are the members' centres, and then whatever else they have a flow with. The costs are those of
the LP: a weight for each pair of points and each axis, times their distance along it.
"""

from typing import NamedTuple

import numpy as np

from flexbay_core.free.layout.segments import Segments
from flexbay_core.free.layout.stages import Stages
from flexbay_core.free.lp.objective import costly_pairs
from flexbay_core.free.rows import tuning
from flexbay_core.free.rows.bands import Rows
from flexbay_core.geometry.rectangles import WIDTH, Rects
from flexbay_core.runtime.arrays import Floats, Indices, Records, record
from flexbay_core.runtime.lanes import padded_to_lanes
from flexbay_core.runtime.rng import RandomState, new_random_state, operator_table

# The two versions of the rows and of the points.
ACCEPTED, TRIAL = range(2)
# The two axes.
ALONG, ACROSS = range(2)
# Lengths that differ by less than this are equal.
TOLERANCE = 1e-7

# Its length includes the clearance.
MEMBER = record(length=float, depth=float)


class RowWorkspace(NamedTuple):
    rows: Records  # ROW
    members: Records  # MEMBER
    counts: Indices  # [(ACCEPTED, TRIAL), row]: the number of its members
    orders: Indices  # [(ACCEPTED, TRIAL), row, place]: its members from the start on
    starts: Floats  # [(ACCEPTED, TRIAL), row, place]: where each of them starts
    points: Floats  # float32 [(ALONG, ACROSS), (ACCEPTED, TRIAL), point]
    weights: Floats  # float32 [(ALONG, ACROSS), member, point]
    # float32 [(ALONG, ACROSS), point]: 0.5 for those that have shifted, whose common flows are met twice.
    flow_shares: Floats
    shifted: Indices  # [(ALONG, ACROSS), position]: the members that a trial has shifted
    operator_table: Indices
    random: RandomState


def _length_unit(stages: Stages, rects: Rects, rows: Rows) -> float:
    lengths = rects[0, WIDTH + rows.axis, rows.members] + stages.data.spacing
    return float(lengths.mean()) if len(lengths) else 1.0


def new_row_workspace(stages: Stages, rects: Rects, rows: Rows, seed: int) -> RowWorkspace:
    unit = _length_unit(stages, rects, rows)
    axes = [rows.axis, 1 - rows.axis]
    centres, sides = rects[0][:, rows.members].reshape(2, 2, -1)[:, axes] / unit
    members = np.zeros(len(rows.members), MEMBER)
    members["length"] = sides[ALONG] + stages.data.spacing / unit
    members["depth"] = sides[ACROSS]
    scaled_rows = rows.rows.copy()
    for name in ("level", "depth", "start", "end"):
        scaled_rows[name] /= unit

    counts = np.zeros((2, len(scaled_rows)), np.int64)
    orders = np.zeros((*counts.shape, len(members)), np.int64)
    starts = np.zeros(orders.shape)
    for member in np.argsort(centres[ALONG]):
        row = rows.row_of_member[member]
        place = counts[ACCEPTED, row]
        orders[:, row, place] = member
        starts[:, row, place] = centres[ALONG, member] - members["length"][member] / 2
        counts[:, row] += 1

    points, weights = _points_and_weights(stages, rects, rows.members)
    return RowWorkspace(
        rows=scaled_rows,
        members=members,
        counts=counts,
        orders=orders,
        starts=starts,
        points=np.repeat(points[axes, None] / unit, 2, axis=1).astype(np.float32, order="C"),
        weights=weights[axes].astype(np.float32, order="C"),
        flow_shares=np.ones(points.shape, np.float32),
        shifted=np.zeros((2, len(members) + 1), np.int64),
        operator_table=operator_table(tuning.OPERATOR_ODDS),
        random=new_random_state(seed),
    )


def _points_and_weights(stages: Stages, rects: Rects, members: Indices) -> tuple[Floats, Floats]:
    """Return the [axis, point] coordinates, and the [axis, member, point] weights in a mean member's."""
    segments = Segments(stages, rects)
    centres = segments.rects[:WIDTH]
    if network := stages.problem.network:
        centres = np.hstack([centres, network.junction_points()])
    own_segments = segments.numbers[1, members]
    pairs, _ = costly_pairs(segments, np.isin(np.arange(centres.shape[1]), own_segments))
    listed = np.append(own_segments, np.setdiff1d([pairs.first, pairs.second], own_segments))
    point_of = np.zeros(centres.shape[1], np.int64)
    point_of[listed] = np.arange(len(listed))
    points = np.zeros((2, padded_to_lanes(len(listed))))
    points[:, : len(listed)] = centres[:, listed]
    weights = np.zeros((2, len(members), points.shape[1]))
    ends = point_of[[pairs.first, pairs.second]]
    for near, far in (ends, ends[::-1]):
        is_member = near < len(members)
        np.add.at(weights.transpose(1, 2, 0), (near[is_member], far[is_member]), pairs.weights.T[is_member])
    mean_weight = np.abs(weights).sum() / max(4 * len(members), 1)
    return points, weights / (mean_weight or 1.0)


def rects_in_rows(stages: Stages, start_rects: Rects, rows: Rows, work: RowWorkspace) -> Rects:
    """Return the start rects, with the members in their accepted places."""
    unit = _length_unit(stages, start_rects, rows)
    rects = start_rects.copy()
    for index, row in enumerate(work.rows):
        count = work.counts[ACCEPTED, index]
        order = work.orders[ACCEPTED, index, :count]
        members = work.members[order]
        departments = rows.members[order]
        rects[:, rows.axis, departments] = unit * (
            work.starts[ACCEPTED, index, :count] + members["length"] / 2
        )
        rects[:, 1 - rows.axis, departments] = unit * (row["level"] + row["side"] * members["depth"] / 2)
    return rects
