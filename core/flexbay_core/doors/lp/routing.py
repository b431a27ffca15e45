"""What the LP keeps of a layout: the doors in use, the links, and each flow's sequence of aisles."""

import numpy as np

from flexbay_core.distance.doors import DoorNetwork, door_misses, goes_straight
from flexbay_core.distance.doors_lp import chains_of
from flexbay_core.distance.network import NO_JUNCTION, Trips
from flexbay_core.distance.rectilinear_lp import WeightedPairs, join_pairs
from flexbay_core.free.layout.segments import Segments
from flexbay_core.free.lp.objective import merged_pairs
from flexbay_core.geometry.rectangles import HEIGHT, Rects
from flexbay_core.runtime.arrays import Floats, Indices, Mask, Records, record

# The flows that stay on one aisle cost more if both their ends lie beyond the same end of the aisle. Of the
# two, this is the segment that lies less far out.
OVERHANG = record(segment=int, aisle=int, side=int, weight=float)
# A door of a department or a dock. One that is not there yet is optional, unless its node has no better one.
DOOR = record(segment=int, aisle=int, is_needed=bool, weight=float)


class Routing:
    """A door that is missed by at most `tolerance` counts as there, and the LP will close the gap."""

    def __init__(self, segments: Segments, network: DoorNetwork, tolerance: float) -> None:
        self.network = network
        self.aisle_segments = segments.first_obstacle + segments.stages.problem.aisle_numbers
        self.tolerance = max(tolerance, network.hall.tolerance)
        self._pairs: list[WeightedPairs] = []
        self._used_links: list[Indices] = []
        self._doors: list[Records] = []
        self._straight: list[Indices] = []
        self._overhangs: list[Records] = []
        # For each stage: its flows' trips, and the segments at their ends.
        self._trips: list[tuple[Trips, tuple[Indices, Indices]]] = []
        pairs = segments.stages.all_pairs
        is_flow = pairs["aisle_weight"] > 0
        self._flows_of_stage = [
            is_flow & (pairs["stage"] == stage) for stage in range(len(segments.numbers) - 1)
        ]
        for numbers, flows in zip(segments.numbers[1:], self._flows_of_stage, strict=True):
            self._add_stage(segments.rects[:, numbers], numbers, pairs[flows])

        self.pairs = merged_pairs(join_pairs(*self._pairs), np.ones(len(segments.is_present), bool))
        doors = np.concatenate(self._doors)
        doors = doors[np.argsort(-doors["is_needed"], kind="stable")]
        self.doors = _merged(doors, doors["segment"] * len(network.lines) + doors["aisle"])
        # [(department's segment, dock's segment), flow]
        self.straight_flows: Indices = np.unique(np.hstack(self._straight), axis=1)
        overhangs = np.concatenate(self._overhangs)
        keys = (overhangs["segment"] * len(network.lines) + overhangs["aisle"]) * 2 + (overhangs["side"] > 0)
        self.overhangs = _merged(overhangs, keys)
        self.links = self._needed_links(np.hstack(self._used_links))

    def pairs_for(self, weights: Floats) -> WeightedPairs:
        """Return what `pairs` would be with other weights on the stages' `all_pairs`.

        Some must be above 0.
        """
        chains = [
            chains_of(self.network, trips, ends, weights[flows], self.aisle_segments).pairs
            for (trips, ends), flows in zip(self._trips, self._flows_of_stage, strict=True)
            if weights[flows].any()
        ]
        return join_pairs(*chains)

    def _add_stage(self, rects: Rects, numbers: Indices, flows: Records) -> None:
        network = self.network
        first, second, weights = flows["first"], flows["second"], flows["aisle_weight"]
        misses = door_misses(network.hall, network.aisles, rects)
        has_door = misses <= self.tolerance
        best_doors = np.maximum(misses, network.hall.tolerance).argmin(axis=0)
        has_door[best_doors, np.arange(len(numbers))] = True
        is_straight = self._which_go_straight(rects, first, second, misses.min(axis=0))
        trips = network.trips_through(has_door, rects, first, second, is_straight)
        ends = numbers[first], numbers[second]
        self._trips.append((trips, ends))
        chains = chains_of(network, trips, ends, weights, self.aisle_segments)
        self._pairs.append(chains.pairs)
        self._used_links.append(chains.used_links)
        self._straight.append(numbers[np.array([first, second])[:, is_straight]])

        is_driven = ~trips.is_straight
        nodes, aisles = trips.nodes, trips.accesses.aisle
        doors = np.zeros(len(nodes), DOOR)
        doors["segment"] = numbers[nodes]
        doors["aisle"] = aisles
        used = np.append(trips.starts[is_driven], trips.ends[is_driven])
        doors["weight"] = np.bincount(used, np.tile(weights[is_driven], 2), len(nodes))
        is_there = (doors["weight"] > 0) & (misses[aisles, nodes] <= network.hall.tolerance)
        needs_door = (rects[HEIGHT] > 0) | (np.bincount(nodes, doors["weight"]) > 0)
        needs_door[nodes[is_there]] = False
        doors["is_needed"] = is_there | (needs_door[nodes] & (aisles == best_doors[nodes]))
        self._doors.append(doors[(doors["is_needed"] > 0) | (doors["weight"] > 0)])
        self._add_overhangs(rects, numbers, trips, weights)

    def _which_go_straight(self, rects: Rects, first: Indices, second: Indices, least_misses: Floats) -> Mask:
        """If all partners nearly stand at a dock that lies on no aisle, they are made to stand at it."""
        hall = self.network.hall
        is_near = goes_straight(hall, rects, first, second, max(self.tolerance, hall.aisle_width / 4))
        needs_aisle = np.bincount(second, ~is_near, len(least_misses)) > 0
        is_direct = ~needs_aisle & (least_misses > hall.tolerance)
        return np.asarray(
            goes_straight(hall, rects, first, second, hall.tolerance) | (is_near & is_direct[second])
        )

    def _add_overhangs(self, rects: Rects, numbers: Indices, trips: Trips, weights: Floats) -> None:
        flows = np.flatnonzero(~trips.is_straight & (trips.routes.exit == NO_JUNCTION))
        aisles = trips.accesses.aisle[trips.starts[flows]]
        nodes = trips.nodes[[trips.starts[flows], trips.ends[flows]]]
        positions = rects[self.network.lines["axis"][aisles], nodes]
        for side in (-1, 1):
            overhangs = np.zeros(len(flows), OVERHANG)
            overhangs["segment"] = numbers[nodes[(side * positions).argmin(axis=0), np.arange(len(flows))]]
            overhangs["aisle"] = aisles
            overhangs["side"] = side
            overhangs["weight"] = 2 * weights[flows]
            self._overhangs.append(overhangs)

    def _needed_links(self, used: Indices) -> Indices:
        """Return the links in use, and as few others as keep the aisles connected."""
        links = self.network.links
        count = len(self.network.lines)
        is_needed = np.isin(links[0] * count + links[1], used.min(axis=0) * count + used.max(axis=0))
        is_needed |= links[1] < self.network.hall.given_count
        parts = np.arange(count)
        for link in np.argsort(~is_needed, kind="stable").tolist():
            first, second = parts[links[:, link]]
            is_needed[link] |= first != second
            parts[parts == second] = first
        return np.asarray(links[:, is_needed])


def _merged(records: Records, keys: Indices) -> Records:
    """Return the first record of each key, with the weights of all."""
    _, firsts, merged_into = np.unique(keys, return_index=True, return_inverse=True)
    merged: Records = records[firsts]
    merged["weight"] = np.bincount(merged_into, records["weight"])
    return merged
