"""The LP of a layout with doors. Beside what `LayoutLp` keeps, it keeps what a `Routing` lists.

The new aisles are obstacles whose level, position and length are variables.
"""

import dataclasses

import numpy as np

from flexbay_core.distance.doors import DoorNetwork
from flexbay_core.distance.rectilinear_lp import WeightedPairs, join_pairs
from flexbay_core.doors.annealing.tuning import JOG_GAP, LEAST_LENGTH, LEAST_OFFSET, NOMINAL_AISLE_COST
from flexbay_core.doors.lp import tuning
from flexbay_core.doors.lp.routing import Routing
from flexbay_core.free.layout.segments import Segments
from flexbay_core.free.layout.stages import Stages
from flexbay_core.free.lp.model import LayoutLp
from flexbay_core.free.lp.objective import NO_MOVE, merged_pairs
from flexbay_core.geometry.rectangles import HEIGHT, WIDTH, Rects, X, Y, sorted_sides
from flexbay_core.runtime.arrays import Floats, Indices, Mask, Records
from flexbay_core.runtime.linear import NO_VARIABLE, Expressions


def segments_with_aisles(stages: Stages, rects: Rects, network: DoorNetwork) -> Segments:
    """Return the segments of some stages' rects. The network's new aisles are the last obstacles."""
    problem = stages.problem
    first_new = problem.obstacles.shape[1]
    with_aisles = dataclasses.replace(
        problem,
        data=problem.data._replace(aisles=network.aisles),
        obstacles=np.hstack([problem.obstacles, network.new_aisles]),
        aisle_numbers=np.append(problem.aisle_numbers, first_new + np.arange(network.new_aisles.shape[1])),
        network=None,
    )
    return Segments(stages.for_problem(with_aisles), rects)


