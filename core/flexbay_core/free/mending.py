"""From the rough rectangles at the end of a cycle to legal ones."""

import numpy as np

from flexbay_core.free.annealing import MAX_GRUDGE, Climate, anneal
from flexbay_core.free.board import Board, new_board, rects_of
from flexbay_core.free.climate import COLD, crowding
from flexbay_core.free.legality import breaches
from flexbay_core.free.moves import BACK, ODDS, menu_of
from flexbay_core.free.packing import pack
from flexbay_core.free.settling import Settling
from flexbay_core.free.stages import Stages
from flexbay_core.free.stays import Stays
from flexbay_core.model.plant import WIDTH, Rects
from flexbay_core.runtime.arrays import NEVER, Array
from flexbay_core.search.state import Meter

# The most stays in one LP.
LP_SIZE = 70
REACH = 0.3
SQUEEZES, REFINEMENTS = 4, 8
# On a floor that is this full, the LP has no room to gain anything.
FULL = 0.9999


class Mender:
    """Holds the `rects` of some stages, and improves them. It gives up when the meter's search runs out."""

    def __init__(self, stages: Stages, rects: Rects, random: np.random.Generator, meter: Meter) -> None:
        self.stages, self.rects, self.random, self.meter = stages, rects, random, meter

    @property
    def is_late(self) -> bool:
        return self.meter.budget.seconds_left < self.meter.seconds

    def is_legal(self) -> bool:
        return not breaches(self.stages.problem, self.stages.spread(self.rects), 1)

    def legalise(self, focus: Array, worth: float) -> bool:
        """Make the rectangles legal, unless that costs `worth` more. `focus` have changed."""
        for attempt in range(SQUEEZES):
            rise = self.settle(focus, worth)
            if worth <= rise < NEVER:
                return False
            if self.is_legal():
                return True
            focus = self._squeeze(attempt)
        if worth < NEVER and self.stages.needs.size <= LP_SIZE:
            return False
        if not self.is_legal():
            self.rects = pack(
                self.stages, self.rects, np.zeros(self.stages.needs.shape, bool), is_tight=False
            )
        return self.is_legal()

    def refine(self, focus: Array, cost: float) -> None:
        """Solve the LP again while that lowers the `cost`, with more reach while it does so by much."""
        reach = REACH
        for turn in range(REFINEMENTS if self.stages.needs.size <= 2 * LP_SIZE else 0):
            gain = -self.settle(focus, reach=reach)
            if gain <= (1e-5 if turn < 2 else 1e-3) * cost:
                return
            reach *= 2 if gain > 5e-3 * cost else 1

    def settle(self, focus: Array, worth: float = NEVER, reach: float = REACH) -> float:
        """Solve the LP around these departments, in parts if it is large. Return the rise in cost."""
        plant = self.stages.plant
        is_full = self.stages.needs["area"].sum(axis=1).min() > FULL * plant.width * plant.height
        if is_full and self.is_legal():
            return 0.0
        stays, rise = Stays(self.stages, self.rects), 0.0
        groups = self._groups(stays, focus)
        for group in groups:
            if not self.is_late:
                rise += Settling(stays, group, reach, self.random).solve(NEVER if groups[1:] else worth)
        self.rects = stays.rects()
        return min(rise, NEVER)

    def _groups(self, stays: Stays, focus: Array) -> list[Array]:
        changeable = np.flatnonzero(stays.can_change)
        own, centres = changeable[np.isin(stays.node[changeable], focus)], stays.boxes[:WIDTH]
        if len(changeable) <= LP_SIZE or not len(own):
            return [changeable] * (0 < len(changeable) <= LP_SIZE)
        if len(own) <= LP_SIZE:
            apart = np.abs(centres[:, changeable, None] - centres[:, None, own]).sum(axis=0).min(axis=1)
            return [np.sort(changeable[np.argsort(apart, kind="stable")[: min(3 * len(own), LP_SIZE)]])]
        groups = [own]
        while len(groups[0]) > LP_SIZE:
            group = groups.pop(0)
            along = centres[np.ptp(centres[:, group], axis=1).argmax(), group]
            groups += np.array_split(group[np.argsort(along, kind="stable")], 2)
        return groups

    def _run(self, board: Board, moves: int, climates: tuple[Climate, Climate], pace: float) -> None:
        board.random[0] = self.random.integers(1 << 62)
        anneal(board, moves, *climates, pace)

    def _squeeze(self, attempt: int) -> Array:
        """Anneal those in trouble, and their neighbours, at ever higher prices. Return who they are."""
        stages, movable = self.stages, np.flatnonzero(~self.stages.hall.fixed)
        if not len(movable):
            return movable
        board = new_board(stages, self.rects, movable)
        self._run(board, 0, (COLD, COLD), 0.0)
        troubled = np.flatnonzero(board.pieces["trouble"])
        if len(troubled) and not stages.plant.has_caps:
            boxes = self.rects[:, :, movable, None], self.rects[:, :, None, troubled]
            gaps = (np.abs(boxes[0] - boxes[1])[:, :WIDTH] - (boxes[0] + boxes[1])[:, WIDTH:] / 2).max(axis=1)
            board = board._replace(
                loose=movable[gaps.min(axis=(0, 2)) < stages.plant.spacing + 0.2 * stages.units.length]
            )
        board.menu[:], board.caps["price"] = menu_of(ODDS), 10.0 ** (1 + attempt)
        price = 3.0 ** (1 + attempt) * crowding(len(movable))
        start = Climate(0.01 * 2.5**attempt, COLD.area_price * price, COLD.depth_price * price, 0.01)
        end = Climate(0.001, start.area_price * 5, start.depth_price * 5, 1e-3)
        self._run(board, 100 if self.is_late else 400 * (1 + attempt) * len(board.loose), (start, end), 0.3)
        self.rects = rects_of(stages, self.rects, board)
        return board.loose

    def send_back(self) -> None:
        """Undo the moves that gain nothing."""
        stages = self.stages
        rows = np.concatenate([stages.plant.today[None], self.rects])[..., : stages.count]
        moved = np.flatnonzero(((rows[1:] != rows[:-1]).any(axis=1) * stages.needs["is_linked"]).any(axis=0))
        if len(moved):
            board, frozen = new_board(stages, self.rects, moved), Climate(1e-12, 1e-12, 1e-12, 1.0)
            board.menu[:], board.caps["price"], board.tally["is_strict"] = BACK, MAX_GRUDGE, True
            self._run(board, 64 * len(moved) * min(len(self.rects), 4), (frozen, frozen), 0.0)
            self.rects = rects_of(stages, self.rects, board)
