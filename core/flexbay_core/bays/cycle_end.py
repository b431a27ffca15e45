"""What becomes of a cycle's best layout: recombination, and a search by the true cost of its neighbours."""

import numpy as np

from flexbay_core.bays import tuning
from flexbay_core.bays.chain import Chain
from flexbay_core.bays.encoding import keep_current_layout
from flexbay_core.bays.kernel import anneal_bays
from flexbay_core.bays.pricer import BayPricer
from flexbay_core.bays.recombination import recombine, updated_pool, with_mirror_images
from flexbay_core.bays.rows import HORIZONTAL, BayLayout, direction_flag, flags_of, new_layouts
from flexbay_core.bays.starts import CurrentBays
from flexbay_core.bays.state import BayState
from flexbay_core.bays.weights import OWN_DISTANCE
from flexbay_core.runtime.arrays import INFINITY
from flexbay_core.runtime.rng import log_uniform
from flexbay_core.search.aims import revise_prices
from flexbay_core.search.state import Meter

# The searches by the true cost may go on for this long after the step's time.
OVERTIME_SECONDS = 0.02


class CycleEnd:
    def __init__(
        self,
        pricer: BayPricer,
        chain: Chain,
        current_bays: CurrentBays,
        state: BayState,
        meter: Meter,
        random: np.random.Generator,
    ) -> None:
        self.data = pricer.data
        self.pricer = pricer
        self.chain = chain
        self.scalars = chain.scalars[0]
        self.current_bays = current_bays
        self.state = state
        self.meter = meter
        self.random = random

    def run(self) -> None:
        """Update the elite with the cycle's best layout, and with what can be made of it."""
        state = self.state
        layouts = self.chain.best_layout[None].copy()
        costs, violations = self.pricer.price(layouts)
        state.update_best(layouts[0], costs[0], violations[0])
        if state.target_fleet.size:
            revise_prices(self.data, self.pricer.quick_plan(layouts[0])[0], state)
        is_first_cycle = state.cycles <= 1
        if len(self.data.periods) > 1 and not is_first_cycle and not self.data.single_layout:
            child = recombine(self.data, self._parents(layouts[0]), self.chain.weights.shadow_prices)
            layouts = np.array([layouts[0], child])
            costs, _ = self.pricer.price(layouts)
        best = int(costs.argmin())
        is_promising = costs[best] < min(state.best_cost * (1 + tuning.DESCENT_MARGIN), INFINITY)
        if len(self.data.devices) and not is_first_cycle and is_promising:
            layouts[best], costs[best] = self._descend(layouts[best], costs[best])
        state.update_elite(layouts, costs)
        if state.near_miss.size or state.target_fleet.size:
            self._walk(layouts[best] if self.random.random() < 0.5 else state.best_layout)

    def _parents(self, layout: BayLayout) -> BayLayout:
        """Return the layouts whose periods may be mixed with this one's. All bays must run the same way."""
        data = self.data
        state = self.state
        other_direction = direction_flag(data, layout) ^ HORIZONTAL
        elite = state.elite[: tuning.RECOMBINED_ELITE]
        compatible = [other for other in elite if not (flags_of(data, other) == other_direction).any()]
        images = with_mirror_images(data, layout)
        state.row_pool = updated_pool(data, state.row_pool, images, self.chain.weights.shadow_prices)
        parents = [*images, *compatible, *state.row_pool]
        if data.has_current_layout:
            parents.append(keep_current_layout(data))
        return np.array(parents)

    def _has_budget(self) -> bool:
        return self.meter.evaluations_left > 0 and self.meter.seconds_left >= -OVERTIME_SECONDS

    def _sample_neighbours(self, temperature: float, iterations: int, max_count: int) -> BayLayout:
        """Return feasible neighbours of the chain's layout that the annealer would accept."""
        iterations = min(iterations, self.meter.evaluations_left)
        samples = new_layouts(self.data, max_count)
        self.chain.weights.typical_distance[0] = OWN_DISTANCE
        self.scalars["temperature"] = self.scalars["cost_scale"] * temperature
        self.scalars["infeasible_count"] = 0
        uphill_rates = tuning.COLD_UPHILL_RATE, tuning.COLD_UPHILL_RATE
        count = anneal_bays(self.data, self.chain, iterations, uphill_rates, samples)
        self.state.evaluations += iterations
        self.state.infeasible_evaluations += int(self.scalars["infeasible_count"])
        return samples[:count]

    def _descend(self, layout: BayLayout, cost: float) -> tuple[BayLayout, float]:
        """Improve the true cost, with whole devices, through neighbours that look about as good."""
        iterations = tuning.DESCENT_ITERATIONS * self.data.spaces.size
        for _ in range(tuning.DESCENT_STEPS):
            if not self._has_budget():
                break
            self.chain.layout[...] = layout
            neighbours = self._sample_neighbours(
                tuning.DESCENT_TEMPERATURE, iterations, tuning.DESCENT_NEIGHBOURS
            )
            costs, _ = self.pricer.price(neighbours)
            if not len(neighbours) or costs.min() >= cost * (1 - 1e-12):
                break
            layout = neighbours[costs.argmin()]
            cost = float(costs.min())
        return layout, cost

    def _walk(self, layout: BayLayout) -> None:
        """Walk by the true cost among all neighbours, because shadow prices miss what fits a fleet."""
        temperature = log_uniform(self.random, *tuning.WALK_TEMPERATURE)
        noise = log_uniform(self.random, *tuning.WALK_NOISE)
        iterations = 100 + 10 * self.data.spaces.size
        self.scalars["first_period"] = 0
        self.scalars["last_period"] = len(layout) - 1
        for _ in range(tuning.WALK_STEPS):
            if not self._has_budget():
                break
            self.chain.layout[...] = layout
            self.current_bays.replace_kept_periods(self.chain.layout, 0, len(layout) - 1)
            neighbours = self._sample_neighbours(temperature, iterations, tuning.WALK_NEIGHBOURS)
            if not len(neighbours):
                break
            costs, violations = self.pricer.price(neighbours)
            self.state.update_elite(neighbours, costs)
            scores = np.log(np.maximum(costs if costs.min() < INFINITY else violations, 1e-300))
            chosen = int((scores - noise * self.random.gumbel(size=len(neighbours))).argmin())
            layout = neighbours[chosen]
            self.state.update_best(layout, costs[chosen], violations[chosen])
