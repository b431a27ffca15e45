"""From the rough rectangles at the end of a cycle to feasible and exact ones."""

from collections.abc import Callable

import numpy as np

from flexbay_core.distance.rectilinear import point_distances
from flexbay_core.free.construct.packing import nearest_place, pack
from flexbay_core.free.coordinates.kernel import anneal_coordinates
from flexbay_core.free.coordinates.operators import UNDO_MOVE
from flexbay_core.free.coordinates.schedule import crowding
from flexbay_core.free.coordinates.tuning import COLD, MAX_PENALTY_WEIGHT, OPERATOR_ODDS, Conditions
from flexbay_core.free.coordinates.workspace import Workspace, new_workspace, rects_of
from flexbay_core.free.cycle import tuning
from flexbay_core.free.layout.feasibility import is_feasible
from flexbay_core.free.layout.segments import Segments
from flexbay_core.free.layout.stages import Stages
from flexbay_core.free.lp.loads import LoadRoom, limit_loads
from flexbay_core.free.lp.model import LayoutLp
from flexbay_core.free.lp.tuning import REACH
from flexbay_core.geometry.gaps import separations
from flexbay_core.geometry.rectangles import WIDTH, Rects
from flexbay_core.model.data import after_current_layout
from flexbay_core.pricing.plan import Plan, plan_of
from flexbay_core.runtime.arrays import INFINITY, Indices
from flexbay_core.runtime.rng import draw_seed, operator_table
from flexbay_core.search.state import Meter

# Only improvements are accepted, and violations cost nothing.
FROZEN = Conditions(temperature=1e-12, area_penalty=1e-12, depth_penalty=1e-12, tolerated_violation=1.0)


