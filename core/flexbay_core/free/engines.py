"""The ways to anneal a cycle: by coordinates, by a slicing tree or a mosaic, and by exchanges of twins."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

import numpy as np

from flexbay_core.free.annealing import anneal
from flexbay_core.free.board import new_board, rects_of
from flexbay_core.free.climate import GRUDGE_PACE, climate_at
from flexbay_core.free.grafting import GRAFT_ODDS
from flexbay_core.free.moves import BACK, ODDS, menu_of
from flexbay_core.free.planting import Planting
from flexbay_core.free.regions import corners_of, links_like
from flexbay_core.free.slicing import anneal_tree
from flexbay_core.free.stages import Stages
from flexbay_core.free.state import COORDINATES, EXCHANGE, MOSAIC, SLICING, FreeState
from flexbay_core.model.plant import Rects
from flexbay_core.runtime.arrays import NEVER, Array
from flexbay_core.search.exchange import Exchange

# From hot to cold, in `Units.cost`.
TREE_TEMPERATURES = 0.45, 0.012
# The share of its time that a tree may misfit, from hot to cold.
PATIENCE = 0.98, 0.5
# The share of the hot trees that begin as bays, and not at random.
BAYS_SHARE = 0.7


def _between(ends: tuple[float, float], shares: tuple[float, float], scale: float) -> tuple[float, float]:
    start, end = (float(scale * ends[0] * (ends[1] / ends[0]) ** share) for share in shares)
    return start, end


def _contrast(stages: Stages) -> float:
    """Return a factor on the last temperature: among many like flows, a move changes little."""
    pairs = stages.pairs
    weights = np.bincount(
        pairs["one"] * stages.plant.today.shape[1] + pairs["two"], np.abs(pairs["weight"]), 1
    )
    return (
        float(np.clip(math.sqrt(2 * stages.count * np.square(weights).sum()) / (weights.sum() or 1), 0.2, 1))
        if weights.any()
        else 1.0
    )


def _in_strips(points: Array, region: Array, random: np.random.Generator) -> Array:
    """Return corners that put the points into strips across the region, as bays would."""
    axis, count, sides = int(random.integers(2)), points.shape[1], region[1] - region[0]
    strips = math.sqrt(count * sides[axis] / sides[1 - axis]) * random.uniform(0.6, 1.2)
    corners = np.array([points, points])
    corners[:, axis] = np.arange(count) * max(round(strips), 1) // count * sides[axis] + [[0], [sides[axis]]]
    corners[1, 1 - axis] += sides[1 - axis]
    return corners


class Engine(ABC):
    """The state's cycle, at its beginning until `restore` is called."""

    # The most of a cycle that one call of `run` may cover.
    longest = 1.0

    def __init__(self, stages: Stages, state: FreeState) -> None:
        self.stages, self.state = stages, state

    @abstractmethod
    def lasting_parts(self) -> Sequence[Array]:
        """Return the arrays that `run` changes, and that do not follow from the others."""

    @abstractmethod
    def run(self, moves: int, shares: tuple[float, float]) -> int:
        """Anneal between two shares of the way from hot to cold. Return how many moves broke a limit."""

    @abstractmethod
    def rects(self) -> Rects:
        """Return the stages' rectangles, which may be rough."""

    def save(self) -> Array:
        return np.concatenate([part.reshape(-1).view(np.uint8) for part in self.lasting_parts()])

    def restore(self, saved: Array) -> None:
        for part in self.lasting_parts():
            part.reshape(-1).view(np.uint8)[:], saved = saved[: part.nbytes], saved[part.nbytes :]


