"""The LP that makes a layout exact. It keeps who is beside whom, and finds the best centres and sides.

Its variables are the changes in the X, Y, half width and half height of some segments, in `Units.length`.
No edge goes further than a `reach`, so that far pairs need no constraint. Tangents stand in for the area.
"""

from collections.abc import Iterator

import numpy as np

from flexbay_core.distance.aisles_lp import margins_to_other_aisles
from flexbay_core.distance.rectilinear_lp import LinearDistances, WeightedPairs
from flexbay_core.free.layout.segments import Segments
from flexbay_core.free.lp import tuning
from flexbay_core.free.lp.highs import UNBOUNDED, LinearProgram
from flexbay_core.free.lp.objective import NO_MOVE, costly_pairs, flow_pairs, remaining_budgets
from flexbay_core.geometry.rectangles import HEIGHT, WIDTH, X
from flexbay_core.rules.definition import Surroundings
from flexbay_core.rules.registry import DEFINITIONS, rules_that
from flexbay_core.runtime.arrays import INFINITY, Floats, Indices, Integers, Mask
from flexbay_core.runtime.linear import NO_VARIABLE, Expressions

# The factors that turn a rectangle's sides into half sides, and back.
HALVES = np.array([[1], [1], [0.5], [0.5]])


class LayoutLp:
    """The LP of the `chosen` segments. For the rules, it is a `LayoutProgram`."""

    # The obstacles that may change too. Their variables follow those of the chosen segments.
    variable_obstacles: Indices = np.zeros(0, np.int64)

    def __init__(
        self, segments: Segments, chosen: Indices, reach: float, random: np.random.Generator
    ) -> None:
        self.segments = segments
        self.chosen = chosen
        self.reach = reach
        self.random = random
        self.stages = segments.stages
        self.problem = self.stages.problem
        data = self.problem.data
        self.length_unit = self.stages.units.length
        self.surroundings = Surroundings(data.width, data.height, data.spacing, data.aisles)
        self.rects = segments.rects
        self.aisle_segments = segments.first_obstacle + self.problem.aisle_numbers
        self.clearance = data.spacing / self.length_unit
        # [(X, Y, half width, half height), segment]
        self.boxes = segments.rects * HALVES / self.length_unit
        if network := self.problem.network:
            # The junctions come last, as segments that cannot change.
            junctions = network.junction_points() / self.length_unit
            self.boxes = np.hstack([self.boxes, np.vstack([junctions, np.zeros_like(junctions)])])
        self.variables = np.full(self.boxes.shape, NO_VARIABLE)
        self.variables[:, chosen] = np.arange(4 * len(chosen)).reshape(4, -1)
        obstacle_variables = 4 * len(chosen) + np.arange(4 * len(self.variable_obstacles))
        self.variables[:, self.variable_obstacles] = obstacle_variables.reshape(4, -1)
        self.is_variable = self.variables[X] != NO_VARIABLE
        self.is_flexible = self._may_change_shape()

        self._create_program()
        self._keep_inside_zones()
        self._keep_apart()
        self._keep_rules()
        self._keep_nearest_aisles()
        flexible = chosen[self.is_flexible]
        self._add_tangents(flexible, np.outer(np.exp(tuning.FIRST_TANGENTS), self.boxes[WIDTH, flexible]))

    def solve(self, max_rise: float = INFINITY) -> float:
        """Return the rise in cost, or INFINITY if there is no solution.

        Below `max_rise`, the segments change.
        """
        flexible = self.chosen[self.is_flexible]
        for _ in range(tuning.MAX_ROUNDS):
            solution = self.program.solve()
            if solution is None:
                return INFINITY
            values, cost = solution
            rise = (cost - self._unchanged_cost) * self.stages.units.cost
            if rise >= max_rise:
                return rise
            boxes = self.boxes.copy()
            boxes[:, self.is_variable] += values[self.variables[:, self.is_variable]]
            area_shares = boxes[WIDTH, flexible] * boxes[HEIGHT, flexible] / self._quarter_areas(flexible)
            if not self._cut_off_wrong_areas(flexible, boxes[WIDTH, flexible], area_shares):
                changed = np.flatnonzero(self.is_variable)
                self.segments.rects[:, changed] = boxes[:, changed] / HALVES * self.length_unit
                self.segments.reshape(self.chosen)
                return rise
        return INFINITY

    def _cut_off_wrong_areas(self, flexible: Indices, half_widths: Floats, area_shares: Floats) -> bool:
        """Add constraints against the areas that are too small, and return whether there are any."""
        is_short = area_shares < 1 - tuning.AREA_ACCURACY
        # The next answer lies beside this one, at about the distance that its shortfall tells.
        widths = (half_widths / np.sqrt(area_shares))[is_short]
        offsets = np.exp(np.outer(tuning.LATER_TANGENTS, np.sqrt(1 - area_shares[is_short])))
        self._add_tangents(flexible[is_short], offsets * widths)
        return bool(is_short.any())

    # What the rules use. `LayoutProgram` describes it.

    def edges(self, axis: Integers | int, side: Integers | int, segments: Indices) -> Expressions:
        return Expressions(
            variables=np.array([self.variables[axis, segments], self.variables[axis + 2, segments]]),
            factors=np.array([np.broadcast_to(side, len(segments)), np.ones(len(segments))]),
            constants=side * self.boxes[axis, segments] + self.boxes[axis + 2, segments],
        )

    def gaps(self, axis: Integers | int, side: Integers, first: Indices, second: Indices) -> Expressions:
        near = self.edges(axis, side, first)
        far = self.edges(axis, -side, second)
        return Expressions(
            variables=np.vstack([near.variables, far.variables]),
            factors=-np.vstack([near.factors, far.factors]),
            constants=-near.constants - far.constants,
        )

    def relations(self, first: Indices, second: Indices) -> tuple[Floats, Integers]:
        offsets = self.boxes[:WIDTH, second] - self.boxes[:WIDTH, first]
        gaps = np.abs(offsets) - self.boxes[WIDTH:, first] - self.boxes[WIDTH:, second]
        return gaps, np.where(offsets < 0, -1, 1)

    def variable_order(self, segments: Indices) -> Indices:
        return np.argsort(self.variables[X, segments], kind="stable")

    def require_at_least(self, expressions: Expressions, bounds: Floats | float) -> None:
        self.program.add_constraints(
            expressions.variables, expressions.factors, low=bounds - expressions.constants
        )

    def require_at_most(self, expressions: Expressions, bounds: Floats | float) -> None:
        self.program.add_constraints(
            expressions.variables, expressions.factors, high=bounds - expressions.constants
        )

    def require_border(self, first: Indices, second: Indices, borders: Floats, spacing: float) -> None:
        for gaps, limits in self._border_limits(first, second, borders, spacing):
            self.require_at_most(gaps, limits)

    def _border_limits(
        self, first: Indices, second: Indices, borders: Floats, spacing: float
    ) -> Iterator[tuple[Expressions, Floats | float]]:
        gaps, sides = self.relations(first, second)
        across = gaps.argmax(axis=0)
        yield self.gaps(across, sides[across, np.arange(len(first))], first, second), spacing
        for side in (-1, 1):
            yield self.gaps(1 - across, np.full(len(first), side), first, second), -borders

    # The variables and the objective

    def _quarter_areas(self, segments: Indices) -> Floats:
        """Return what half width × half height must be."""
        return np.asarray(self.segments.areas[segments] / (2 * self.length_unit) ** 2)

    def _may_change_shape(self) -> Mask:
        """Machines have given sides. A department that must touch something would be stretched to do so."""
        rules = self.problem.data.rules
        contact_rules = rules[rules_that(rules, lambda definition: definition.needs_contact)]
        is_rigid = self.problem.machine_sides[0] > 0
        is_rigid[contact_rules["department"]] = True
        is_rigid[contact_rules["other"]] = True
        return np.asarray(~is_rigid[self.segments.nodes[self.chosen]])

    def _variable_bounds(self) -> tuple[Floats, Floats]:
        """A centre gets two thirds of the reach, and a half side the rest."""
        half_sides = self.boxes[WIDTH:, self.chosen]
        shortest = self.segments.shortest_sides[self.chosen] / (2 * self.length_unit)
        longest = self._quarter_areas(self.chosen) / shortest
        low = np.full((4, len(self.chosen)), self.reach * (-2 / 3))
        high = -low
        low[WIDTH:] = np.clip(shortest - half_sides, -self.reach / 3, 0) * self.is_flexible
        high[WIDTH:] = np.clip(longest - half_sides, 0, self.reach / 3) * self.is_flexible
        return low.ravel(), high.ravel()

    def _costly_pairs(self) -> tuple[WeightedPairs, Indices]:
        return costly_pairs(self.segments, self.is_variable)

    def travel_pairs(self, weights: Floats) -> WeightedPairs:
        """Return the pairs of points that stand for flows with these weights on the stages' `all_pairs`."""
        listed = self.stages.all_pairs.copy()
        listed["weight"] = weights
        listed["aisle_weight"] = weights if self.problem.network else 0.0
        return flow_pairs(self.segments, listed[weights > 0], self.is_variable)

    def linear_distances(self, pairs: WeightedPairs, variable_count: int) -> LinearDistances:
        variable_ends = self.is_variable[pairs.first].astype(int) + self.is_variable[pairs.second]
        reaches = self.reach * 2 / 3 * variable_ends
        return LinearDistances(self.boxes[:WIDTH], self.variables[:WIDTH], variable_count, pairs, reaches)

    def _create_program(self) -> None:
        pairs, move_stages = self._costly_pairs()
        weights = pairs.weights + tuning.NOMINAL_DISTANCE_COST * (move_stages != NO_MOVE)
        low, high = self._variable_bounds()
        distances = self.linear_distances(pairs._replace(weights=weights), len(low))
        costs, self._unchanged_cost = distances.weighted_sum(weights)
        added = distances.variable_count - len(low)
        self.program = LinearProgram(
            costs, np.append(low, np.zeros(added)), np.append(high, np.full(added, UNBOUNDED))
        )
        variables, factors, differences = distances.split_equations()
        self.program.add_constraints(variables, factors, -differences, -differences)
        for stage, remaining in remaining_budgets(self.segments):
            factors, unchanged = distances.weighted_sum(pairs.weights * (move_stages == stage))
            used = np.flatnonzero(factors)[:, None]
            self.program.add_constraints(used, factors[used], high=unchanged + remaining)

    # The constraints

    def _keep_inside_zones(self) -> None:
        low, high = self.stages.zones[..., self.segments.nodes[self.chosen]] / self.length_unit
        limits = np.array([-low, high])
        is_high, axes, positions = np.indices(limits.shape).reshape(3, -1)
        edges = self.edges(axes, 2 * is_high - 1, self.chosen[positions])
        is_near = limits.ravel() - edges.constants < self.reach
        self.require_at_most(edges.select(is_near), limits.ravel()[is_near])

    def _near_pairs(self) -> tuple[Indices, Indices]:
        """Return the pairs that are present at the same time, and that could meet."""
        segments = self.segments
        obstacles = np.arange(segments.first_obstacle, len(segments.is_present))
        point_count = len(self.is_variable)
        keys = []
        for of_stage in segments.numbers[1:]:
            present = np.append(of_stage[segments.is_present[of_stage]], obstacles)
            first = present[self.is_variable[present], None]
            second = present[None]
            gaps, _ = self.relations(first, second)
            could_meet = gaps.max(axis=0) < self.reach * (1 + self.is_variable[second]) + self.clearance
            is_listed_here = (first < second) | ~self.is_variable[second]
            keys.append((first * point_count + second)[could_meet & is_listed_here])
        first, second = np.divmod(np.unique(np.concatenate(keys)), point_count)
        return first, second

    def _keep_apart(self) -> None:
        first, second = self._near_pairs()
        gaps, sides = self.relations(first, second)
        # If a pair meets corner to corner, either axis is valid.
        axes = (gaps + self.random.uniform(0, 1e-6, gaps.shape)).argmax(axis=0)
        clearances = self.clearance * (np.maximum(first, second) < self.segments.first_obstacle)
        self.require_at_least(self.gaps(axes, sides[axes, np.arange(len(first))], first, second), clearances)

    def _keep_rules(self) -> None:
        rules = self.problem.data.rules
        if not len(rules):
            return
        numbers = self.segments.numbers[1:]
        cases = np.broadcast_arrays(
            np.arange(len(rules)), numbers[:, rules["department"]], numbers[:, rules["other"]]
        )
        indices, first, second = np.unique(np.reshape(cases, (3, -1)), axis=1)
        are_present = self.segments.is_present[first] & self.segments.is_present[second]
        matters = are_present & (self.is_variable[first] | self.is_variable[second])
        for kind, definition in DEFINITIONS.items():
            chosen = matters & (rules["kind"][indices] == kind)
            if chosen.any():
                definition.constrain(self, rules[indices[chosen]], first[chosen], second[chosen])

    def _keep_nearest_aisles(self) -> None:
        """No segment may come nearer to another aisle than to its own, because its routes would change."""
        network = self.problem.network
        if network is None:
            return
        margins, slopes = margins_to_other_aisles(network, self.segments.rects[:WIDTH, self.chosen])
        aisles, positions = np.nonzero(slopes.any(axis=0) & (margins < 3 * self.reach * self.length_unit))
        low = (4 * network.tolerance - margins[aisles, positions]) / self.length_unit
        variables = self.variables[:WIDTH, self.chosen[positions]]
        self.program.add_constraints(variables, slopes[:, aisles, positions], low)

    def _add_tangents(self, flexible: Indices, half_widths: Floats) -> None:
        """Add the tangents to the curves of constant area at these [tangent, segment] half widths."""
        segments = np.tile(flexible, len(half_widths))
        factors = np.array([1 / half_widths.ravel(), half_widths.ravel() / self._quarter_areas(segments)])
        constants = (factors * self.boxes[WIDTH:, segments]).sum(axis=0)
        self.require_at_least(Expressions(self.variables[WIDTH:, segments], factors, constants), 2)