class Repair:
    """Holds the `rects` of some stages, and improves them. It hurries once the search's time has run out."""

    def __init__(
        self, stages: Stages, rects: Rects, changed: Indices, random: np.random.Generator, meter: Meter
    ) -> None:
        self.stages = stages
        self.rects = rects
        self.changed = changed
        self.random = random
        self.meter = meter

    @property
    def _is_late(self) -> bool:
        return self.meter.budget.seconds_left < self.meter.seconds

    def layout(self) -> Rects:
        return self.stages.to_periods(self.rects)

    def _is_feasible(self) -> bool:
        return is_feasible(self.stages.problem, self.layout())

    def make_feasible(self, max_rise: float) -> bool:
        """Try the LP and annealing in turn, and then packing. Give up if the cost rises by `max_rise`."""
        changed = self.changed
        for attempt in range(tuning.REPAIR_ATTEMPTS):
            rise = self._solve_lp(changed, max_rise)
            if max_rise <= rise < INFINITY:
                return False
            if self._is_feasible():
                return True
            changed = self._anneal_violations(attempt)
        if max_rise < INFINITY and self.stages.needs.size <= tuning.LP_SIZE:
            return False
        if not self._is_feasible():
            only_those_that_collide = np.zeros(self.stages.needs.shape, bool)
            self.rects = pack(self.stages, self.rects, only_those_that_collide, nearest_place)
        return self._is_feasible()

    def refine(self, cost: float) -> None:
        """Solve the LP again while that lowers the cost, and with more reach while it does so by much."""
        if self.stages.needs.size > tuning.MAX_REFINED_SIZE:
            return
        reach = REACH
        for round_number in range(tuning.MAX_REFINEMENTS):
            gain = -self._solve_lp(self.changed, reach=reach)
            if gain <= (tuning.EARLY_GAIN if round_number < 2 else tuning.LATE_GAIN) * cost:
                return
            if gain > tuning.LARGE_GAIN * cost:
                reach *= 2

    def plan(self) -> Plan:
        return self._plan_of(self.rects)

    def _plan_of(self, rects: Rects) -> Plan:
        return plan_of(self.stages.data, self.stages.problem.network, self.stages.to_periods(rects))

    def try_within_limits(
        self, stages: Stages, room: LoadRoom, reach: float, is_better: Callable[[Plan], bool]
    ) -> bool:
        """See `Fittable`."""
        segments = Segments(stages, self.rects)
        groups = lp_groups(segments, self.changed)
        if self._is_late or not groups:
            return False
        program = LayoutLp(segments, groups[self.random.integers(len(groups))], reach, self.random)
        limit_loads(program, room)
        if program.solve() >= INFINITY:
            return False
        rects = segments.stage_rects()
        if not (is_better(self._plan_of(rects)) and is_feasible(stages.problem, stages.to_periods(rects))):
            return False
        self.rects = rects
        return True

    def undo_needless_moves(self) -> None:
        stages = self.stages
        layers = after_current_layout(stages.data, self.rects)[..., : stages.department_count]
        moves = (layers[1:] != layers[:-1]).any(axis=1) & (stages.needs["can_move"] > 0)
        moved = np.flatnonzero(moves.any(axis=0))
        if not len(moved):
            return
        work = new_workspace(stages, self.rects, moved)
        work.operator_table[:] = UNDO_MOVE
        work.move_limits["penalty"] = MAX_PENALTY_WEIGHT
        work.load_limits.penalties[:] = MAX_PENALTY_WEIGHT
        work.scalars["is_strict"] = True
        iterations = tuning.UNDO_ITERATIONS * len(moved) * min(len(self.rects), 4)
        self._anneal(work, iterations, FROZEN, FROZEN, 0.0)
        self.rects = rects_of(stages, self.rects, work)

    def _solve_lp(self, changed: Indices, max_rise: float = INFINITY, reach: float = REACH) -> float:
        """Solve the LP around these departments, in parts if it is large. Return the rise in cost."""
        data = self.stages.data
        is_full = self.stages.needs["area"].sum(axis=1).min() > tuning.NO_ROOM_FILL * data.width * data.height
        if is_full and self._is_feasible():
            return 0.0
        segments = Segments(self.stages, self.rects)
        groups = lp_groups(segments, changed)
        rise = 0.0
        for group in groups:
            if not self._is_late:
                rise += LayoutLp(segments, group, reach, self.random).solve(
                    INFINITY if groups[1:] else max_rise
                )
        self.rects = segments.stage_rects()
        return min(rise, INFINITY)

    def _anneal(
        self, work: Workspace, iterations: int, start: Conditions, end: Conditions, rate: float
    ) -> None:
        work.random[0] = draw_seed(self.random)
        anneal_coordinates(work, iterations, start, end, rate)

    def _anneal_violations(self, attempt: int) -> Indices:
        """Anneal the departments with violations, and their neighbours, at high penalties. Return them."""
        stages = self.stages
        movable = np.flatnonzero(~stages.problem.is_fixed)
        if not len(movable):
            return movable
        work = new_workspace(stages, self.rects, movable)
        # Without iterations, the kernel only measures the violations.
        self._anneal(work, 0, COLD, COLD, 0.0)
        violating = np.flatnonzero(work.departments["violation"])
        if len(violating) and not stages.data.has_move_limits:
            parts_first = self.rects.transpose(1, 0, 2)
            gaps = separations(parts_first[:, :, movable, None], parts_first[:, :, None, violating])
            is_near = gaps.min(axis=(0, 2)) < stages.data.spacing + tuning.REPAIR_REACH * stages.units.length
            work = work._replace(active=movable[is_near])
        work.operator_table[:] = operator_table(OPERATOR_ODDS)
        work.move_limits["penalty"] = tuning.REPAIR_MOVE_PENALTY_GROWTH ** (1 + attempt)
        factor = tuning.REPAIR_PENALTY_GROWTH ** (1 + attempt) * crowding(len(movable))
        start = Conditions(
            temperature=tuning.REPAIR_TEMPERATURE * tuning.REPAIR_TEMPERATURE_GROWTH**attempt,
            area_penalty=COLD.area_penalty * factor,
            depth_penalty=COLD.depth_penalty * factor,
            tolerated_violation=0.01,
        )
        end = Conditions(
            temperature=0.001,
            area_penalty=start.area_penalty * 5,
            depth_penalty=start.depth_penalty * 5,
            tolerated_violation=0.001,
        )
        iterations = 100 if self._is_late else tuning.REPAIR_ITERATIONS * (1 + attempt) * len(work.active)
        self._anneal(work, iterations, start, end, tuning.REPAIR_PENALTY_WEIGHT_RATE)
        self.rects = rects_of(stages, self.rects, work)
        return work.active


def lp_groups(segments: Segments, changed: Indices) -> list[Indices]:
    """Return the segments of each LP: all, those around the changed departments, or these in parts."""
    changeable = np.flatnonzero(segments.can_change)
    if len(changeable) <= tuning.LP_SIZE:
        return [changeable] if len(changeable) else []
    of_changed = changeable[np.isin(segments.nodes[changeable], changed)]
    if not len(of_changed):
        return []
    centres = segments.rects[:WIDTH]
    if len(of_changed) <= tuning.LP_SIZE:
        distances = point_distances(centres[:, changeable, None], centres[:, None, of_changed]).min(axis=1)
        count = min(3 * len(of_changed), tuning.LP_SIZE)
        return [np.sort(changeable[np.argsort(distances, kind="stable")[:count]])]
    groups = [of_changed]
    while len(groups[0]) > tuning.LP_SIZE:
        group = groups.pop(0)
        longer_axis = np.ptp(centres[:, group], axis=1).argmax()
        groups += np.array_split(group[np.argsort(centres[longer_axis, group], kind="stable")], 2)
    return groups
