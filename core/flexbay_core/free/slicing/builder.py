"""From the departments in a region to a slicing tree, and back to rectangles."""

from collections.abc import Iterator

import numpy as np

from flexbay_core.free.coordinates.tuning import NOMINAL_MOVE_COST
from flexbay_core.free.layout.segments import Segments
from flexbay_core.free.layout.stages import Stages, shortest_side
from flexbay_core.free.slicing import tuning
from flexbay_core.free.slicing.delta_cost import STAGE_AREA, STAGE_WIDTH
from flexbay_core.free.slicing.kernel import anneal_tree
from flexbay_core.free.slicing.pins import CELL_AREAS, NEEDED_AREAS
from flexbay_core.free.slicing.regions import pins_in
from flexbay_core.free.slicing.starts import spread_walls, walls_of_rectangles, walls_of_tree
from flexbay_core.free.slicing.tree import (
    ACCEPTED,
    ANCHOR,
    AREA,
    EXTENT,
    LEAF,
    PARTNER_COUNT,
    SCALARS,
    TRIAL,
    Tree,
)
from flexbay_core.geometry.rectangles import WIDTH, Corners, Rects, X
from flexbay_core.geometry.tolerances import AREA_TOLERANCE
from flexbay_core.model.data import after_current_layout
from flexbay_core.rules.definition import scaled_rules
from flexbay_core.rules.registry import rules_that
from flexbay_core.runtime.arrays import INFINITY, Floats, Indices, Records
from flexbay_core.runtime.lanes import padded_to_lanes
from flexbay_core.runtime.rng import OPERATOR_TABLE_SIZE, new_random_state


