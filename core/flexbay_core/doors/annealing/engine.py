"""Runs the annealing with doors from a layout, and turns its result into rectangles again."""

from collections.abc import Sequence

import numpy as np

from flexbay_core.distance.doors import Hall, door_misses, passable_links
from flexbay_core.doors.annealing import tuning
from flexbay_core.doors.annealing.kernel import anneal_doors
from flexbay_core.doors.annealing.operators import UNDO_MOVE
from flexbay_core.doors.annealing.workspace import NO_AISLE, DoorWorkspace, new_door_workspace, write_aisles
from flexbay_core.free.coordinates.schedule import crowding
from flexbay_core.free.coordinates.tuning import Conditions
from flexbay_core.free.coordinates.workspace import rects_of
from flexbay_core.free.layout.stages import Stages
from flexbay_core.geometry.rectangles import HEIGHT, Rects, X, corners_of
from flexbay_core.runtime.arrays import Array, Indices, Records
from flexbay_core.runtime.rng import draw_seed, operator_table
from flexbay_core.search.cycles import Ramp


class DoorEngine:
    """It begins with the rects of some stages, which must meet their needs, and with some new aisles."""

    def __init__(
        self, stages: Stages, rects: Rects, aisles: Rects, active: Indices, random: np.random.Generator
    ) -> None:
        self.stages = stages
        self.start_rects = rects
        self.workspace = new_door_workspace(stages, rects, active)
        base = self.workspace.base
        odds = list(tuning.OPERATOR_ODDS)
        if not stages.needs["can_move"].any():
            odds[UNDO_MOVE] = 0.0
        base.operator_table[:] = operator_table(odds)
        base.random[0] = draw_seed(random)
        hall = stages.problem.hall
        all_aisles = np.hstack([hall.given_aisles, aisles[:, : hall.max_new_aisles]])
        _lay_aisles(self.workspace.aisles, hall, all_aisles)
        if all_aisles.size:
            _choose_homes(self.workspace, hall, all_aisles, rects)
        # The sum of all violations, in `Units`, at the end of the last run.
        self.violation = 0.0

    def lasting_arrays(self) -> Sequence[Array]:
        """Return the arrays that last from step to step. Checkpoints store their bytes."""
        work = self.workspace
        base = work.base
        homes = work.attachments
        of_base = base.boxes, base.penalty_weights, base.move_limits, base.load_limits.penalties
        return *of_base, work.aisles, homes, work.scalars

    def run(self, iterations: int, fractions: Ramp, temperature_factor: float, penalty_factor: float) -> int:
        """Anneal between two fractions of the cooling schedule.

        Return how many iterations were infeasible.
        """
        base = self.workspace.base
        start, end = (
            _conditions_at(fraction, len(base.active), temperature_factor, penalty_factor)
            for fraction in fractions
        )
        hot, cold = tuning.DETOUR_FACTORS
        first_detour, last_detour = (float(hot * (cold / hot) ** fraction) for fraction in fractions)
        base.scalars["infeasible_count"] = 0
        self.violation = anneal_doors(
            self.workspace, iterations, start, end, (first_detour, last_detour), tuning.PENALTY_WEIGHT_RATE
        )
        return int(base.scalars["infeasible_count"][0])

    def undo_moves(self, iterations: int) -> None:
        """Undo the moves that gain nothing, and change nothing else."""
        work = self.workspace
        work.base.operator_table[:] = UNDO_MOVE
        work.base.move_limits["penalty"] = tuning.FROZEN.depth_penalty
        work.base.load_limits.penalties[:] = tuning.FROZEN.depth_penalty
        work.scalars["aisle_operator_share"] = 0
        anneal_doors(work, iterations, tuning.FROZEN, tuning.FROZEN, (1e5, 1e5), 0.0)

    def violating_departments(self) -> Indices:
        """Return those that had a violation at the end of the last run, from the worst on."""
        violations = self.workspace.base.departments["violation"]
        return np.argsort(-violations, kind="stable")[
            : np.count_nonzero(violations > tuning.SLIGHT_VIOLATION * violations.max())
        ]

    def rects(self) -> Rects:
        """Return the stages' rectangles, which may still have small violations."""
        return rects_of(self.stages, self.start_rects, self.workspace.base)

    def aisles(self) -> Rects:
        """Return the new aisles."""
        hall = self.stages.problem.hall
        records = self.workspace.aisles[hall.given_count :]
        records = records[records["is_laid"] > 0]
        middles = (records["start"] + records["end"]) / 2 * hall.longer_side
        levels = records["level"] * hall.longer_side
        lengths = (records["end"] - records["start"]) * hall.longer_side
        widths = np.full(len(records), hall.aisle_width)
        return np.where(
            records["axis"] == X, [middles, levels, lengths, widths], [levels, middles, widths, lengths]
        )


