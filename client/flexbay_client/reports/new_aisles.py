"""The aisles that a plan lays, as the outputs list and draw them."""

from collections.abc import Sequence
from typing import NamedTuple

from flexbay.v1 import NewAisle, Obstacle, ObstacleKind, Solution, Stretch
from flexbay_client.reports.formatting import new_aisle_name, rectangle_text

# Lengths below this share of an aisle's width are rounding errors.
TOLERANCE = 1e-4


class ListedAisle(NamedTuple):
    name: str
    place: str
    length: float
    cost: float
    # The amount of the busiest stretch along it or across it, in any period.
    peak_traffic: float


def listed_aisles(solution: Solution) -> list[ListedAisle]:
    lengths = [max(aisle.width, aisle.height) for aisle in solution.layout.aisles]
    cost_per_length = solution.cost.aisles / (sum(lengths) or 1)
    return [
        ListedAisle(
            name=new_aisle_name(index),
            place=rectangle_text(aisle),
            length=lengths[index],
            cost=cost_per_length * lengths[index],
            peak_traffic=_peak_traffic(solution, index),
        )
        for index, aisle in enumerate(solution.layout.aisles)
    ]


def _peak_traffic(solution: Solution, index: int) -> float:
    aisle = solution.layout.aisles[index]
    peak = 0.0
    for plan in solution.periods:
        for stretch in plan.stretches:
            if stretch.amount > peak and _uses(stretch, index, aisle):
                peak = stretch.amount
    return peak


def _uses(stretch: Stretch, index: int, aisle: NewAisle) -> bool:
    """Loads between two doors that face each other cross an aisle, and never follow its centre line."""
    if stretch.HasField("new_aisle_index"):
        return stretch.new_aisle_index == index
    if stretch.HasField("obstacle_index"):
        return False
    along_x = min(stretch.end_x, aisle.x + aisle.width) - max(stretch.x, aisle.x)
    along_y = min(stretch.end_y, aisle.y + aisle.height) - max(stretch.y, aisle.y)
    tolerance = TOLERANCE * min(aisle.width, aisle.height)
    return min(along_x, along_y) >= -tolerance and max(along_x, along_y) > tolerance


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
