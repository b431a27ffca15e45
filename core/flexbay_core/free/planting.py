"""From some stages' departments in a region to a slicing tree, and back to rectangles."""

import math
from collections.abc import Iterator

import numpy as np

from flexbay_core.free.board import NOMINAL_COST
from flexbay_core.free.regions import TOUCH, spread_walls, walls_of, walls_of_tree
from flexbay_core.free.slicing import ON_ANCHOR, anneal_tree
from flexbay_core.free.stages import Stages, narrowest
from flexbay_core.free.stays import Stays
from flexbay_core.free.tree import ANCHOR, BOOKS, LEAF, Tree
from flexbay_core.model.plant import Rects
from flexbay_core.model.site import AREA_TOLERANCE
from flexbay_core.runtime.arrays import NEVER, Array
from flexbay_core.runtime.lanes import LANES

# The share of its least sides that a cell of mean area must have.
LENIENCE = 0.9


class Planting:
    """`members` are the departments, in the `span` of stages. `spares` are the areas of the empty leaves."""

    def __init__(
        self, stages: Stages, origin: Rects, members: Array, span: slice, region: Array, spares: Array
    ) -> None:
        self.stages, self.origin, self.members, self.span, self.spares = stages, origin, members, span, spares
        plant, needs = stages.plant, stages.needs[span][:, members]
        self.scale, gap = 1 / max(plant.width, plant.height), plant.spacing
        self.region = region + np.array([[-gap / 2], [gap / 2]])
        self.count = len(members) + len(spares)
        # [stage, member]: the largest area throughout if there is room for that, and else each stage's own.
        self.areas = needs["area"]
        if self._with_clearance(self.areas.max(axis=0)).sum() <= np.diff(self.region, axis=0).prod() * (
            1 + AREA_TOLERANCE
        ):
            self.areas = np.broadcast_to(self.areas.max(axis=0), self.areas.shape)
        # Stages with the same areas get the same rectangles.
        is_same = (self.areas[:, None] == self.areas).all(axis=2, keepdims=True)
        self.leasts = (narrowest(self.areas, needs["ratio"], needs["side"]) * is_same).max(axis=1)
        self.is_layered = bool((self.areas != self.areas[0]).any())

    def _with_clearance(self, areas: Array) -> Array:
        return np.asarray(np.square(np.sqrt(areas) + self.stages.plant.spacing * (areas > 0)))

    def tree(self, links: Array, *, is_mosaic: bool = False) -> Tree:
        plant, count = self.stages.plant, self.count
        stays = Stays(self.stages, self.origin)
        point_of, outside = self._points(stays)
        size = math.ceil((count + len(outside)) / LANES) * LANES
        points, books = np.zeros((2, 4, size), np.float32), np.zeros(1, BOOKS)
        points[:, :, count : count + len(outside)] = stays.boxes[:, outside] * self.scale
        lengths = plant.width, plant.height, plant.spacing, self.stages.units.length
        books[["width", "height", "clearance", "pitch"]] = tuple(each * self.scale for each in lengths)
        matrix, anchors = self._matrix(point_of, size), self._anchors()
        books["has_anchors"], books["best_cost"], books["best_misfit"] = (
            anchors["fixed_cost"].any(),
            NEVER,
            NEVER,
        )
        weights = np.cumsum(np.maximum(matrix[:, :count], 0) + 1e-9, axis=1, dtype=float)
        draws = (np.arange(8) + 0.5) / 8 * weights[:, -1:]
        return Tree(
            links=links.copy(),
            best=links.copy(),
            cells=self._cells(self.areas.mean(axis=0)),
            points=points,
            shares=np.ones(size, np.float32),
            matrix=matrix,
            partners=(weights[:, None] < draws[..., None]).sum(axis=2),
            leaves=self._leaves(is_lenient=self.is_layered and not is_mosaic),
            layers=self._layers()[: 0 if is_mosaic else None],
            sketch=np.zeros((2 * count, 3)),
            listed=np.zeros(count + 1, np.int64),
            anchors=anchors,
            rules=self._rules(point_of, stays),
            order=np.zeros((2, count + 2), np.int64),
            marks=np.zeros(2 * count + 3, np.int64),
            sums=np.zeros((count + 3, count + 3)),
            undo=np.zeros((3 * count + 12, 3), np.int64),
            books=books,
            random=np.zeros(1, np.uint64),
        )

    def mosaic(self, tree: Tree, corners: Array) -> Tree:
        """Return the mosaic that these corners of the leaves form or, if they form none, that of the tree."""
        walls = walls_of(corners, TOUCH * self.stages.units.length)
        tree.links[: self.count] = tree.best[: self.count] = (
            walls_of_tree(tree.links) if walls is None else walls
        )
        tree.books["is_mosaic"] = True
        spread_walls(tree)
        return tree

    def _points(self, stays: Stays) -> tuple[Array, Array]:
        """Return the point of each [stage, node], and the stays outside that matter to the members."""
        number, pairs, rules = stays.number[1:], self.stages.pairs, self.stages.plant.rules
        is_member = np.isin(np.arange(number.shape[1]), self.members)
        matters = np.zeros(number.shape[1], bool)
        for one, two in ((pairs["one"], pairs["two"]), (rules["department"], rules["other"])):
            matters[one[is_member[two]]] = matters[two[is_member[one]]] = True
        outside = np.unique(number[self.span][:, matters & ~is_member])
        point_of = self.count + np.searchsorted(outside, number)
        point_of[:, self.members] = np.arange(len(self.members))
        return point_of, outside

    def _matrix(self, point_of: Array, size: int) -> Array:
        pairs, matrix = self.stages.pairs, np.zeros((self.count, size), np.float32)
        pairs = pairs[(pairs["stage"] >= self.span.start) & (pairs["stage"] < self.span.stop)]
        one, two = point_of[pairs["stage"], pairs["one"]], point_of[pairs["stage"], pairs["two"]]
        weights = pairs["weight"] / (self.scale * self.stages.units.cost)
        for rows, columns in ((one, two), (two, one)):
            own = rows < self.count
            np.add.at(matrix, (rows[own], columns[own]), weights[own])
        return matrix

    def _cells(self, areas: Array) -> Array:
        cells = np.zeros((2, 2 * self.count, 5))
        cells[0, -1, :4] = np.append(self.region[0], self.region[1] - self.region[0]) * self.scale
        cells[1, : self.count, 4] = np.maximum(np.append(self._with_clearance(areas), self.spares), 1 / NEVER)
        return cells

    def _least_cells(self, least: Array) -> Array:
        """Return the members' least [(width, height), member] cells, given their least sides."""
        sides = self.stages.hall.sides[:, self.members]
        return np.asarray(
            (np.where(sides > 0, sides, least) + self.stages.plant.spacing) * self.scale * (least > 0)
        )

    def _leaves(self, *, is_lenient: bool) -> Array:
        """Where layers judge the shapes, the leaves need only turn away what is hopeless."""
        leaves, least = np.zeros(self.count, LEAF), self._least_cells(self.leasts.max(axis=0))
        if is_lenient:
            least = LENIENCE * self._least_cells(self.leasts.min(axis=0))
        own = leaves[: len(self.members)]
        own["least_width"], own["least_height"] = least
        own["may_turn"] = self.stages.hall.may_turn[self.members]
        return leaves

    def _layers(self) -> Array:
        stages = np.unique(self.areas, axis=0, return_index=True)[1][: None if self.is_layered else 0]
        layers = np.zeros((len(stages), self.count, 3))
        for layer, stage in zip(layers, stages, strict=True):
            layer[:, 0] = self._cells(self.areas[stage])[1, : self.count, 4]
            layer[: len(self.members), 1:] = self._least_cells(self.leasts[stage]).T
        return layers

    def _neighbours(self) -> Iterator[tuple[Rects, Array]]:
        """Yield the members' rectangles before the span and after it, with the NEEDs of those moves."""
        stages, rows = self.stages, np.concatenate([self.stages.plant.today[None], self.origin])
        yield rows[self.span.start][:, self.members], stages.needs[self.span.start, self.members]
        if self.span.stop < len(self.origin):
            yield rows[self.span.stop + 1][:, self.members], stages.needs[self.span.stop, self.members]

    def _anchors(self) -> Array:
        anchors, unit = np.zeros((self.count, 2), ANCHOR), self.stages.units.cost
        for side, (rects, needs) in enumerate(self._neighbours()):
            own = anchors[: len(self.members), side]
            own["x"], own["y"], own["width"], own["height"] = rects * self.scale
            own["fixed_cost"] = (needs["fixed_cost"] / unit + NOMINAL_COST) * needs["is_linked"]
            own["distance_cost"] = needs["distance_cost"] / (self.scale * unit) * needs["is_linked"]
        return anchors

    def _rules(self, point_of: Array, stays: Stays) -> Array:
        rules, stage = self.stages.plant.rules, self.span.start
        ends = np.array([rules["department"], rules["other"]])
        is_present = stays.is_present[stays.number[stage + 1, ends]] | np.isin(ends, self.members)
        rules = rules[is_present.all(axis=0) & np.isin(ends, self.members).any(axis=0)].copy()
        for name in ("department", "other"):
            rules[name] = point_of[stage, rules[name]]
        for name in ("distance", "x", "y", "width", "height"):
            rules[name] *= self.scale
        return np.asarray(rules)

    def rects(self, tree: Tree) -> Rects:
        """Return the origin with the members in their cells of the best tree."""
        stages, rects, laid = self.stages, self.origin.copy(), None
        for stage, areas in enumerate(self.areas, self.span.start):
            if laid is None or (areas != laid[0]).any():
                least = self.leasts[stage - self.span.start]
                best = tree._replace(links=tree.best.copy(), best=tree.best.copy(), cells=self._cells(areas))
                if tree.books["is_mosaic"]:
                    spread_walls(best)
                anneal_tree(best, np.zeros(1, np.int64), 0, (1.0, 1.0), 0.0)
                laid = areas, self._boxes(best.cells[0, : len(self.members), :4].T / self.scale, areas, least)
            present = stages.needs["area"][stage, self.members] > 0
            rects[stage][:, self.members[present]] = laid[1][:, present]
        return stages.fitted(rects)

    def _boxes(self, cells: Array, areas: Array, least: Array) -> Rects:
        boxes = np.vstack(
            [cells[:2] + cells[2:] / 2, np.maximum(cells[2:] - self.stages.plant.spacing, 1 / NEVER)]
        )
        areas = np.maximum(areas, 1 / NEVER)
        boxes = self.stages.shaped(self.members, boxes, areas, np.clip(least, 1 / NEVER, np.sqrt(areas)))
        for rects, _ in self._neighbours():
            is_there = np.abs(rects - boxes).sum(axis=0) <= ON_ANCHOR * self.stages.units.length
            boxes = np.where(is_there, rects, boxes)
        return boxes
