"""Cuts a floor without spare room into its departments, from the top down and with backtracking.

A cut along the edge of a pin leaves a given area on each side, which the departments there must add up to.
Annealing seldom hits such a sum, so here it is solved for. Any other cut lies where its two sets of
departments put it. Of the cuts that leave each department room, those with short flows are tried first.
"""

from typing import NamedTuple

import numpy as np

from flexbay_core.free.layout.stages import Stages
from flexbay_core.free.slicing import tuning
from flexbay_core.free.slicing.regions import pins_in
from flexbay_core.free.slicing.subset_sums import some_subsets, subsets_with_sum
from flexbay_core.geometry.rectangles import HEIGHT, WIDTH, Corners, Rects, X, Y
from flexbay_core.model.data import whole_floor
from flexbay_core.pricing.broken_rules import rule_misses
from flexbay_core.rules.registry import rules_that
from flexbay_core.runtime.arrays import Floats, Indices, Mask
from flexbay_core.runtime.rng import log_uniform

# Lengths are equal if they differ by less than this share of the floor's longer side.
TOLERANCE = 1e-9


class Cuts(NamedTuple):
    """Some ways to cut one cell in two."""

    sides: Floats  # [cut, (first, second), (low, high), axis]: the corners of the two new cells
    is_first: Mask  # [cut, member]

    def chosen(self, which: Indices) -> "Cuts":
        return Cuts(self.sides[which], self.is_first[which])


