"""The aisles that a plan lays, as the outputs list and draw them."""

from collections.abc import Sequence
from typing import NamedTuple

from flexbay.v1 import NewAisle, Obstacle, ObstacleKind, Solution
from flexbay_client.reports.formatting import new_aisle_name, rectangle_text


class ListedAisle(NamedTuple):
    name: str
    place: str
    length: float
    cost: float
    # The amount of its busiest stretch in any period.
    peak_traffic: float


def listed_aisles(solution: Solution) -> list[ListedAisle]:
    lengths = [max(aisle.width, aisle.height) for aisle in solution.layout.aisles]
    peaks = [0.0] * len(lengths)
    for plan in solution.periods:
        for stretch in plan.stretches:
            if stretch.HasField("new_aisle_index"):
                peaks[stretch.new_aisle_index] = max(peaks[stretch.new_aisle_index], stretch.amount)
    cost_per_length = solution.cost.aisles / (sum(lengths) or 1)
    return [
        ListedAisle(
            name=new_aisle_name(index),
            place=rectangle_text(aisle),
            length=lengths[index],
            cost=cost_per_length * lengths[index],
            peak_traffic=peaks[index],
        )
        for index, aisle in enumerate(solution.layout.aisles)
    ]


def as_obstacles(aisles: Sequence[NewAisle]) -> list[Obstacle]:
    """Return the new aisles as a plant would state them, with their names."""
    return [
        Obstacle(
            name=new_aisle_name(index),
            x=aisle.x,
            y=aisle.y,
            width=aisle.width,
            height=aisle.height,
            kind=ObstacleKind.OBSTACLE_KIND_AISLE,
            planned=True,
        )
        for index, aisle in enumerate(aisles)
    ]
