"""The engines behind one interface: coordinates, a slicing tree or a mosaic, exchanges of twins, and rows."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

import numpy as np

from flexbay_core.exchange.engine import Exchange
from flexbay_core.free.coordinates import tuning as coordinates_tuning
from flexbay_core.free.coordinates.kernel import anneal_coordinates
from flexbay_core.free.coordinates.operators import UNDO_MOVE
from flexbay_core.free.coordinates.schedule import conditions_at
from flexbay_core.free.coordinates.workspace import Workspace, new_workspace, rects_of
from flexbay_core.free.cycle import tuning
from flexbay_core.free.cycle.state import COORDINATES, EXCHANGE, MOSAIC, ROWS, SLICING, FreeState
from flexbay_core.free.cycle.weights import flattened
from flexbay_core.free.layout.stages import Stages
from flexbay_core.free.rows import tuning as rows_tuning
from flexbay_core.free.rows.bands import rows_along
from flexbay_core.free.rows.kernel import anneal_rows
from flexbay_core.free.rows.workspace import new_row_workspace, rects_in_rows
from flexbay_core.free.slicing import tuning as slicing_tuning
from flexbay_core.free.slicing.builder import TreeBuilder
from flexbay_core.free.slicing.kernel import anneal_tree
from flexbay_core.free.slicing.starts import corners_in_bays, tree_links
from flexbay_core.geometry.rectangles import Corners, Rects, corners_of
from flexbay_core.runtime.arrays import INFINITY, Array, Indices
from flexbay_core.runtime.rng import draw_seed, log_uniform, operator_table
from flexbay_core.search.cycles import Ramp, bytes_of, restore_bytes, schedule_fraction, temperatures_at


class Engine(ABC):
    """Anneals the state's cycle. It is at the cycle's beginning until `restore` is called."""

    # The most of a cycle that one call of `run` may cover.
    max_batch_progress = 1.0

    def __init__(self, stages: Stages, state: FreeState) -> None:
        self.stages = stages
        self.state = state

    @abstractmethod
    def lasting_arrays(self) -> Sequence[Array]:
        """Return the arrays that `run` changes, and that do not follow from the others.

        Checkpoints store their bytes, so their order, types and shapes must not change.
        """

    @abstractmethod
    def run(self, iterations: int, fractions: Ramp) -> int:
        """Anneal between two fractions of the cooling schedule.

        Return how many iterations were infeasible.
        """

    @abstractmethod
    def rects(self) -> Rects:
        """Return the stages' rectangles, which may still have small violations."""

    def known_violation(self) -> float:
        """Return the least violation that the engine has met, or 0 if it does not keep track of that."""
        return 0.0

    def save(self) -> Array:
        return bytes_of(self.lasting_arrays())

    def restore(self, saved: Array) -> None:
        restore_bytes(self.lasting_arrays(), saved)


