"""One worker's step of `auto`: cycles of annealing, from fresh starts and from the best layouts."""

import functools
import math
from dataclasses import dataclass, field

import numpy as np

from flexbay_core.bays.annealing import anneal, stage_length
from flexbay_core.bays.chain import new_chain
from flexbay_core.bays.encoding import today_layout
from flexbay_core.bays.exchanges import BayExchange, exchange_share
from flexbay_core.bays.pricer import BayPricer
from flexbay_core.bays.recombination import recombine, with_mirror_images
from flexbay_core.bays.rows import HORIZONTAL, TODAY, new_layouts, styles_of
from flexbay_core.bays.starts import bays_like_today, draw_style, random_layout
from flexbay_core.bays.stock import stocked, with_free_moves
from flexbay_core.bays.structure import BAYS
from flexbay_core.model.problem import Problem
from flexbay_core.pricing.costs import moves_of
from flexbay_core.runtime.arrays import NEVER, Array, nothing
from flexbay_core.search import exchange
from flexbay_core.search.cycles import CycleState, next_stretch
from flexbay_core.search.prices import draw_minute_prices, scale_of
from flexbay_core.search.state import Budget, Meter

# Heat is the share of moves that go uphill; the temperature follows from it, whatever the plant's units.
HOT, COLD = 0.3, 0.002
# A pair is a range, from which each cycle draws.
REHEAT = 0.015, 0.25
# Below this heat, flows choose their device at their own distance.
OWN_DISTANCE_HEAT = 0.003
# Over a whole cycle the temperature's logarithm can be steered by this much.
STEERING = 80
# Moves per cycle, as a multiple of departments² × periods.
CYCLE_MOVES = 20, 400
# The share of the whole search that one cycle may take: the first, or up to the second if a cycle
# of DECENT_MOVES, in the same unit, needs more.
CYCLE_SHARE = 0.15, 0.9
DECENT_MOVES = 100
# The share of its time that a period may be infeasible, at the beginning of a cycle.
PATIENCE = 0.3, 0.95
# The share of the reheats that keep to a run of periods.
WINDOW_SHARE = 0.5
# The share of the cycles that ignore the cost of moves, if the best layout moves everything; and their moves.
UNLINKED_SHARE, UNLINKED_MOVES = 0.8, (5, 25)
# Where the exchanges that do not start afresh begin, on the way from hot (0) to cold (1).
EXCHANGE_CHILL = 0.1, 0.6
# With a current layout: the shares of the fresh starts that resemble it, and that keep it for a while.
LIKE_TODAY_SHARE, LATER_SHARE = 0.4, 0.3
# A walk by the true price: its steps, the temperature at which neighbours are drawn, in the plant's scale,
# and that at which one is chosen, as a share of the price.
ROAM_STEPS, ROAM_HEAT, ROAM_WARMTH = 8, (0.4, 100), (1e-4, 0.1)


# The kinds of cycle. An unlinked one ignores the cost of moves, to find good rows for the stock.
PLAIN, UNLINKED, EXCHANGES = range(3)


@dataclass(kw_only=True)
class AnnealerState(CycleState):
    # The chain's lasting parts; the rest follows from them.
    layout: Array = field(default_factory=nothing)
    cycle_best: Array = field(default_factory=nothing)
    ledger: Array = field(default_factory=nothing)
    kinds: Array = field(default_factory=nothing)
    tally: Array = field(default_factory=nothing)
    minute_prices: Array = field(default_factory=nothing)
    # Good rows for each period, as layouts. Their periods have nothing to do with each other.
    stock: Array = field(default_factory=nothing)
    heat: float = 0.0
    patience: float = 0.0
    enumerated: bool = False
    kind: int = PLAIN
    # Of a cycle of exchanges: where it begins, and its factor on the heat.
    chill: float = 0.0
    scale: float = 1.0
    # The share of the search that exchanges have taken.
    exchanged: float = 0.0


