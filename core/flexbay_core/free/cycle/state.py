"""One worker's share of a search by free placement."""

from dataclasses import dataclass, field

import numpy as np

from flexbay_core.distance.rectilinear import point_distances
from flexbay_core.free.cycle import tuning
from flexbay_core.free.cycle.flow_patterns import have_pattern_of
from flexbay_core.geometry.rectangles import HEIGHT, WIDTH, Corners, Rects
from flexbay_core.model.data import DepartmentTable, FlowWeights
from flexbay_core.runtime.arrays import INFINITY, Array, Floats, Indices, Mask, Records, empty_array
from flexbay_core.search.cycles import CycleState
from flexbay_core.search.state import LayoutArray
from flexbay_core.search.tuning import ELITE_SIZE

ENGINE_COUNT = 5
COORDINATES, SLICING, MOSAIC, EXCHANGE, ROWS = range(ENGINE_COUNT)


def _zero_for_each_engine() -> Floats:
    return np.zeros(ENGINE_COUNT)


@dataclass(kw_only=True)
class FreeState(CycleState):
    diversity_threshold: float = tuning.DIVERSITY_THRESHOLD[1]
    # See `flow_patterns`.
    pattern_flows: Records = field(default_factory=empty_array)
    pattern_threshold: float = 0.0
    # From 0 to 1, as the search has more time for the size of its problem.
    breadth: float = 0.0

    # The cycle, as its CyclePlan describes it.
    engine: int = COORDINATES
    stage_starts: Indices = field(default_factory=empty_array)
    start_rects: Rects = field(default_factory=empty_array)  # of the stages
    active_departments: Indices = field(default_factory=empty_array)
    flow_weights: FlowWeights = field(default_factory=empty_array)
    # A cycle of coordinates raises the weights to this power in its hot phase. In its cold phase, the
    # departments around the active ones may change too.
    flow_exponent: float = 1.0
    yielding_departments: Indices = field(default_factory=empty_array)
    held_areas: DepartmentTable = field(default_factory=empty_array)
    first_stage: int = 0
    last_stage: int = 0
    start_fraction: float = 0.0
    region: Corners = field(default_factory=empty_array)
    parent_cost: float = INFINITY
    temperature_factor: float = 1.0
    penalty_factor: float = 1.0
    cost_factor: float = 1.0  # on `Units.cost`, in a cycle with carriers
    packing_heat: float = 0.0  # above 0 if a tree with pins is to put fitting before cost
    spare_areas: Floats = field(default_factory=empty_array)  # of a slicing tree's empty leaves
    # The bytes of the engine's arrays that last from step to step.
    engine_bytes: Array = field(default_factory=empty_array)

    # The engine that was selected for the cycle. If it had nothing to work on, `engine` is another one.
    selected_engine: int = COORDINATES
    # For each engine: its recent share of the search, what that has brought, and the share that is due to it.
    engine_efforts: Floats = field(default_factory=_zero_for_each_engine)
    engine_rewards: Floats = field(default_factory=_zero_for_each_engine)
    time_credits: Floats = field(default_factory=_zero_for_each_engine)

    @property
    def changed_departments(self) -> Indices:
        return np.union1d(self.active_departments, self.yielding_departments).astype(np.int64)

    def add_missing_engines(self) -> None:
        """A checkpoint may know fewer engines."""
        missing = 0, ENGINE_COUNT - len(self.time_credits)
        self.engine_efforts = np.pad(self.engine_efforts, missing)
        self.engine_rewards = np.pad(self.engine_rewards, missing)
        self.time_credits = np.pad(self.time_credits, missing)

    def update_elite(self, layouts: LayoutArray, costs: Floats) -> None:
        """Of similar layouts, keep only the best, so that the elite stays diverse."""
        self.note_offer(layouts, costs)
        for layout, cost in zip(layouts, costs.tolist(), strict=True):
            if cost >= self._worst_cost(layout) or cost in self.elite_costs:
                continue
            if cost >= self.cost_to_beat(layout):
                continue
            is_kept = ~self._similar_elite(layout)
            elite = np.concatenate([self.elite[is_kept].reshape(-1, *layout.shape), layout[None]])
            elite_costs = np.append(self.elite_costs[is_kept], cost)
            order = np.argsort(elite_costs, kind="stable")[: self._elite_size(layout)]
            self.elite = elite[order]
            self.elite_costs = elite_costs[order]
            self.update_best(layout, cost)

    def cost_to_beat(self, layout: Rects) -> float:
        """Return the cost that a layout like this one must beat to join the elite."""
        return float(self.elite_costs[self._similar_elite(layout)].min(initial=self._worst_cost(layout)))

    def _worst_cost(self, layout: Rects) -> float:
        """Return the cost that any layout must beat."""
        return float(self.elite_costs[-1]) if len(self.elite) >= self._elite_size(layout) else INFINITY

    def _elite_size(self, layout: Rects) -> int:
        wanted = round(np.interp(self.breadth, [0, 1], [ELITE_SIZE, tuning.BROAD_ELITE_SIZE]))
        return min(wanted, 1 + tuning.MAX_ELITE_BYTES // layout.nbytes)

    def _compared_part(self, layouts: LayoutArray) -> Array:
        return layouts

    def _similar_elite(self, layout: Rects) -> Mask:
        if not len(self.elite):
            return np.zeros(0, bool)
        layout = self._compared_part(layout)
        distances = point_distances(self._compared_part(self.elite)[:, :, :WIDTH], layout[:, :WIDTH], axis=2)
        totals = (distances * (layout[:, HEIGHT] > 0)).sum(axis=(1, 2))
        total_side = np.sqrt(layout[:, WIDTH] * layout[:, HEIGHT]).sum()
        is_similar = totals < self.diversity_threshold * total_side
        if len(self.pattern_flows):
            is_similar |= have_pattern_of(self.pattern_flows, self.elite, layout, self.pattern_threshold)
        return np.asarray(is_similar)
