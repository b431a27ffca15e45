"""From the rough rectangles and aisles at the end of a cycle to feasible, exact and plain ones."""

from collections.abc import Callable, Iterator

import numpy as np

from flexbay_core.distance.doors import DoorNetwork, Hall
from flexbay_core.doors.annealing.engine import DoorEngine
from flexbay_core.doors.annealing.tuning import STUB_COST, STUB_LENGTH
from flexbay_core.doors.cycle import tuning
from flexbay_core.doors.cycle.tidying import simpler_networks, trimmed_networks
from flexbay_core.doors.layout import layout_of
from flexbay_core.doors.lp.model import DoorLp, segments_with_aisles
from flexbay_core.doors.lp.routing import Routing
from flexbay_core.free.cycle.repair import lp_groups
from flexbay_core.free.layout.feasibility import is_feasible
from flexbay_core.free.layout.segments import Segments
from flexbay_core.free.layout.stages import Stages
from flexbay_core.free.lp.loads import LoadRoom, limit_loads
from flexbay_core.free.lp.tuning import REACH
from flexbay_core.geometry.gaps import separations
from flexbay_core.geometry.rectangles import WIDTH, Rects, sorted_sides
from flexbay_core.model.data import after_current_layout
from flexbay_core.pricing.plan import Plan, plan_of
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
        self._violating = engine.violating_departments()
        self.random = random
        self.meter = meter
        # The cost of these, once they are feasible.
        self.cost = INFINITY

    @property
    def _is_late(self) -> bool:
        return self.meter.budget.seconds_left < self.meter.seconds

    def layout(self) -> LayoutArray:
        return layout_of(self.problem, self.stages.to_periods(self.rects), self.aisles)

    def make_feasible(self) -> bool:
        """Try the LP and annealing in turn."""
        for attempt in range(tuning.REPAIR_ATTEMPTS + 1):
            if attempt:
                self._anneal_violations(attempt)
            if self._try_lp(tuning.DOOR_TOLERANCE) or self._try(self.rects, self.aisles) or self._try_lp(0.0):
                return True
            if self._is_late:
                break
        return False

    def refine(self, best_cost: float) -> None:
        """Solve the LP again while that lowers the cost, and make the network as plain as it can be."""
        self._undo_needless_moves()
        is_large = self.stages.needs.size > tuning.LARGE_LAYOUT
        for _ in range(1 if is_large else tuning.MAX_REFINEMENTS):
            before = self.cost
            self._simplify(simpler_networks)
            if not self._try_lp(tuning.WIDE_DOOR_TOLERANCE):
                self._try_lp(0.0)
            if self.cost >= before * (1 - tuning.LEAST_GAIN):
                break
        self._simplify(simpler_networks)
        if not is_large and self.cost <= best_cost * (1 + tuning.TRIM_MARGIN):
            self._simplify(trimmed_networks)
            self._simplify(simpler_networks)

    def tidy(self) -> None:
        self._simplify(simpler_networks)

    def plan(self) -> Plan:
        with_aisles = self.problem.with_new_aisles(self.aisles)
        return plan_of(with_aisles.data, with_aisles.network, self.stages.to_periods(self.rects))

    def try_within_limits(
        self, stages: Stages, room: LoadRoom, reach: float, is_better: Callable[[Plan], bool]
    ) -> bool:
        """See `Fittable`."""
        network = DoorNetwork(self.problem.hall, self.aisles)
        segments = segments_with_aisles(stages, self.rects, network)
        groups = lp_groups(segments, self.changed)
        if self._is_late or not (groups and len(network.lines)):
            return False
        routing = Routing(segments, network, 0.0)
        program = DoorLp(segments, routing, groups[self.random.integers(len(groups))], reach, self.random)
        limit_loads(program, room)
        if program.solve() >= INFINITY:
            return False
        rects = segments.stage_rects()
        aisles = self._new_aisles(segments, routing)
        plan = self._feasible_plan(rects, aisles)
        if plan is None or self._stub_cost(aisles) > self._stub_cost(self.aisles) or not is_better(plan):
            return False
        self.rects = rects
        self.aisles = aisles
        self.cost = min(plan.cost, INFINITY)
        return True

    def _feasible_plan(self, rects: Rects, aisles: Rects) -> Plan | None:
        """A fleet that is too large is left for the elite to judge."""
        with_aisles = self.problem.with_new_aisles(aisles)
        layout = self.stages.to_periods(rects)
        return (
            plan_of(with_aisles.data, with_aisles.network, layout)
            if is_feasible(with_aisles, layout)
            else None
        )

    def _new_aisles(self, segments: Segments, routing: Routing) -> Rects:
        hall = self.problem.hall
        return _with_exact_width(
            segments.rects[:, routing.aisle_segments[hall.given_count :]], hall.aisle_width
        )

    def _simplify(self, alternatives: Callable[[Hall, Rects], Iterator[Rects]]) -> None:
        """Take alternatives to the aisles for as long as one costs no more."""
        while any(
            not self._is_late and self._try(self.rects, aisles)
            for aisles in alternatives(self.problem.hall, self.aisles)
        ):
            pass

    def _try(self, rects: Rects, aisles: Rects) -> bool:
        """Take these if they are feasible, and cost no more."""
        plan = self._feasible_plan(rects, aisles)
        if plan is None:
            return False
        cost = min(plan.cost, INFINITY)
        for_stubs = self._stub_cost(aisles) - self._stub_cost(self.aisles)
        if rects is self.rects:
            # An aisle that is only cut shorter is no new stub.
            for_stubs = min(for_stubs, 0.0)
        if cost + for_stubs > self.cost * (1 + 1e-9):
            return False
        self.rects = rects
        self.aisles = aisles
        self.cost = cost
        return True

    def _stub_cost(self, aisles: Rects) -> float:
        """As in the annealing, a stub must gain something to be worth laying."""
        stub_count = np.count_nonzero(sorted_sides(aisles)[1] < STUB_LENGTH * self.problem.hall.aisle_width)
        return float(stub_count * STUB_COST * self.stages.units.cost)

    def _try_lp(self, door_tolerance: float) -> bool:
        """Solve the LP around the changed departments, in parts if it is large."""
        network = DoorNetwork(self.problem.hall, self.aisles)
        if self._is_late or not len(network.lines):
            return False
        segments = segments_with_aisles(self.stages, self.rects, network)
        routing = Routing(segments, network, door_tolerance * self.stages.units.length)
        is_solved = False
        for group in lp_groups(segments, self.changed) or [np.zeros(0, np.int64)]:
            if (len(group) or self.aisles.size) and not self._is_late:
                is_solved |= DoorLp(segments, routing, group, REACH, self.random).solve() < INFINITY
        return is_solved and self._try(segments.stage_rects(), self._new_aisles(segments, routing))

    def _anneal_violations(self, attempt: int) -> None:
        """Anneal the departments with violations, and their neighbours, at high penalties."""
        stages = self.stages
        active = np.flatnonzero(~self.problem.is_fixed & self.problem.shapes.area.any(axis=0))
        if len(self._violating) and len(active) and not stages.data.has_move_limits:
            parts_first = self.rects.transpose(1, 0, 2)
            gaps = separations(parts_first[:, :, active, None], parts_first[:, :, None, self._violating])
            reach = stages.data.spacing + attempt * tuning.REPAIR_REACH * stages.units.length
            active = active[gaps.min(axis=(0, 2)) < reach]
        self.changed = np.union1d(self.changed, active)
        engine = DoorEngine(stages, self.rects, self.aisles, active, self.random)
        growth = tuning.REPAIR_PENALTY_GROWTH**attempt
        engine.workspace.base.move_limits["penalty"] = growth**2
        iterations = 10 if self._is_late else tuning.REPAIR_ITERATIONS
        iterations = min(iterations * max(len(active), 1), tuning.MAX_REPAIR_ITERATIONS)
        engine.run(iterations, (tuning.REPAIR_START_FRACTION, 1.0), 1.0, growth)
        self._violating = engine.violating_departments()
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