class TreeBuilder:
    """The `members` fill the region in a `span` of stages, with empty leaves of the `spare_areas`.

    The leaves are the members, the empty ones, and then the pins.
    """

    def __init__(
        self,
        stages: Stages,
        start_rects: Rects,
        members: Indices,
        span: slice,
        region: Corners,
        spare_areas: Floats,
    ) -> None:
        self.stages = stages
        self.start_rects = start_rects
        self.members = members
        self.span = span
        self.spare_areas = spare_areas
        problem = stages.problem
        self.pins = pins_in(problem, region, stages.needs["area"][span], stages.units)
        self.pin_areas = np.maximum(self.pins[1] - self.pins[0], 0).prod(axis=0)
        self.first_pin = len(members) + len(spare_areas)
        self.leaf_count = self.first_pin + len(self.pin_areas)
        self.scale = 1 / stages.data.longer_side
        self.clearance = stages.data.spacing
        # A cell holds its department and half the clearance all around, which the region's border needs not.
        self.region = region + np.array([[-self.clearance / 2], [self.clearance / 2]])
        needs = stages.needs[span][:, members]
        # [stage, member]: the largest area throughout if there is room for that, and else each stage's own.
        self.areas = needs["area"]
        largest = self.areas.max(axis=0)
        open_area = np.diff(self.region, axis=0).prod() - self.pin_areas.sum()
        if self._cell_areas(largest).sum() <= open_area * (1 + AREA_TOLERANCE):
            self.areas = np.broadcast_to(largest, self.areas.shape)
        # Stages with the same areas get the same rectangles, which must suit them all.
        has_same_areas = (self.areas[:, None] == self.areas).all(axis=2, keepdims=True)
        shortest_sides = shortest_side(self.areas, needs["max_ratio"], needs["min_side"])
        self.shortest_sides = (shortest_sides * has_same_areas).max(axis=1)
        self.areas_differ = bool((self.areas != self.areas[0]).any())

    def build(self, links: Indices, *, for_mosaic: bool) -> Tree:
        count = self.leaf_count
        segments = Segments(self.stages, self.start_rects)
        point_of, outside = self._points(segments)
        size = padded_to_lanes(count + len(outside))
        boxes = np.zeros((2, 4, size), np.float32)
        boxes[:, :, count : count + len(outside)] = segments.rects[:, outside] * self.scale
        weight_matrix = self._weight_matrix(point_of, size)
        anchors = self._anchors()
        checks_stages = self.areas_differ and not (for_mosaic or self.pins.size)
        return Tree(
            links=links.copy(),
            best_links=links.copy(),
            cells=self._cells(self.areas.mean(axis=0)),
            boxes=boxes,
            flow_shares=np.ones(size, np.float32),
            weight_matrix=weight_matrix,
            partners=_partners(weight_matrix[:, :count]),
            leaves=self._leaves(is_lenient=checks_stages),
            stage_needs=self._stage_needs() if checks_stages else np.zeros((0, count, 3)),
            stage_cells=np.zeros((2 * count, 3)),
            stage_cuts=np.zeros(count + 1, np.int64),
            pinned_areas=self._pinned_areas(self._distinct_stages()),
            extents=self._extents(),
            anchors=anchors,
            rules=self._rules(point_of, segments),
            aisles=np.zeros((4, 0)),
            changed=np.zeros((2, count + 2), np.int64),
            marks=np.zeros(2 * count + 3, np.int64),
            equations=np.zeros((count + 3, count + 3)),
            undo=np.zeros((3 * count + 12, 3), np.int64),
            scalars=self._scalars(has_anchors=bool(anchors["fixed_cost"].any())),
            random=new_random_state(),
        )

    def make_mosaic(self, tree: Tree, corners: Corners) -> None:
        """Turn the tree into the mosaic that these leaves form, or else into that of its cuts."""
        walls = walls_of_rectangles(corners, tuning.TOUCH_TOLERANCE * self.stages.units.length)
        if walls is None:
            walls = walls_of_tree(tree.links)
        tree.links[: self.leaf_count] = walls
        tree.best_links[: self.leaf_count] = walls
        tree.scalars["is_mosaic"] = True
        spread_walls(tree)

    def rects_of(self, tree: Tree) -> Rects:
        """Return the start rects, with the members in their cells of the best tree."""
        rects = self.start_rects.copy()
        for index, stage in enumerate(range(self.span.start, self.span.stop)):
            if not index or (self.areas[index] != self.areas[index - 1]).any():
                member_rects = self._member_rects(tree, index)
            is_present = self.stages.needs["area"][stage, self.members] > 0
            rects[stage][:, self.members[is_present]] = member_rects[:, is_present]
        return self.stages.fitted(rects)

    def _member_rects(self, tree: Tree, stage: int) -> Rects:
        """`stage` counts from the start of the span."""
        areas = self.areas[stage]
        best = tree._replace(
            links=tree.best_links.copy(),
            best_links=tree.best_links.copy(),
            cells=self._cells(areas),
            pinned_areas=self._pinned_areas([stage]),
        )
        if tree.scalars["is_mosaic"]:
            spread_walls(best)
        # Without iterations, the kernel only lays the tree out.
        anneal_tree(best, np.zeros(OPERATOR_TABLE_SIZE, np.int64), 0, (1.0, 1.0), 0.0)
        cells = best.cells[ACCEPTED, : len(self.members), :AREA].T / self.scale
        centres = cells[:WIDTH] + cells[WIDTH:] / 2
        sides = np.maximum(cells[WIDTH:] - self.clearance, 1 / INFINITY)
        areas = np.maximum(areas, 1 / INFINITY)
        shortest_sides = np.clip(self.shortest_sides[stage], 1 / INFINITY, np.sqrt(areas))
        rects = self.stages.reshaped(self.members, np.vstack([centres, sides]), areas, shortest_sides)
        for anchors, _ in self._rects_around_span():
            is_there = (
                np.abs(anchors - rects).sum(axis=0) <= tuning.ANCHOR_TOLERANCE * self.stages.units.length
            )
            rects = np.where(is_there, anchors, rects)
        return rects

    def _scalars(self, *, has_anchors: bool) -> Records:
        scalars = np.zeros(1, SCALARS)
        scalars["width"] = self.stages.data.width * self.scale
        scalars["height"] = self.stages.data.height * self.scale
        scalars["clearance"] = self.clearance * self.scale
        scalars["length_unit"] = self.stages.units.length * self.scale
        scalars["has_anchors"] = has_anchors
        scalars["best_cost"] = INFINITY
        scalars["best_violation"] = INFINITY
        return scalars

    def _points(self, segments: Segments) -> tuple[Indices, Indices]:
        """Return the point of each [stage, node], and the segments outside that matter to the members."""
        pairs = self.stages.pairs
        rules = self.stages.data.rules
        numbers = segments.numbers[1:]
        is_member = np.isin(np.arange(numbers.shape[1]), self.members)
        matters = np.zeros(numbers.shape[1], bool)
        for first, second in ((pairs["first"], pairs["second"]), (rules["department"], rules["other"])):
            matters[first[is_member[second]]] = True
            matters[second[is_member[first]]] = True
        outside = np.unique(numbers[self.span][:, matters & ~is_member])
        point_of = self.leaf_count + np.searchsorted(outside, numbers)
        point_of[:, self.members] = np.arange(len(self.members))
        return point_of, outside

    def _weight_matrix(self, point_of: Indices, size: int) -> Floats:
        pairs = self.stages.pairs
        pairs = pairs[(pairs["stage"] >= self.span.start) & (pairs["stage"] < self.span.stop)]
        first = point_of[pairs["stage"], pairs["first"]]
        second = point_of[pairs["stage"], pairs["second"]]
        weights = pairs["weight"] / (self.scale * self.stages.units.cost)
        matrix = np.zeros((self.leaf_count, size), np.float32)
        for rows, columns in ((first, second), (second, first)):
            is_leaf = rows < self.leaf_count
            np.add.at(matrix, (rows[is_leaf], columns[is_leaf]), weights[is_leaf])
        return matrix

    def _cell_areas(self, areas: Floats) -> Floats:
        return np.asarray(np.square(np.sqrt(areas) + self.clearance * (areas > 0)))

    def _leaf_areas(self, areas: Floats) -> Floats:
        leaf_areas = np.concatenate([self._cell_areas(areas), self.spare_areas, self.pin_areas])
        return np.asarray(np.maximum(leaf_areas, 1 / INFINITY))

    def _cells(self, areas: Floats) -> Floats:
        """Return cells that have the region in the holder, and the areas in the leaves."""
        cells = np.zeros((2, 2 * self.leaf_count, AREA + 1))
        cells[ACCEPTED, -1, :AREA] = np.append(self.region[0], self.region[1] - self.region[0]) * self.scale
        cells[TRIAL, : self.leaf_count, AREA] = self._leaf_areas(areas) * (
            self.scale**2 if self.pins.size else 1
        )
        return cells

    def _min_cell_sides(self, shortest_sides: Floats) -> Floats:
        """Return the [(width, height), member] that the members' cells must have."""
        machine_sides = self.stages.problem.machine_sides[:, self.members]
        sides = np.where(machine_sides > 0, machine_sides, shortest_sides)
        return np.asarray((sides + self.clearance) * self.scale * (shortest_sides > 0))

    def _leaves(self, *, is_lenient: bool) -> Records:
        """Where each stage's shapes are checked, the leaves need only turn away what is hopeless."""
        leaves = np.zeros(self.leaf_count, LEAF)
        if is_lenient:
            min_sides = tuning.LENIENT_SIDE_SHARE * self._min_cell_sides(self.shortest_sides.min(axis=0))
        else:
            min_sides = self._min_cell_sides(self.shortest_sides.max(axis=0))
        members = leaves[: len(self.members)]
        members["min_width"], members["min_height"] = min_sides
        members["may_turn"] = self.stages.problem.may_turn[self.members]
        return leaves

    def _distinct_stages(self) -> list[int]:
        """Return one stage of the span for each set of areas."""
        return list(np.unique(self.areas, axis=0, return_index=True)[1])

    def _pinned_areas(self, stages: list[int]) -> Floats:
        areas = np.zeros((len(stages) if self.pins.size else 0, 2, self.first_pin))
        for of_stage, stage in zip(areas, stages, strict=False):
            of_stage[CELL_AREAS] = self._leaf_areas(self.areas[stage])[: self.first_pin]
            of_stage[NEEDED_AREAS, : len(self.members)] = self.areas[stage]
        return areas * self.scale**2

    def _extents(self) -> Records:
        """The floor's longer side is 1, so -2 and 2 are no limits."""
        extents = np.zeros((2 * self.leaf_count, 2), EXTENT)
        extents["latest_start"] = 2
        extents["earliest_end"] = -2
        pins = extents[self.first_pin : self.leaf_count]
        pins["starts_with_pins"] = pins["ends_with_pins"] = True
        pins["latest_start"], pins["earliest_end"] = self.pins.transpose(0, 2, 1) * self.scale
        pins["min_size"] = np.maximum(self.pins[1] - self.pins[0], 0).T * self.scale
        pins["pinned_area"][:, X] = self.pin_areas * self.scale**2
        return extents

    def _stage_needs(self) -> Floats:
        distinct_stages = self._distinct_stages()
        needs = np.zeros((len(distinct_stages), self.leaf_count, 3))
        for index, stage in enumerate(distinct_stages):
            needs[index, :, STAGE_AREA] = self._leaf_areas(self.areas[stage])
            needs[index, : len(self.members), STAGE_WIDTH:] = self._min_cell_sides(
                self.shortest_sides[stage]
            ).T
        return needs

    def _rects_around_span(self) -> Iterator[tuple[Rects, Records]]:
        """Yield the members' rectangles before and after the span, with the NEED records of those moves."""
        needs = self.stages.needs[:, self.members]
        layers = after_current_layout(self.stages.data, self.start_rects)
        yield layers[self.span.start][:, self.members], needs[self.span.start]
        if self.span.stop < len(self.start_rects):
            yield layers[self.span.stop + 1][:, self.members], needs[self.span.stop]

    def _anchors(self) -> Records:
        cost_unit = self.stages.units.cost
        anchors = np.zeros((self.leaf_count, 2), ANCHOR)
        for side, (rects, needs) in enumerate(self._rects_around_span()):
            members = anchors[: len(self.members), side]
            members["x"], members["y"], members["width"], members["height"] = rects * self.scale
            members["fixed_cost"] = (needs["fixed_cost"] / cost_unit + NOMINAL_MOVE_COST) * needs["can_move"]
            members["distance_cost"] = needs["distance_cost"] / (self.scale * cost_unit) * needs["can_move"]
        return anchors

    def _rules(self, point_of: Indices, segments: Segments) -> Records:
        """Return the rules on the members, as they apply in the span's first stage."""
        rules = self.stages.data.rules
        stage = self.span.start
        departments = np.array([rules["department"], rules["other"]])
        is_member = np.isin(departments, self.members)
        is_present = segments.is_present[segments.numbers[stage + 1, departments]] | is_member
        applies = is_present.all(axis=0) & is_member.any(axis=0)
        applies &= rules_that(rules, lambda definition: not definition.needs_aisles)
        rules = scaled_rules(rules[applies], self.scale)
        rules["department"] = point_of[stage, rules["department"]]
        rules["other"] = point_of[stage, rules["other"]]
        return rules


def _partners(weights: Floats) -> Indices:
    """Return for each leaf the other leaves at even quantiles of its flows."""
    totals = np.cumsum(np.maximum(weights, 0) + 1e-9, axis=1, dtype=float)
    quantiles = (np.arange(PARTNER_COUNT) + 0.5) / PARTNER_COUNT * totals[:, -1:]
    return np.asarray((totals[:, None] < quantiles[..., None]).sum(axis=2))