class Annealer:
    """A step in progress."""

    def __init__(
        self, problem: Problem, state: AnnealerState, budget: Budget, start: Array | None = None
    ) -> None:
        self.problem, self.start = problem, start
        self.plant, self.state, self.meter = problem.plant, state, Meter(budget, state)
        self.random = state.generator()
        self.chain, self.pricer = new_chain(self.plant), BayPricer(self.plant)
        self.tally = self.chain.tally[0]
        self.exchange_share = exchange_share(problem)
        self.exchange: BayExchange | None = None
        self._like_today = functools.cache(functools.partial(bays_like_today, self.plant))
        self.no_sample = new_layouts(self.plant, 0)

    def _lasting_parts(self) -> dict[str, Array]:
        chain = self.chain
        return {
            "layout": chain.layout,
            "cycle_best": chain.best,
            "ledger": chain.ledger,
            "kinds": chain.kinds,
            "tally": chain.tally,
            "minute_prices": chain.weights.minute_prices,
        }

    def run(self) -> None:
        state = self.state
        self.chain.random[0] = self.random.integers(1 << 62)
        if state.cycles:
            for name, part in self._lasting_parts().items():
                part[...] = getattr(state, name)
        else:
            self.tally["scale"] = scale_of(self.plant)
            self._begin_cycle()
        while True:
            if self._exchange_a_while() if state.kind == EXCHANGES else self._anneal_a_while():
                self._harvest()
                self._begin_cycle()
            if self.meter.is_spent():
                break
        if self.tally["best_violation"] < NEVER:
            costs, violations = self.pricer.price(self.chain.best[None])
            state.offer(self.chain.best, costs[0], violations[0])
        for name, part in self._lasting_parts().items():
            setattr(state, name, part)

    def _moves(self, count: int, heat: tuple[float, float], sample: Array) -> int:
        self.tally["infeasible"] = 0
        is_unlinked = self.state.kind == UNLINKED and not len(sample)
        sampled = anneal(
            with_free_moves(self.plant) if is_unlinked else self.plant, self.chain, count, heat, sample
        )
        self.state.evaluations += count
        self.state.infeasible += int(self.tally["infeasible"])
        return sampled

    def _anneal_a_while(self) -> bool:
        """Run a stretch of the cycle, and return whether the cycle is over."""
        state = self.state
        with next_stretch(state, self.meter) as stretch:
            start, end = (state.heat * (COLD / state.heat) ** at for at in (stretch.reached, stretch.goal))
            self.tally["patience"] = state.patience * (1 - 0.9 * stretch.reached)
            self.tally["gain"] = min(STEERING * stage_length(self.plant) * stretch.pace, 0.3)
            is_hot = start > OWN_DISTANCE_HEAT
            self.chain.weights.typical[0] = is_hot * (self.plant.width + self.plant.height) / 4
            self._moves(stretch.moves, (float(start), float(end)), self.no_sample)
        return stretch.is_last

    def _exchange_a_while(self) -> bool:
        state, chain, began = self.state, self.chain, self.meter.done
        self.exchange = self.exchange or BayExchange(
            self.problem, chain.layout, chain.weights.minute_prices, self.random
        )
        with next_stretch(state, self.meter, 1.0) as stretch:
            start, end = (state.chill + (1 - state.chill) * at for at in (stretch.reached, stretch.goal))
            self.exchange.run(
                stretch.moves, (start, end), state.scale, (self.tally["earliest"], self.tally["latest"])
            )
        state.evaluations += stretch.moves
        state.exchanged += self.meter.done - began
        chain.best[...] = chain.layout
        return stretch.is_last

    def _between(self, ends: tuple[float, float]) -> float:
        return math.exp(self.random.uniform(*np.log(ends)))

    def _begin_cycle(self) -> None:
        state, tally, done = self.state, self.tally, self.meter.done
        periods, departments = self.plant.spaces.shape
        tally["earliest"], tally["latest"] = 0, periods - 1
        self.chain.ledger["penalty"] = tally["scale"] * 8
        state.patience = self.random.uniform(*PATIENCE)
        kind = self._next_kind(done)
        state.moves_per_second *= (kind == EXCHANGES) == (state.kind == EXCHANGES)
        state.kind = kind
        if kind == EXCHANGES:
            self._begin_exchanges(done)
        elif kind == UNLINKED:
            self._start_afresh()
        elif self._prefers_elite(done):
            self._reheat()
        elif not len(state.elite) and state.cycles > 2 and state.cycles % 2:
            self._repair()
        else:
            self._start_afresh()
        size = departments**2 * int(tally["latest"] + 1 - tally["earliest"])
        moves = {PLAIN: CYCLE_MOVES, UNLINKED: UNLINKED_MOVES, EXCHANGES: exchange.CYCLE_MOVES}[state.kind]
        state.moves, state.length = 0, int(self._between(moves) * size)
        # A search that is short for its plant is better spent on one cycle than on several.
        share = float(np.clip(DECENT_MOVES * size * state.share_per_move(self.meter.budget), *CYCLE_SHARE))
        if state.kind == PLAIN and state.cycles and self.exchange_share:
            share = min(share, 1 - self.exchange_share)
        state.began_at, state.ends_at = done, min(done + share, 1.0)
        if not state.cycles:
            self._look_for_any_plan()
        self.chain.weights.minute_prices[...] = draw_minute_prices(self.problem, BAYS, state, self.random)
        tally["best_cost"] = tally["best_violation"] = NEVER
        state.cycles += 1

    def _next_kind(self, done: float) -> int:
        state = self.state
        if len(state.elite) and state.exchanged < self.exchange_share * done:
            return EXCHANGES
        if len(state.stock) and len(state.elite):
            moved = moves_of(self.plant, self.pricer.draft(state.elite[0])[0].rects)[0][1:] >= 0
            return UNLINKED if self.random.random() < UNLINKED_SHARE * moved.mean() else PLAIN
        return PLAIN

    def _begin_exchanges(self, done: float) -> None:
        state, tally, periods = self.state, self.tally, len(self.chain.layout)
        self._reheat()
        state.chill, self.exchange = self.random.uniform(*EXCHANGE_CHILL), None
        if self.random.random() < 0.7 - done:
            state.chill, tally["earliest"], tally["latest"] = 0.0, 0, periods - 1
        # A move changes from one to all of these periods, and the heat should suit their share of the cost.
        span = tally["latest"] + 1 - tally["earliest"]
        state.scale = 1.0 if self.plant.single_layout else self._between((1, span * (1 + 1e-9))) / periods

    def _prefers_elite(self, done: float) -> bool:
        """Fresh starts give way to the elite as the search goes on; at once if a start was given."""
        if not len(self.state.elite):
            return False
        if self.start is not None:
            return self.state.cycles == 1 or (self.state.cycles > 1 and self.random.random() > (1 - done) / 2)
        return self.state.cycles > 1 and self.random.random() > 1 - done

    def _repair(self) -> None:
        """While nothing is feasible, anneal the nearest miss with little regard for its cost."""
        self.chain.layout[...] = self.state.best
        self._leave_today()
        self.state.heat, self.state.patience = self._between(REHEAT), 0.0
        self.tally["temperature"] = self.tally["scale"] * 30
        self.chain.ledger["penalty"] *= 100

    def _start_afresh(self) -> None:
        """Start from random bays or, in an existing plant, from bays like today's, and perhaps only later."""
        plant, state, tally, layout = self.plant, self.state, self.tally, self.chain.layout
        style = draw_style(plant, self.random)
        layout[...], state.heat = random_layout(plant, self.random, style), HOT
        if plant.has_today and (not state.cycles or self.random.random() < LIKE_TODAY_SHARE):
            layout[...], state.heat = self._like_today(style), self._between(REHEAT)
        may_wait = plant.has_today and state.cycles and not plant.single_layout
        if may_wait and self.random.random() < LATER_SHARE:
            tally["earliest"] = self.random.integers(len(layout))
            styles_of(plant, layout)[: tally["earliest"]] |= TODAY
        tally["temperature"] = tally["scale"] * state.heat * 6

    def _reheat(self) -> None:
        """Warm up one of the elite, or a run of its periods while the others stand still."""
        state, tally, periods = self.state, self.tally, len(self.chain.layout)
        self.chain.layout[...] = state.elite[int(len(state.elite) * self.random.random() ** 3)]
        state.heat = self._between(REHEAT)
        if periods > 1 and not self.plant.single_layout and self.random.random() < WINDOW_SHARE:
            tally["earliest"], tally["latest"] = sorted(self.random.integers(periods, size=2))
        self._leave_today()
        tally["temperature"] = tally["scale"] * state.heat * 3

    def _leave_today(self) -> None:
        """Give bays to the cycle's periods that keep today's rectangles, on which no move has an effect."""
        plant, layout = self.plant, self.chain.layout
        styles = styles_of(plant, layout)
        style = int(styles[(styles & TODAY).argmin()] & HORIZONTAL)
        for period in range(self.tally["earliest"], self.tally["latest"] + 1):
            if styles[period] & TODAY:
                layout[period] = self._like_today(style)[period]

    def _look_for_any_plan(self) -> None:
        """Make the cycle short, cold and strict, so that it finds a feasible plan early."""
        state, chain = self.state, self.chain
        if self.start is not None:
            chain.layout[...] = self.pricer.best_of(self.start)
            if self.plant.single_layout:
                chain.layout[1:] = chain.layout[0]
            self._leave_today()
        state.heat, state.length, state.patience = REHEAT[0], 200 * chain.slots.shape[1], 0.0
        self.tally["temperature"] = self.tally["scale"] / 20
        chain.ledger["penalty"] *= 100

    def _harvest(self) -> None:
        """Admit the cycle's best layout to the elite, and what can be made of it."""
        state, found = self.state, self.chain.best[None].copy()
        costs, violations = self.pricer.price(found)
        state.offer(found[0], costs[0], violations[0])
        if found.shape[1] > 1 and state.cycles > 1 and not self.plant.single_layout:
            child = recombine(self.plant, self._parents(found[0]), self.chain.weights.minute_prices)
            found = np.array([found[0], child])
            costs = self.pricer.price(found)[0]
        best = int(costs.argmin())
        if self.plant.prices.size and state.cycles > 1 and costs[best] < min(state.best_cost * 1.005, NEVER):
            found[best], costs[best] = self._descend(found[best], costs[best])
        state.admit(found, costs)
        if state.miss.size:
            self._roam(found[best] if self.random.random() < 0.5 else state.best)

    def _roam(self, layout: Array) -> None:
        """Walk by the true price among neighbours of any cost, as minute prices miss what fits a fleet."""
        state, sample, plant = self.state, new_layouts(self.plant, 24), self.plant
        heat, warmth = self._between(ROAM_HEAT), self._between(ROAM_WARMTH)
        self.tally["earliest"], self.tally["latest"] = 0, len(layout) - 1
        for _ in range(ROAM_STEPS):
            if self.meter.evaluations_left <= 0 or self.meter.seconds_left < -0.02:
                break
            self.chain.layout[...], self.chain.weights.typical[0] = layout, 0
            self._leave_today()
            self.tally["temperature"] = self.tally["scale"] * heat
            count = min(100 + 10 * plant.spaces.size, self.meter.evaluations_left)
            near = sample[: self._moves(count, (COLD, COLD), sample)]
            if not len(near):
                break
            costs, violations = self.pricer.price(near)
            state.admit(near, costs)
            is_any_fit = costs.min() < NEVER
            marks = np.log(np.maximum(costs if is_any_fit else violations, 1e-300))
            chosen = int((marks - warmth * self.random.gumbel(size=len(near))).argmin())
            layout = near[chosen].copy()
            state.offer(layout, costs[chosen], violations[chosen])

    def _parents(self, layout: Array) -> Array:
        """Return the layouts whose periods may be mixed with this one's: all bays must run the same way."""
        plant, direction = self.plant, styles_of(self.plant, layout)
        wrong = direction[(direction & TODAY).argmin()] & HORIZONTAL ^ HORIZONTAL
        others = [each for each in self.state.elite[:4] if not (styles_of(plant, each) == wrong).any()]
        images, state = with_mirror_images(plant, layout), self.state
        state.stock = stocked(plant, state.stock, images, self.chain.weights.minute_prices)
        return np.array([*images, *others, *state.stock, *[today_layout(plant)] * plant.has_today])

    def _descend(self, layout: Array, cost: float) -> tuple[Array, float]:
        """Improve the true cost, whole devices included, through neighbours that look about as good."""
        size, sample = self.plant.spaces.size, new_layouts(self.plant, 48)
        for _ in range(8):
            count = min(30 * size, self.meter.evaluations_left)
            if count <= 0 or self.meter.seconds_left < -0.02:
                break
            self.chain.layout[...], self.chain.weights.typical[0] = layout, 0
            self.tally["temperature"] = self.tally["scale"] * 0.4
            sampled = self._moves(count, (COLD, COLD), sample)
            costs = self.pricer.price(sample[:sampled])[0]
            if not sampled or costs.min() >= cost * (1 - 1e-12):
                break
            layout, cost = sample[costs.argmin()].copy(), float(costs.min())
        return layout, cost
