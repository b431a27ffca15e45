"""One worker's share of a search by free placement."""

from dataclasses import dataclass, field

import numpy as np

from flexbay_core.model.plant import HEIGHT, WIDTH, Rects
from flexbay_core.runtime.arrays import NEVER, Array, nothing
from flexbay_core.search.cycles import CycleState
from flexbay_core.search.state import ELITE_SIZE

# Layouts whose departments lie less than this many of their sides apart, on average, are of one kind: at the
# beginning of the search, and at its end.
KINSHIP = 0.4, 0.1
# The engines.
ENGINE_COUNT = 4
COORDINATES, SLICING, MOSAIC, EXCHANGE = range(ENGINE_COUNT)
MAX_ELITE_BYTES = 4_000_000


@dataclass(kw_only=True)
class FreeState(CycleState):
    kinship: float = KINSHIP[1]
    # The cycle, as its Task describes it. `origin` holds the stages' rects, and `weights` those of the flows.
    engine: int = COORDINATES
    starts: Array = field(default_factory=nothing)
    origin: Array = field(default_factory=nothing)
    loose: Array = field(default_factory=nothing)
    weights: Array = field(default_factory=nothing)
    earliest: int = 0
    latest: int = 0
    chill: float = 0.0
    region: Array = field(default_factory=nothing)
    parent_cost: float = NEVER
    # Its factors on temperature and on prices, and a slicing tree's empty leaves.
    scale: float = 1.0
    strictness: float = 1.0
    spares: Array = field(default_factory=nothing)
    # The bytes of the engine's arrays that last from step to step.
    parts: Array = field(default_factory=nothing)
    # The engine whose turn the cycle is. For each: its share of the search lately, what that has brought, and
    # the share that it is owed.
    turn: int = COORDINATES
    spent: Array = field(default_factory=lambda: np.zeros(ENGINE_COUNT))
    earned: Array = field(default_factory=lambda: np.zeros(ENGINE_COUNT))
    owed: Array = field(default_factory=lambda: np.zeros(ENGINE_COUNT))

    def admit(self, layouts: Array, costs: Array) -> None:
        """Keep only the best layout of each kind, so that the elite stays diverse."""
        for layout, cost in zip(layouts, costs.tolist(), strict=True):
            if cost not in self.elite_costs and cost < self.threshold(layout):
                kept = ~self._kin(layout)
                elite = np.concatenate([self.elite[kept].reshape(-1, *layout.shape), layout[None]])
                elite_costs = np.append(self.elite_costs[kept], cost)
                order = np.argsort(elite_costs, kind="stable")[: self._room(layout)]
                self.elite, self.elite_costs = elite[order], elite_costs[order]
                self.offer(layout, cost)

    def threshold(self, layout: Rects) -> float:
        """Return the cost that a layout like this one must beat to join the elite."""
        last = self.elite_costs[-1] if len(self.elite) == self._room(layout) else NEVER
        return float(self.elite_costs[self._kin(layout)].min(initial=last))

    def _room(self, layout: Rects) -> int:
        return min(ELITE_SIZE, 1 + MAX_ELITE_BYTES // layout.nbytes)

    def _kin(self, layout: Rects) -> Array:
        if not len(self.elite):
            return np.zeros(0, bool)
        apart = (
            np.abs(self.elite[:, :, :WIDTH] - layout[:, :WIDTH]).sum(axis=2) * (layout[:, HEIGHT] > 0)
        ).sum(axis=(1, 2))
        return np.asarray(apart < self.kinship * np.sqrt(layout[:, WIDTH] * layout[:, HEIGHT]).sum())