class DoorLp(LayoutLp):
    """The segments come from `segments_with_aisles`."""

    def __init__(
        self, segments: Segments, routing: Routing, chosen: Indices, reach: float, random: np.random.Generator
    ) -> None:
        network = routing.network
        self.hall = network.hall
        self.axes = network.lines["axis"]
        self.routing = routing
        self.variable_obstacles = routing.aisle_segments[self.hall.given_count :]
        self.new_axes = self.axes[self.hall.given_count :]
        super().__init__(segments, chosen, reach, random)
        self.aisle_widths = sorted_sides(network.aisles)[0] / self.length_unit

        self._price_sides()
        self._price_overhangs()
        self._keep_aisles_on_floor()
        self._keep_doors()
        self._keep_docks()
        self._keep_links()
        self._keep_free_of_jogs()
        flexible = chosen[self.is_flexible]
        self._add_chords(flexible, self.boxes[WIDTH, flexible], np.full(len(flexible), tuning.WIDTH_RANGE))

    # The variables and the objective

    def _may_change_shape(self) -> Mask:
        return np.asarray(self.problem.machine_sides[0, self.segments.nodes[self.chosen]] == 0)

    def _variable_bounds(self) -> tuple[Floats, Floats]:
        """An aisle may shrink by any length. `_keep_aisles_on_floor` limits how far its ends go out."""
        every = np.arange(len(self.new_axes))
        half_lengths = self.boxes[WIDTH + self.new_axes, self.variable_obstacles]
        low, high = np.zeros((2, 4, len(every)))
        high[1 - self.new_axes, every] = self.reach * 2 / 3
        high[self.new_axes, every] = half_lengths + self.reach
        low[:WIDTH] = -high[:WIDTH]
        low[WIDTH + self.new_axes, every] = (
            LEAST_LENGTH * self.hall.aisle_width / self.length_unit / 2 - half_lengths
        )
        high[WIDTH + self.new_axes, every] = self.reach
        of_departments = super()._variable_bounds()
        return np.append(of_departments[0], low), np.append(of_departments[1], high)

    def _costly_pairs(self) -> tuple[WeightedPairs, Indices]:
        others, move_stages = super()._costly_pairs()
        flows = merged_pairs(self.routing.pairs, self.is_variable)
        flows = flows._replace(weights=flows.weights * self.length_unit / self.stages.units.cost)
        return join_pairs(others, flows), np.append(move_stages, np.full(len(flows.first), NO_MOVE))

    def travel_pairs(self, weights: Floats) -> WeightedPairs:
        return merged_pairs(self.routing.pairs_for(weights), self.is_variable)

    def _price_sides(self) -> None:
        half_sides = self.variables[WIDTH:, self.chosen].ravel()
        self.program.set_costs(half_sides, np.full(len(half_sides), tuning.NOMINAL_SIDE_COST))
        cost = max(self.hall.aisle_cost * self.length_unit / self.stages.units.cost, NOMINAL_AISLE_COST)
        half_lengths = self.variables[WIDTH + self.new_axes, self.variable_obstacles]
        self.program.set_costs(half_lengths, np.full(len(half_lengths), 2 * cost))

    def _price_overhangs(self) -> None:
        listed = self.routing.overhangs
        segments, aisles, sides = listed["segment"], listed["aisle"], listed["side"]
        weights = listed["weight"] * self.length_unit / self.stages.units.cost
        ends = self.edges(self.axes[aisles], sides, self.aisle_segments[aisles])
        room = ends.constants - sides * self.boxes[self.axes[aisles], segments]
        may_overhang = room < 2 * self.reach + self.boxes[WIDTH + self.axes[aisles], segments]
        ends = ends.select(may_overhang)
        overhangs = self.program.add_variables(weights[may_overhang])
        centres = self.variables[self.axes[aisles], segments][may_overhang]
        variables = np.vstack([ends.variables, centres, overhangs])
        factors = np.vstack([ends.factors, -sides[may_overhang], np.ones(len(overhangs))])
        self.require_at_least(Expressions(variables, factors, room[may_overhang]), 0)

    # The constraints

    def _near_pairs(self) -> tuple[Indices, Indices]:
        """Aisles may overlap each other."""
        first, second = super()._near_pairs()
        are_aisles = np.isin(first, self.aisle_segments) & np.isin(second, self.aisle_segments)
        return first[~are_aisles], second[~are_aisles]

    def _keep_aisles_on_floor(self) -> None:
        for axis, size in ((X, self.surroundings.width), (Y, self.surroundings.height)):
            for side, wall in ((-1, 0.0), (1, size / self.length_unit)):
                edges = self.edges(axis, side, self.variable_obstacles)
                self.require_at_most(edges, np.minimum(wall, edges.constants + self.reach))

    def _changing_doors(self, *, of_docks: bool) -> Records:
        """Return the DOOR records that the LP could change."""
        doors = self.routing.doors
        matters = self.is_variable[doors["segment"]] | self.is_variable[self.aisle_segments[doors["aisle"]]]
        return np.asarray(doors[matters & ((self.rects[HEIGHT, doors["segment"]] == 0) == of_docks)])

    def _keep_doors(self) -> None:
        """An optional door may stay open by a slack, which has a cost."""
        doors = self._changing_doors(of_docks=False)
        segments, aisles = doors["segment"], doors["aisle"]
        is_optional = doors["is_needed"] == 0
        slacks = np.full(len(doors), NO_VARIABLE)
        weights = doors["weight"][is_optional] * self.length_unit / self.stages.units.cost
        slacks[is_optional] = self.program.add_variables(tuning.DETOUR_FACTOR * weights)
        # A department that can change its shape may come to need a wider door than now.
        sides = sorted_sides(self.rects[:, segments])[0] / self.length_unit
        is_flexible = np.isin(segments, self.chosen[self.is_flexible])
        sides *= np.where(is_flexible, np.exp(tuning.WIDTH_RANGE), 1.0)
        borders = np.minimum(
            np.minimum(sides, self.aisle_widths[aisles]), self.hall.door_width / self.length_unit
        )
        for gaps, limits in self._border_limits(segments, self.aisle_segments[aisles], borders, 0.0):
            factors = np.vstack([gaps.factors, -np.ones(len(doors))])
            self.require_at_most(
                Expressions(np.vstack([gaps.variables, slacks]), factors, gaps.constants), limits
            )

    def _keep_docks(self) -> None:
        """A dock beside the centre line must be as far from the aisle's ends."""
        doors = self._changing_doors(of_docks=True)
        doors = doors[doors["is_needed"] > 0]
        docks, aisles = doors["segment"], doors["aisle"]
        segments = self.aisle_segments[aisles]
        along = self.axes[aisles]
        offsets = self.boxes[1 - along, segments] - self.boxes[1 - along, docks]
        for side in (-1, 1):
            self.require_at_least(self.edges(1 - along, side, segments), side * self.boxes[1 - along, docks])
            ends = self.edges(along, side, segments)
            for sign in (-1, 1):
                variables = np.vstack([ends.variables, self.variables[1 - along, segments]])
                factors = np.vstack([ends.factors, np.full(len(docks), sign)])
                margins = Expressions(variables, factors, ends.constants + sign * offsets)
                self.require_at_least(margins, side * self.boxes[along, docks])
        departments, docks = self.routing.straight_flows[:, self.is_variable[self.routing.straight_flows[0]]]
        for axis in (X, Y):
            for side in (-1, 1):
                self.require_at_least(self.edges(axis, side, departments), side * self.boxes[axis, docks])

    def _keep_links(self) -> None:
        links = self.routing.links[:, self.routing.links[1] >= self.hall.given_count]
        first, second = self.aisle_segments[links]
        self.require_border(first, second, self.aisle_widths[links].min(axis=0), 0.0)
        # An aisle could also lose its link by shrinking until it lies wholly on the far side of the other.
        gaps, sides = self.relations(first, second)
        across = gaps.argmax(axis=0)
        self.require_at_most(self.gaps(across, -sides[across, np.arange(len(first))], first, second), 0.0)

    def _keep_free_of_jogs(self) -> None:
        """Parallel aisles whose ends are near stay in line, or plainly out of line."""
        earlier, later = np.nonzero(np.triu(self.axes[:, None] == self.axes, 1))
        earlier, later = earlier[later >= self.hall.given_count], later[later >= self.hall.given_count]
        first, second = self.aisle_segments[earlier], self.aisle_segments[later]
        along = self.axes[later]
        every = np.arange(len(along))
        gaps, sides = self.relations(first, second)
        width = self.hall.aisle_width / self.length_unit
        signs = sides[1 - along, every]
        offsets = Expressions(
            variables=np.array([self.variables[1 - along, second], self.variables[1 - along, first]]),
            factors=np.array([signs, -signs]),
            constants=np.abs(self.boxes[1 - along, second] - self.boxes[1 - along, first]),
        )
        is_near = gaps[along, every] < JOG_GAP * width
        could_get_near = gaps[along, every] < JOG_GAP * width + 2 * self.reach
        is_small = offsets.constants < LEAST_OFFSET * width / 2
        self.require_at_least(offsets.select(could_get_near & ~is_small), LEAST_OFFSET * width)
        self.require_at_least(offsets.select(is_near & is_small), 0)
        self.require_at_most(offsets.select(is_near & is_small), 0)
        lengthwise = self.gaps(along, sides[along, every], first, second)
        self.require_at_least(
            lengthwise.select(could_get_near & ~is_near & is_small), 1.001 * JOG_GAP * width
        )

    # The areas

    def _cut_off_wrong_areas(self, flexible: Indices, half_widths: Floats, area_shares: Floats) -> bool:
        """A department could gain by growing towards an aisle, so its area has an upper limit too."""
        is_large = area_shares > 1 + tuning.AREA_EXCESS
        exact_widths = (half_widths / np.sqrt(area_shares))[is_large]
        self._add_chords(flexible[is_large], exact_widths, np.maximum(area_shares[is_large] - 1, 5e-4))
        return super()._cut_off_wrong_areas(flexible, half_widths, area_shares) or bool(is_large.any())

    def _add_chords(self, segments: Indices, half_widths: Floats, ranges: Floats) -> None:
        """Keep the sides below a chord of the curve of constant area, around each half width."""
        factors = np.array([1 / half_widths, half_widths / self._quarter_areas(segments)])
        constants = (factors * self.boxes[WIDTH:, segments]).sum(axis=0)
        self.require_at_most(
            Expressions(self.variables[WIDTH:, segments], factors, constants), 2 * np.cosh(ranges)
        )
