"""The LP that makes a layout exact: it keeps who is beside whom, and finds the best centres and sides.

Its variables are the changes of each loose stay's X, Y, half width and half height, in `Units.length`.
No edge goes further than a `reach`, so that far pairs need no row. Tangents stand in for area.
"""

from collections.abc import Iterator

import numpy as np

from flexbay_core.free.program import HELD, INFINITE, Program
from flexbay_core.free.routes import Ties, leads, ties_along
from flexbay_core.free.stays import Stays
from flexbay_core.model.plant import ADJACENT, HEIGHT, LEFT, MIN_DISTANCE, TOUCH_WALL, WIDTH, X, Y
from flexbay_core.pricing.frontage import aisle_misses, borders_of
from flexbay_core.pricing.rules import LEAST_BORDER
from flexbay_core.runtime.arrays import NEVER, Array

# The first tangents, as logarithms of a change of width.
TANGENTS = np.array([0, -0.02, 0.02, -0.07, 0.07, -0.18, 0.18])
MAX_ROUNDS = 20
AREA_ACCURACY = 1e-7
# The pull of a department's last place, where moving is free.
NOMINAL_PULL = 1e-5


class Settling:
    """The LP of the `loose` stays."""

    def __init__(self, stays: Stays, loose: Array, reach: float, random: np.random.Generator) -> None:
        self.stays, self.loose, self.reach, self.random = stays, loose, reach, random
        self.stages, self.unit = stays.stages, stays.stages.units.length
        self.clearance = self.stages.plant.spacing / self.unit
        self.boxes = stays.boxes * np.array([[1], [1], [0.5], [0.5]]) / self.unit
        if network := self.stages.hall.network:
            # The stops come last, as stays that cannot change.
            stops = network.points(network.stop_aisles, network.stops) / self.unit
            self.boxes = np.hstack([self.boxes, np.vstack([stops, np.zeros_like(stops)])])
        self.columns = np.full(self.boxes.shape, HELD)
        self.columns[:, loose] = np.arange(4 * len(loose)).reshape(4, -1)
        self.is_loose = self.columns[X] != HELD
        self.is_soft = self._find_soft()
        self.program = self._priced()
        self._keep_inside()
        self._keep_apart()
        self._keep_rules()
        self._keep_frontages()
        self._keep_aisles()
        soft = loose[self.is_soft]
        self._add_tangents(
            np.tile(soft, len(TANGENTS)), np.outer(np.exp(TANGENTS), self.boxes[WIDTH, soft]).ravel()
        )

    def solve(self, worth: float = NEVER) -> float:
        """Return the rise in cost, or NEVER if it cannot be done. The stays change if it is below `worth`."""
        soft, cost_unit = self.loose[self.is_soft], self.stages.units.cost
        for _ in range(MAX_ROUNDS):
            found = self.program.solve()
            if (
                rise := NEVER if found is None else (found[1] - self._cost_now) * cost_unit
            ) >= worth or not found:
                return rise
            boxes = self.boxes.copy()
            boxes[:, self.loose] += found[0][self.columns[:, self.loose]]
            share = boxes[WIDTH, soft] * boxes[HEIGHT, soft] / self._quarter(soft)
            short = share < 1 - AREA_ACCURACY
            if not short.any():
                self.stays.boxes[:, self.loose] = (
                    boxes[:, self.loose] * np.array([[1], [1], [2], [2]]) * self.unit
                )
                self.stays.shape(self.loose)
                return rise
            # The next answer lies beside this one, at about the distance that its shortfall tells.
            beside = np.exp(np.outer([0, -0.4, 0.4], np.sqrt(1 - share[short])))
            self._add_tangents(
                np.tile(soft[short], 3), (beside * (boxes[WIDTH, soft] / np.sqrt(share))[short]).ravel()
            )
        return NEVER

    def _quarter(self, chosen: Array) -> Array:
        return np.asarray(self.stays.area[chosen] / (2 * self.unit) ** 2)

    def _find_soft(self) -> Array:
        """Which loose stays may change shape. One that must touch something would stretch, and so may not."""
        rules, is_rigid = (
            self.stages.plant.rules,
            (self.stages.hall.sides[0] > 0) | (self.stages.hall.frontage_rule >= 0),
        )
        touching = rules[(rules["kind"] == TOUCH_WALL) | (rules["kind"] == ADJACENT)]
        is_rigid[touching["department"]] = is_rigid[touching["other"]] = True
        return np.asarray(~is_rigid[self.stays.node[self.loose]])

    def _bounds(self) -> tuple[Array, Array]:
        loose, halves = self.loose, self.boxes[WIDTH:, self.loose]
        least = self.stays.least[loose] / (2 * self.unit)
        low, high = np.full((2, 4, len(loose)), self.reach * np.array([[[-2 / 3]], [[2 / 3]]]))
        low[WIDTH:] = np.clip(least - halves, -self.reach / 3, 0) * self.is_soft
        high[WIDTH:] = np.clip(self._quarter(loose) / least - halves, 0, self.reach / 3) * self.is_soft
        return low.ravel(), high.ravel()

    def _flow_ties(self) -> Ties:
        stages, number, pairs = self.stages, self.stays.number, self.stages.pairs
        one, two = number[pairs["stage"] + 1, pairs["one"]], number[pairs["stage"] + 1, pairs["two"]]
        ties = Ties(one, two, np.tile(pairs["weight"] - pairs["carried"], (2, 1)))
        if network := stages.hall.network:
            carried = ties_along(network, self.stays.boxes[:WIDTH], one, two, pairs["carried"])
            ties = Ties(*map(np.hstack, zip(ties, carried, strict=True)))
        matters = (self.is_loose[ties.one] | self.is_loose[ties.two]) & ties.prices.any(axis=0)
        keys, merged = np.unique((ties.one * len(self.is_loose) + ties.two)[matters], return_inverse=True)
        prices = np.array([np.bincount(merged, each[matters]) for each in ties.prices])
        return Ties(*np.divmod(keys, len(self.is_loose)), prices)

    def _ties(self) -> tuple[Array, Array, Array, Array]:
        """Return the pairs of stays whose distance costs, its [axis] prices, and a move's stage."""
        stages, number, (one, two, prices) = self.stages, self.stays.number, self._flow_ties()
        before, after = number[:-1, : stages.count], number[1:, : stages.count]
        moves = (
            (before != after)
            & (stages.needs["is_linked"] > 0)
            & (self.is_loose[before] | self.is_loose[after])
        )
        prices = np.hstack([prices, np.tile(stages.needs["distance_cost"][moves], (2, 1))])
        stage = np.append(np.full(len(one), -1), np.nonzero(moves)[0])
        prices = prices * self.unit / stages.units.cost
        return np.append(one, before[moves]), np.append(two, after[moves]), prices, stage

    def _priced(self) -> Program:
        """Return the programme with its objective. A distance whose sign can change has two more columns."""
        one, two, prices, stage = self._ties()
        apart, count = self.boxes[:WIDTH, one] - self.boxes[:WIDTH, two], 4 * len(self.loose)
        leeway = self.reach * 2 / 3 * (self.is_loose[one].astype(int) + self.is_loose[two])
        # A pair that should be far apart keeps its sides, which can only understate its gain.
        is_open = (np.abs(apart) < leeway) & (prices + NOMINAL_PULL * (stage >= 0) > 0)
        extra = np.full((2, *apart.shape), HELD)
        extra[:, is_open] = count + np.arange(2 * is_open.sum()).reshape(2, -1)
        # [term, axis, tie]: the terms of a tie's length, less its length now unless it is open.
        columns = np.array([self.columns[:WIDTH, one], self.columns[:WIDTH, two], *extra])
        sign = np.sign(apart) * ~is_open
        factors, now = np.array([sign, -sign, is_open, is_open]), np.abs(apart) * is_open

        def sum_of(weights: Array) -> tuple[Array, float]:
            sums = np.bincount(
                columns.ravel() + 1, (factors * weights).ravel(), 1 + count + 2 * is_open.sum()
            )
            return sums[1:], float((now * weights).sum())

        costs, self._cost_now = sum_of(prices + NOMINAL_PULL * (stage >= 0))
        low, high = self._bounds()
        more = len(costs) - count
        program = Program(costs, np.append(low, np.zeros(more)), np.append(high, np.full(more, INFINITE)))
        program.add_rows(
            columns[:, is_open], np.array([[1], [-1], [-1], [1]]), -apart[is_open], -apart[is_open]
        )
        for capped, left in self._budgets():
            spending, spent = sum_of(prices * (stage == capped))
            used = np.flatnonzero(spending)[:, None]
            program.add_rows(used, spending[used], -INFINITE, spent + left)
        return program

    def _budgets(self) -> Iterator[tuple[int, float]]:
        """Yield the stages whose spending has a cap, and what is left of it."""
        stages, number = self.stages, self.stays.number[:, : self.stages.count]
        caps = stages.plant.periods["max_rearrangement"][stages.starts]
        for stage in np.flatnonzero(caps < NEVER).tolist():
            needs, (before, after) = stages.needs[stage], number[stage : stage + 2]
            lengths = np.abs(self.stays.boxes[:WIDTH, before] - self.stays.boxes[:WIDTH, after]).sum(axis=0)
            costs = (
                (needs["fixed_cost"] + needs["distance_cost"] * lengths)
                * needs["is_linked"]
                * (before != after)
            )
            margin = 1e-6 * self.unit * needs["distance_cost"].max()
            yield stage, (caps[stage] - margin - costs.sum()) / stages.units.cost

    def _edges(self, axis: Array | int, side: Array | int, chosen: Array) -> tuple[Array, Array, Array]:
        """Return the columns and factors of `side` × an edge's position, and its value now."""
        columns = np.array([self.columns[axis, chosen], self.columns[axis + 2, chosen]])
        factors = np.array([np.broadcast_to(side, len(chosen)), np.ones(len(chosen))])
        return columns, factors, side * self.boxes[axis, chosen] + self.boxes[axis + 2, chosen]

    def _gaps(self, axis: Array | int, side: Array, one: Array, two: Array) -> tuple[Array, Array, Array]:
        """Return the same for the gap from `one` to `two`, which lies on its `side`."""
        near, far = self._edges(axis, side, one), self._edges(axis, -side, two)
        return np.vstack([near[0], far[0]]), -np.vstack([near[1], far[1]]), -near[2] - far[2]

    def _keep_inside(self) -> None:
        zones = self.stages.zones[..., self.stays.node[self.loose]] / self.unit
        walls = np.array([-zones[0], zones[1]])
        is_high, axis, index = np.indices(walls.shape).reshape(3, -1)
        columns, factors, now = self._edges(axis, 2 * is_high - 1, self.loose[index])
        near = (room := walls.ravel() - now) < self.reach
        self.program.add_rows(columns[:, near], factors[:, near], -INFINITE, room[near])

    def _relations(self, one: Array, two: Array) -> tuple[Array, Array]:
        """Return each pair's [axis] gaps, and the sides of the first on which the second lies."""
        apart = self.boxes[:WIDTH, two] - self.boxes[:WIDTH, one]
        return np.abs(apart) - self.boxes[WIDTH:, one] - self.boxes[WIDTH:, two], np.where(apart < 0, -1, 1)

    def _keep_apart(self) -> None:
        stays, size, found = self.stays, len(self.is_loose), []
        for row in stays.number[1:]:
            present = np.append(
                row[stays.is_present[row]], np.arange(stays.first_obstacle, len(stays.is_present))
            )
            one, two = present[self.is_loose[present], None], present[None]
            leeway = self.reach * (1 + self.is_loose[two]) + self.clearance
            is_near = (self._relations(one, two)[0].max(axis=0) < leeway) & (
                (one < two) | ~self.is_loose[two]
            )
            found.append((one * size + two)[is_near])
        one, two = np.divmod(np.unique(np.concatenate(found)), size)
        gaps, sides = self._relations(one, two)
        # Corner to corner, either axis will do.
        axis = (gaps + self.random.uniform(0, 1e-6, gaps.shape)).argmax(axis=0)
        columns, factors, now = self._gaps(axis, sides[axis, np.arange(len(one))], one, two)
        self.program.add_rows(columns, factors, self.clearance * (two < stays.first_obstacle) - now)

    def _keep_rules(self) -> None:
        rules, number = self.stages.plant.rules, self.stays.number[1:]
        if not len(rules):
            return
        cases = np.stack(
            np.broadcast_arrays(
                np.arange(len(rules)), number[:, rules["department"]], number[:, rules["other"]]
            )
        )
        index, one, two = np.unique(cases.reshape(3, -1), axis=1)
        matters = (
            self.stays.is_present[one]
            & self.stays.is_present[two]
            & (self.is_loose[one] | self.is_loose[two])
        )
        for kind, keep in ((TOUCH_WALL, self._touch), (ADJACENT, self._adjoin), (MIN_DISTANCE, self._part)):
            if (chosen := matters & (rules["kind"][index] == kind)).any():
                keep(rules[index[chosen]], one[chosen], two[chosen])

    def _touch(self, rules: Array, one: Array, _: Array) -> None:
        plant = self.stages.plant
        walls = np.array([0, plant.width, 0, plant.height]) / self.unit
        rooms = walls[:, None] - [self._edges(axis, side, one)[2] for axis in (X, Y) for side in (-1, 1)]
        wall = np.where(rules["wall"] < LEFT, rooms.argmin(axis=0), rules["wall"] - LEFT)
        columns, factors, now = self._edges(wall // 2, wall % 2 * 2 - 1, one)
        self.program.add_rows(columns, factors, walls[wall] - now)

    def _adjoin(self, rules: Array, one: Array, two: Array) -> None:
        least = LEAST_BORDER * max(self.stages.plant.width, self.stages.plant.height)
        self._face(one, two, np.maximum(rules["distance"], least) / self.unit, self.clearance)

    def _keep_frontages(self) -> None:
        problem, stays = self.stages.problem, self.stays
        bound = self.loose[problem.hall.frontage_rule[stays.node[self.loose]] >= 0]
        if len(bound):
            nearest = aisle_misses(problem, stays.boxes[:, bound], stays.node[bound]).argmin(axis=0)
            borders = borders_of(problem)[stays.node[bound]] / self.unit
            self._face(bound, stays.first_obstacle + problem.hall.aisles[nearest], borders, 0.0)

    def _keep_aisles(self) -> None:
        """No stay may come nearer to another aisle than to its own, which would change its ways."""
        if network := self.stages.hall.network:
            lead, slopes = leads(network, self.stays.boxes[:WIDTH, self.loose])
            aisle, stay = np.nonzero(slopes.any(axis=0) & (lead < 3 * self.reach * self.unit))
            least = (4 * network.slack - lead[aisle, stay]) / self.unit
            self.program.add_rows(self.columns[:WIDTH, self.loose[stay]], slopes[:, aisle, stay], least)

    def _face(self, one: Array, two: Array, border: Array, across: float) -> None:
        gaps, sides = self._relations(one, two)
        axis = gaps.argmax(axis=0)
        columns, factors, now = self._gaps(axis, sides[axis, np.arange(len(one))], one, two)
        self.program.add_rows(columns, factors, -INFINITE, across - now)
        for side in (-1, 1):
            columns, factors, now = self._gaps(1 - axis, np.full(len(one), side), one, two)
            self.program.add_rows(columns, factors, -INFINITE, -border - now)

    def _part(self, rules: Array, one: Array, two: Array) -> None:
        gaps, sides = self._relations(one, two)
        counts = (gaps > 0) | (gaps == gaps.max(axis=0))
        parts = [self._gaps(axis, sides[axis], one, two) for axis in (X, Y)]
        columns = np.vstack([np.where(counts[axis], parts[axis][0], HELD) for axis in (X, Y)])
        missing = rules["distance"] / self.unit - (gaps * counts).sum(axis=0)
        self.program.add_rows(columns, np.vstack([part[1] for part in parts]), missing)

    def _add_tangents(self, chosen: Array, widths: Array) -> None:
        factors = np.array([1 / widths, widths / self._quarter(chosen)])
        self.program.add_rows(
            self.columns[WIDTH:, chosen], factors, 2 - (factors * self.boxes[WIDTH:, chosen]).sum(axis=0)
        )