class Dissection:
    """One attempt, for a single stage on a floor without clearance. A cell's `members` are to lie in it."""

    def __init__(self, stages: Stages, random: np.random.Generator) -> None:
        self.stages = stages
        self.random = random
        problem = stages.problem
        needs = stages.needs[0]
        self.floor = whole_floor(stages.data)
        self.pins = pins_in(problem, self.floor, stages.needs["area"], stages.units)
        self.areas = needs["area"]
        self.movable = np.flatnonzero(~problem.is_fixed & (self.areas > 0))
        self.is_machine = problem.machine_sides[X] > 0
        # [axis, department]: a cell must have these sides or, where that is allowed, the turned ones.
        self.min_sides = stages.min_sides()
        self.turned_sides = np.where(problem.may_turn, self.min_sides[::-1], self.min_sides)
        self.needs_contact = rules_that(stages.data.rules, lambda definition: definition.needs_contact)
        self.tolerance = TOLERANCE * stages.data.longer_side
        self.area_tolerance = self.tolerance * stages.data.longer_side
        self.spare_area = problem.open_area - self.areas.sum()
        # The cell in which each department is so far. Docks and fixed departments have their own rectangles.
        self.cells = stages.data.current_layout.copy()
        self.cells_left = tuning.MAX_DISSECTED_CELLS
        self.cuts_per_cell = round(log_uniform(random, *tuning.CUTS_PER_CELL))
        self.pin_cut_share = random.uniform(*tuning.PIN_CUT_SHARE)
        self.noise = log_uniform(random, *tuning.DISSECTION_NOISE)

    def run(self) -> Rects | None:
        """Return the stage's rects, or None if the attempt fails. They may still break rules."""
        if self.spare_area < -self.area_tolerance or not self._fill(self.floor, self.movable):
            return None
        return self.stages.fitted(self.cells[None])

    def _fill(self, cell: Corners, members: Indices) -> bool:
        """Cut the cell until each member has its own, without pins. Return whether that succeeds."""
        pins = self._pins_in(cell)
        if len(members) == 0 or (len(members) == 1 and not pins.size):
            return True
        if self.cells_left <= 0:
            return False
        self.cells_left -= 1
        cuts = self._with_room(self._cuts(cell, pins, members), members)
        layouts = self._layouts(cuts, members)
        before = self.cells
        for best in self._ranking(layouts)[: self.cuts_per_cell]:
            self.cells = layouts[best]
            halves = members[cuts.is_first[best]], members[~cuts.is_first[best]]
            # The side with fewer members fails sooner.
            order = (0, 1) if len(halves[0]) <= len(halves[1]) else (1, 0)
            if all(self._fill(cuts.sides[best, side], halves[side]) for side in order):
                return True
        self.cells = before
        return False

    def _pins_in(self, cell: Corners) -> Corners:
        parts = np.clip(self.pins, cell[0, :, None], cell[1, :, None])
        return np.asarray(parts[..., (parts[1] - parts[0]).min(axis=0) > self.tolerance])

    def _cuts(self, cell: Corners, pins: Corners, members: Indices) -> Cuts:
        """Return cuts that leave both sides enough area."""
        areas = self.areas[members]
        is_along_pins = pins.size > 0 and (len(members) == 1 or self.random.random() < self.pin_cut_share)
        sides = []
        masks = []
        for axis in (X, Y):
            edges, open_areas = self._open_areas(cell, pins, axis)
            if is_along_pins:
                positions, is_first = self._cuts_at(edges[1:-1], open_areas[1:], areas)
            else:
                is_first = some_subsets(len(members), tuning.MAX_SUBSETS, self.random)
                is_first = is_first[is_first.any(axis=1) & ~is_first.all(axis=1)]
                positions = np.interp(is_first @ areas / areas.sum() * open_areas[-1], open_areas, edges)
            corners = np.tile(cell, (len(positions), 2, 1, 1))
            corners[:, 0, 1, axis] = positions
            corners[:, 1, 0, axis] = positions
            sides.append(corners)
            masks.append(is_first)
        return Cuts(np.concatenate(sides), np.concatenate(masks))

    def _open_areas(self, cell: Corners, pins: Corners, axis: int) -> tuple[Floats, Floats]:
        """Return the edges of the cell and of its pins along an axis, and the open area before each."""
        edges = np.sort(np.append(cell[:, axis], pins[:, axis]))
        edges = edges[np.append(True, np.diff(edges) > self.tolerance)]
        pin_lengths = np.clip(edges[:, None], *pins[:, axis]) - pins[0, axis]
        pinned_areas = pin_lengths @ (pins[1, 1 - axis] - pins[0, 1 - axis])
        return edges, (edges - edges[0]) * (cell[1, 1 - axis] - cell[0, 1 - axis]) - pinned_areas

    def _cuts_at(self, edges: Floats, open_areas: Floats, areas: Floats) -> tuple[Floats, Mask]:
        """Return the positions and the first members of cuts. The last of the `open_areas` is the cell's."""
        spare_area = open_areas[-1] - areas.sum()
        masks = [np.zeros((0, len(areas)), bool)]
        for room in open_areas[:-1]:
            low = room - spare_area - self.area_tolerance
            high = room + self.area_tolerance
            masks.append(subsets_with_sum(areas, low, high, tuning.MAX_SUBSETS, self.random))
        return np.repeat(edges, [len(mask) for mask in masks[1:]]), np.concatenate(masks)

    def _with_room(self, cuts: Cuts, members: Indices) -> Cuts:
        """Return the cuts after which each member fits into its cell, and no machine leaves a useless gap.

        A gap is useless if it is too narrow for any member, and larger than the floor's spare area.
        """
        sizes = (cuts.sides[:, :, 1] - cuts.sides[:, :, 0])[..., None]
        room = np.where(cuts.is_first[:, None], sizes[:, 0], sizes[:, 1])
        narrowest = self.min_sides[:, members].min() - self.tolerance
        fits = np.zeros(cuts.is_first.shape, bool)
        for sides in (self.min_sides[:, members], self.turned_sides[:, members]):
            gaps = room - sides
            is_too_large = gaps * sides[::-1] > self.spare_area + self.area_tolerance
            is_useless = self.is_machine[members] & (gaps < narrowest) & is_too_large
            fits |= ((gaps > -self.tolerance) & ~is_useless).all(axis=1)
        return cuts.chosen(np.flatnonzero(fits.all(axis=1)))

    def _layouts(self, cuts: Cuts, members: Indices) -> Rects:
        """Return the cells of all nodes after each cut."""
        low, high = cuts.sides[:, :, 0], cuts.sides[:, :, 1]
        rects = np.concatenate([(low + high) / 2, high - low], axis=2)[..., None]
        layouts = np.tile(self.cells, (len(rects), 1, 1))
        layouts[..., members] = np.where(cuts.is_first[:, None], rects[:, 0], rects[:, 1])
        return layouts

    def _ranking(self, layouts: Rects) -> Indices:
        """Return the layouts whose cells allow all contacts that rules need, about from the cheapest on."""
        pairs = self.stages.pairs
        first, second = layouts[..., pairs["first"]], layouts[..., pairs["second"]]
        distances = np.abs(first[:, :WIDTH] - second[:, :WIDTH]).sum(axis=1)
        # Two random points of one cell are a third of its sides apart.
        distances = np.where(distances > 0, distances, (first[:, WIDTH] + first[:, HEIGHT]) / 3)
        costs = distances @ pairs["weight"] / self.stages.units.cost
        order = np.argsort(costs - self.noise * self.random.gumbel(size=len(costs)))
        if not self.needs_contact.any():
            return order
        rules = self.stages.data.rules
        # Two departments in one cell may still come to touch.
        shares_cell = (layouts[..., rules["department"]] == layouts[..., rules["other"]]).all(axis=1)
        is_open = shares_cell & (rules["department"] != rules["other"])
        is_broken = (rule_misses(self.stages.data, layouts) > 0) & self.needs_contact & ~is_open
        return np.asarray(order[~is_broken[order].any(axis=1)])