class CoordinatesEngine(Engine):
    """A cycle may have a hot phase with flattened weights, and a cold one in which more departments yield."""

    def __init__(self, stages: Stages, state: FreeState, random: np.random.Generator) -> None:
        super().__init__(stages, state)
        has_two_phases = state.flow_exponent != 1 or len(state.yielding_departments) > 0
        is_cold = has_two_phases and self._resumes_when_cold()
        self.awaits_cold_phase = has_two_phases and not is_cold
        if is_cold:
            self.workspace = self._new_workspace(stages, state.changed_departments)
        else:
            self.workspace = self._new_workspace(self._hot_stages(), state.active_departments)
        self.workspace.random[0] = draw_seed(random)
        if stages.assignment:
            self.workspace.load_limits.penalties[:] = log_uniform(random, *tuning.FIRST_LOAD_PENALTY)

    def _resumes_when_cold(self) -> bool:
        state = self.state
        fraction = schedule_fraction(state.start_fraction, state.progress_by_iterations)
        return state.iterations > 0 and fraction >= tuning.COLD_PHASE_FRACTION

    def _hot_stages(self) -> Stages:
        state = self.state
        if state.flow_exponent == 1:
            return self.stages
        return self.stages.with_weights(flattened(state.flow_weights, state.flow_exponent), self.stages.units)

    def _new_workspace(self, stages: Stages, active: Indices) -> Workspace:
        odds = list(coordinates_tuning.OPERATOR_ODDS)
        if not stages.needs["can_move"].any():
            odds[UNDO_MOVE] = 0.0
        workspace = new_workspace(stages, self.state.start_rects, active)
        workspace.operator_table[:] = operator_table(odds)
        workspace.scalars["first_layer"] = self.state.first_stage + 1
        workspace.scalars["last_layer"] = self.state.last_stage + 1
        return workspace

    def lasting_arrays(self) -> Sequence[Array]:
        work = self.workspace
        loads = work.load_limits
        return work.boxes, work.penalty_weights, work.move_limits, loads.excesses, loads.penalties

    def run(self, iterations: int, fractions: Ramp) -> int:
        start, end = fractions
        border = max(start, tuning.COLD_PHASE_FRACTION)
        if not self.awaits_cold_phase or end <= border:
            return self._anneal(iterations, fractions)
        hot_iterations = round(iterations * (border - start) / (end - start))
        infeasible_count = self._anneal(hot_iterations, (start, border))
        self._begin_cold_phase()
        return infeasible_count + self._anneal(iterations - hot_iterations, (border, end))

    def _begin_cold_phase(self) -> None:
        saved = self.save()
        random_state = self.workspace.random
        self.workspace = self._new_workspace(self.stages, self.state.changed_departments)
        self.workspace.random[:] = random_state
        self.restore(saved)
        self.awaits_cold_phase = False

    def _anneal(self, iterations: int, fractions: Ramp) -> int:
        state = self.state
        start, end = (
            conditions_at(
                fraction, len(state.active_departments), state.temperature_factor, state.penalty_factor
            )
            for fraction in fractions
        )
        self.workspace.scalars["infeasible_count"] = 0
        anneal_coordinates(self.workspace, iterations, start, end, coordinates_tuning.PENALTY_WEIGHT_RATE)
        return int(self.workspace.scalars["infeasible_count"][0])

    def rects(self) -> Rects:
        return rects_of(self.stages, self.state.start_rects, self.workspace)


class ExchangeEngine(Engine):
    """It changes the state's `start_rects` themselves. Its stages are the periods."""

    def __init__(self, stages: Stages, state: FreeState, random: np.random.Generator) -> None:
        super().__init__(stages, state)
        self.exchange = Exchange(stages.problem, state.start_rects, state.flow_weights, random)

    def lasting_arrays(self) -> Sequence[Array]:
        return [self.exchange.workspace.random]

    def run(self, iterations: int, fractions: Ramp) -> int:
        state = self.state
        periods = state.first_stage, state.last_stage
        owners = self.exchange.run(iterations, fractions, state.temperature_factor, periods)
        rects = state.start_rects.copy()
        rects[..., : self.stages.department_count] = np.take_along_axis(rects, owners[:, None], axis=2)
        state.start_rects = rects
        return 0

    def rects(self) -> Rects:
        return self.state.start_rects


class RowsEngine(Engine):
    """The state's `region` is its band."""

    def __init__(self, stages: Stages, state: FreeState, random: np.random.Generator) -> None:
        super().__init__(stages, state)
        self.rows = rows_along(stages.problem, state.start_rects, state.region, stages.units)
        self.workspace = new_row_workspace(stages, state.start_rects, self.rows, draw_seed(random))

    def lasting_arrays(self) -> Sequence[Array]:
        return self.workspace.counts, self.workspace.orders, self.workspace.starts

    def run(self, iterations: int, fractions: Ramp) -> int:
        # Another department may have grown into the rows since the cycle was planned.
        iterations = iterations if len(self.rows.members) else 0
        anneal_rows(self.workspace, iterations, temperatures_at(rows_tuning.TEMPERATURES, fractions, 1.0))
        return 0

    def rects(self) -> Rects:
        return rects_in_rows(self.stages, self.state.start_rects, self.rows, self.workspace)


