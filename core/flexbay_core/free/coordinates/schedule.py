"""The cooling schedule of the coordinates engine."""

from flexbay_core.free.coordinates.tuning import COLD, HOT, USUAL_DEPARTMENT_COUNT, Conditions


def crowding(department_count: int) -> float:
    """Return how many times more departments there are than usual, but at least 1."""
    return max(department_count / USUAL_DEPARTMENT_COUNT, 1.0)


def conditions_at(
    fraction: float, active_count: int, temperature_factor: float, penalty_factor: float
) -> Conditions:
    """Return the conditions at a fraction of the schedule.

    Whatever the factors are, the penalties end alike.
    """
    usual = Conditions(*(hot * (cold / hot) ** fraction for hot, cold in zip(HOT, COLD, strict=True)))
    penalty = crowding(active_count) * (temperature_factor * penalty_factor) ** (1 - fraction)
    return Conditions(
        temperature=float(usual.temperature * temperature_factor),
        area_penalty=float(usual.area_penalty * penalty),
        depth_penalty=float(usual.depth_penalty * penalty),
        tolerated_violation=float(usual.tolerated_violation),
    )