class Coordinates(Engine):
    def __init__(self, stages: Stages, state: FreeState, random: np.random.Generator) -> None:
        super().__init__(stages, state)
        self.board, odds = new_board(stages, state.origin, state.loose), list(ODDS)
        odds[BACK] *= bool(stages.needs["is_linked"].any())
        self.board.menu[:], self.board.random[0] = menu_of(odds), random.integers(1 << 62)
        self.board.tally[["earliest", "latest"]] = state.earliest + 1, state.latest + 1

    def lasting_parts(self) -> Sequence[Array]:
        return self.board.boxes, self.board.grudges, self.board.caps

    def run(self, moves: int, shares: tuple[float, float]) -> int:
        state, self.board.tally["infeasible"] = self.state, 0
        start, end = (climate_at(share, len(state.loose), state.scale, state.strictness) for share in shares)
        anneal(self.board, moves, start, end, GRUDGE_PACE)
        return int(self.board.tally["infeasible"][0])

    def rects(self) -> Rects:
        return rects_of(self.stages, self.state.origin, self.board)


class Exchanges(Engine):
    """It works on the state's `origin` itself, whose stages are the periods."""

    def __init__(self, stages: Stages, state: FreeState, random: np.random.Generator) -> None:
        super().__init__(stages, state)
        self.exchange = Exchange(stages.problem, state.origin, state.weights, random)

    def lasting_parts(self) -> Sequence[Array]:
        return [self.exchange.seating.random]

    def run(self, moves: int, shares: tuple[float, float]) -> int:
        state, count = self.state, self.stages.count
        owners = self.exchange.run(moves, shares, state.scale, (state.earliest, state.latest))
        state.origin = state.origin.copy()
        state.origin[..., :count] = np.take_along_axis(state.origin, owners[:, None], axis=2)
        return 0

    def rects(self) -> Rects:
        return self.state.origin


class Slicing(Engine):
    longest = 0.15

    def __init__(self, stages: Stages, state: FreeState, random: np.random.Generator) -> None:
        super().__init__(stages, state)
        span = slice(state.earliest, state.latest + 1)
        self.planting = Planting(stages, state.origin, state.loose, span, state.region, state.spares)
        # A cycle that is not hot begins with the cuts of one of its stages, or of the one beside them.
        points = random.uniform(state.region[0], state.region[1], (self.planting.count, 2)).T
        corners = np.array([points, points])
        if not state.chill and random.random() < BAYS_SHARE:
            corners = _in_strips(points, state.region, random)
        if state.chill:
            stage = np.clip(random.integers(span.start - 1, span.stop + 1), 0, len(state.origin) - 1)
            corners[..., : len(state.loose)] = corners_of(state.origin[stage][:, state.loose])
        self.tree = self.planting.tree(links_like(corners, random), is_mosaic=state.engine == MOSAIC)
        self.menu = menu_of(GRAFT_ODDS)
        if state.engine == MOSAIC:
            self.tree = self.planting.mosaic(self.tree, corners)
        self.tree.random[0], self.tree.books["price"] = random.integers(1 << 62), 3 * state.scale
        self.temperatures = TREE_TEMPERATURES[0], TREE_TEMPERATURES[1] * _contrast(stages)

    def lasting_parts(self) -> Sequence[Array]:
        tree = self.tree
        return tree.links, tree.best, tree.cells, tree.points, tree.marks, tree.leaves, tree.books

    def run(self, moves: int, shares: tuple[float, float]) -> int:
        self.tree.books["infeasible"] = 0
        if shares[0] < (2 * self.state.chill + 1) / 3:
            # The layout that it began with is known already.
            self.tree.books[["best_cost", "best_misfit"]] = NEVER, NEVER
        patience = float(np.interp(sum(shares) / 2, [0, 1], PATIENCE)) ** self.state.strictness
        anneal_tree(
            self.tree, self.menu, moves, _between(self.temperatures, shares, self.state.scale), patience
        )
        return int(self.tree.books["infeasible"][0])

    def rects(self) -> Rects:
        return self.planting.rects(self.tree)


ENGINES: dict[int, Callable[[Stages, FreeState, np.random.Generator], Engine]] = {
    COORDINATES: Coordinates,
    SLICING: Slicing,
    MOSAIC: Slicing,
    EXCHANGE: Exchanges,
}