def _conditions_at(
    fraction: float, active_count: int, temperature_factor: float, penalty_factor: float
) -> Conditions:
    usual = Conditions(
        *(hot * (cold / hot) ** fraction for hot, cold in zip(tuning.HOT, tuning.COLD, strict=True))
    )
    penalty = crowding(active_count) * temperature_factor ** (1 - fraction) * penalty_factor
    return Conditions(
        temperature=float(usual.temperature * temperature_factor),
        area_penalty=float(usual.area_penalty * penalty),
        depth_penalty=float(usual.depth_penalty * penalty),
        tolerated_violation=float(usual.tolerated_violation),
    )


def _lay_aisles(records: Records, hall: Hall, aisles: Rects) -> None:
    """Write the new aisles, with a join for each link as far as they have room."""
    given_count = hall.given_count
    new = records[given_count : aisles.shape[1]]
    write_aisles(new, aisles[:, given_count:] / hall.longer_side)
    new["half_width"] = hall.aisle_width / hall.longer_side / 2
    axes = records["axis"]
    links = [
        (first, second)
        for first, second in passable_links(hall, aisles).T.tolist()
        if second >= given_count and (first < given_count or axes[first] != axes[second])
    ]
    # The links of a spanning tree come first, each from the aisle that it reaches.
    reached = set(range(max(given_count, 1)))
    joins = []
    while outgoing := [link for link in links if (link[0] in reached) != (link[1] in reached)]:
        first, second = outgoing[0]
        joins.append((second, first) if first in reached else (first, second))
        reached.update(outgoing[0])
        links.remove(outgoing[0])
    for aisle, other in joins:
        records["first_join"][aisle] = other
    for first, second in links:
        for aisle, other in ((second, first), (first, second)):
            free = [name for name in ("first_join", "second_join") if records[name][aisle] == NO_AISLE]
            if aisle >= given_count and free:
                records[free[0]][aisle] = other
                break


def _choose_homes(work: DoorWorkspace, hall: Hall, aisles: Rects, rects: Rects) -> None:
    """Each node takes its best door.

    But those at the ends of a new aisle take that, so it keeps its length.
    """
    count = hall.department_count
    for stage, stage_rects in enumerate(rects):
        misses = door_misses(hall, aisles, stage_rects)
        misses[misses <= hall.tolerance] = 0
        is_present = stage_rects[HEIGHT] > 0
        is_present[count:] = (work.pulls[stage + 1, count:] > 0) & (
            misses[:, count:].min(axis=0) <= hall.aisle_width
        )
        homes = misses.argmin(axis=0)
        low, high = corners_of(stage_rects)
        for aisle in range(hall.given_count, aisles.shape[1]):
            axis = work.aisles["axis"][aisle]
            nodes = np.flatnonzero(is_present & (misses[aisle] == 0))
            for reaches, end in ((low[axis], work.aisles["end"]), (-high[axis], -work.aisles["start"])):
                if (
                    len(nodes)
                    and reaches[nodes].max() + 1.01 * hall.aisle_width >= end[aisle] * hall.longer_side
                ):
                    homes[nodes[reaches[nodes].argmax()]] = aisle
        is_on_dock_aisle = misses[:, count:].min(axis=0) == 0
        homes[count:] = np.where(is_on_dock_aisle, misses[:, count:].argmin(axis=0), homes[count:])
        work.attachments["home"][stage + 1] = np.where(is_present, homes, NO_AISLE)
