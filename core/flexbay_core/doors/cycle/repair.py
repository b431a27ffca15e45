"""From the rough rectangles and aisles at the end of a cycle to feasible, exact and plain ones."""

import numpy as np

from flexbay_core.distance.doors import DoorNetwork
from flexbay_core.doors.annealing.engine import DoorEngine
from flexbay_core.doors.cycle import tuning
from flexbay_core.doors.cycle.tidying import simpler_networks
from flexbay_core.doors.layout import layout_of
from flexbay_core.doors.lp.model import DoorLp, segments_with_aisles
from flexbay_core.free.cycle.repair import lp_groups
from flexbay_core.free.layout.feasibility import is_feasible
from flexbay_core.free.lp.tuning import REACH
from flexbay_core.geometry.rectangles import WIDTH, Rects
from flexbay_core.model.data import after_current_layout
from flexbay_core.pricing.plan import plan_of
from flexbay_core.runtime.arrays import INFINITY, Indices
from flexbay_core.search.state import LayoutArray, Meter


class DoorRepair:
    """Holds the `rects` of some stages and the new `aisles`, and improves them.

    It hurries once the search's time has run out.
    """

    def __init__(
        self, engine: DoorEngine, changed: Indices, random: np.random.Generator, meter: Meter
    ) -> None:
        self.stages = engine.stages
        self.problem = engine.stages.problem
        self.rects = engine.rects()
        self.aisles = engine.aisles()
        self.changed = changed
        self.random = random
        self.meter = meter
        # The cost of these, once they are feasible.
        self.cost = INFINITY

    @property
    def _is_late(self) -> bool:
        return self.meter.budget.seconds_left < self.meter.seconds

    def layout(self) -> LayoutArray:
        return layout_of(self.problem, self.stages.to_periods(self.rects), self.aisles)

    def make_feasible(self, attempts: int) -> bool:
        """Try the LP and annealing in turn."""
        for attempt in range(attempts + 1):
            if attempt:
                self._anneal_violations(attempt)
            if self._try_lp(tuning.DOOR_TOLERANCE) or self._try(self.rects, self.aisles) or self._try_lp(0.0):
                return True
            if self._is_late:
                break
        return False

    def refine(self) -> None:
        """Solve the LP again while that lowers the cost, and make the network as plain as it can be."""
        self._undo_needless_moves()
        for _ in range(tuning.MAX_REFINEMENTS):
            before = self.cost
            self.tidy()
            if not self._try_lp(tuning.WIDE_DOOR_TOLERANCE):
                self._try_lp(0.0)
            if self.cost >= before * (1 - tuning.LEAST_GAIN):
                break
        self.tidy()

    def tidy(self) -> None:
        while any(
            self._try(self.rects, aisles) for aisles in simpler_networks(self.problem.hall, self.aisles)
        ):
            pass

    def _try(self, rects: Rects, aisles: Rects) -> bool:
        """Take these if they are feasible, and cost no more.

        A fleet that is too large is left for the elite to judge.
        """
        with_aisles = self.problem.with_new_aisles(aisles)
        layout = self.stages.to_periods(rects)
        if not is_feasible(with_aisles, layout):
            return False
        cost = min(plan_of(with_aisles.data, with_aisles.network, layout).cost, INFINITY)
        if cost > self.cost * (1 + 1e-9):
            return False
        self.rects = rects
        self.aisles = aisles
        self.cost = cost
        return True

    def _try_lp(self, door_tolerance: float) -> bool:
        """Solve the LP around the changed departments, in parts if it is large."""
        hall = self.problem.hall
        network = DoorNetwork(hall, self.aisles)
        if self._is_late or not len(network.lines):
            return False
        segments = segments_with_aisles(self.stages, self.rects, network)
        tolerance = door_tolerance * self.stages.units.length
        first_new = segments.first_obstacle + self.problem.obstacles.shape[1]
        groups = lp_groups(segments, self.changed) or [np.zeros(0, np.int64)]
        is_solved = False
        for group in groups:
            if (len(group) or self.aisles.size) and not self._is_late:
                is_solved |= (
                    DoorLp(segments, network, group, REACH, tolerance, self.random).solve() < INFINITY
                )
                aisles = _with_exact_width(segments.rects[:, first_new:], hall.aisle_width)
                network = DoorNetwork(hall, aisles) if len(groups) > 1 else network
        return is_solved and self._try(segments.stage_rects(), aisles)

    def _anneal_violations(self, attempt: int) -> None:
        self.changed = np.flatnonzero(~self.problem.is_fixed & self.problem.shapes.area.any(axis=0))
        engine = DoorEngine(self.stages, self.rects, self.aisles, self.changed, self.random)
        growth = tuning.REPAIR_PENALTY_GROWTH**attempt
        engine.workspace.base.move_limits["penalty"] = growth**2
        iterations = tuning.REPAIR_ITERATIONS * max(len(self.changed), 1)
        engine.run(iterations, (tuning.REPAIR_START_FRACTION, 1.0), 1.0, growth)
        self.rects = engine.rects()
        self.aisles = engine.aisles()

    def _undo_needless_moves(self) -> None:
        stages = self.stages
        layers = after_current_layout(stages.data, self.rects)[..., : stages.department_count]
        moves = (layers[1:] != layers[:-1]).any(axis=1) & (stages.needs["can_move"] > 0)
        moved = np.flatnonzero(moves.any(axis=0))
        if len(moved) and not self._is_late:
            engine = DoorEngine(stages, self.rects, self.aisles, moved, self.random)
            engine.undo_moves(tuning.UNDO_ITERATIONS * len(moved) * min(len(self.rects), 4))
            rects = engine.rects()
            if not (np.array_equal(rects, self.rects) or self._try(rects, self.aisles)):
                self._try(rects, engine.aisles())


def _with_exact_width(aisles: Rects, width: float) -> Rects:
    exact = aisles.copy()
    exact[WIDTH + aisles[WIDTH:].argmin(axis=0), np.arange(aisles.shape[1])] = width
    return exact