class SlicingEngine(Engine):
    """It anneals a slicing tree, or a mosaic if the state says so."""

    max_batch_progress = slicing_tuning.MAX_BATCH_PROGRESS

    def __init__(self, stages: Stages, state: FreeState, random: np.random.Generator) -> None:
        super().__init__(stages, state)
        span = slice(state.first_stage, state.last_stage + 1)
        self.builder = TreeBuilder(
            stages, state.start_rects, state.active_departments, span, state.region, state.spare_areas
        )
        corners = self._first_corners(random)
        self.tree = self.builder.build(tree_links(corners, random), for_mosaic=state.engine == MOSAIC)
        if state.engine == MOSAIC:
            self.builder.make_mosaic(self.tree, corners)
        self.tree.random[0] = draw_seed(random)
        self.tree.scalars["penalty"] = slicing_tuning.FIRST_PENALTY * state.temperature_factor
        self.operators = operator_table(slicing_tuning.OPERATOR_ODDS)
        hot, cold = slicing_tuning.TEMPERATURES
        self.temperatures = hot, cold * _flow_contrast(stages)
        if state.packing_heat:
            self.max_batch_progress = slicing_tuning.MAX_PACKING_PROGRESS

    def _first_corners(self, random: np.random.Generator) -> Corners:
        """A cycle that is not hot begins with the rectangles of one of its stages, or of one beside them."""
        state = self.state
        points = random.uniform(state.region[0], state.region[1], (self.builder.leaf_count, 2)).T
        corners = np.array([points, points])
        if state.start_fraction:
            stage = random.integers(state.first_stage - 1, state.last_stage + 2)
            rects = state.start_rects[np.clip(stage, 0, len(state.start_rects) - 1)]
            corners[..., : len(state.active_departments)] = corners_of(rects[:, state.active_departments])
        elif not self.builder.pins.size and random.random() < slicing_tuning.BAY_START_SHARE:
            corners = corners_in_bays(points, state.region, random)
        corners[..., self.builder.first_pin :] = self.builder.pins
        return corners

    def lasting_arrays(self) -> Sequence[Array]:
        tree = self.tree
        return tree.links, tree.best_links, tree.cells, tree.boxes, tree.marks, tree.leaves, tree.scalars

    def run(self, iterations: int, fractions: Ramp) -> int:
        scalars = self.tree.scalars
        scalars["infeasible_count"] = 0
        if self.state.packing_heat:
            self._pack(iterations, fractions)
        else:
            self._anneal(iterations, fractions)
        return int(scalars["infeasible_count"][0])

    def _anneal(self, iterations: int, fractions: Ramp) -> None:
        state = self.state
        scalars = self.tree.scalars
        is_in_first_third = fractions[0] < (2 * state.start_fraction + 1) / 3
        if state.start_fraction and is_in_first_third:
            # The layout that it began with is known already, so it must not remain the best.
            scalars["best_cost"] = scalars["best_violation"] = INFINITY
        usual_share = float(np.interp(sum(fractions) / 2, [0, 1], slicing_tuning.INFEASIBLE_SHARE))
        temperatures = temperatures_at(self.temperatures, fractions, state.temperature_factor)
        anneal_tree(self.tree, self.operators, iterations, temperatures, usual_share**state.penalty_factor)

    def _pack(self, iterations: int, fractions: Ramp) -> None:
        """Look for any tree that fits, with little regard for its cost.

        From then on, keep to those that fit.
        """
        tree = self.tree
        factor = self.state.temperature_factor
        if tree.scalars["best_violation"]:
            temperatures = temperatures_at(
                slicing_tuning.PACKING_TEMPERATURES, fractions, factor * self.state.packing_heat
            )
            violation = sum(temperatures_at(slicing_tuning.PACKING_VIOLATIONS, fractions, 1.0)) / 2
        else:
            temperatures = temperatures_at(slicing_tuning.PACKING_TEMPERATURES, fractions, factor)
            violation = slicing_tuning.PACKED_VIOLATION
            if tree.scalars["violation"]:
                tree.links[:] = tree.best_links
        tree.scalars["penalty"] = np.mean(temperatures) / violation
        anneal_tree(tree, self.operators, iterations, temperatures, 1.0)

    def rects(self) -> Rects:
        return self.builder.rects_of(self.tree)

    def known_violation(self) -> float:
        return float(self.tree.scalars["best_violation"][0])


def _flow_contrast(stages: Stages) -> float:
    """Return 1 if a few flows dominate, and less if there are many similar ones."""
    pairs = stages.pairs
    weights = np.bincount(
        pairs["first"] * stages.data.node_count + pairs["second"], np.abs(pairs["weight"]), 1
    )
    if not weights.any():
        return 1.0
    contrast = math.sqrt(2 * stages.department_count * np.square(weights).sum()) / weights.sum()
    return float(np.clip(contrast, slicing_tuning.MIN_CONTRAST, 1))


ENGINES: dict[int, Callable[[Stages, FreeState, np.random.Generator], Engine]] = {
    COORDINATES: CoordinatesEngine,
    SLICING: SlicingEngine,
    MOSAIC: SlicingEngine,
    EXCHANGE: ExchangeEngine,
    ROWS: RowsEngine,
}
