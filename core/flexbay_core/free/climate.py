"""The way of a cycle from hot and lenient to cold and strict."""

from flexbay_core.free.annealing import Climate

HOT, COLD = Climate(0.6, 0.75, 0.1, 6.0), Climate(0.004, 80.0, 4.0, 0.015)
GRUDGE_PACE = 0.055
# Beyond this many departments, their flows press them together harder, and they take longer to sort out.
USUAL_SIZE = 30


def crowding(departments: int) -> float:
    return max(departments / USUAL_SIZE, 1.0)


def climate_at(share: float, loose: int, scale: float = 1.0, strictness: float = 1.0) -> Climate:
    """Return the climate at this share of the way, for this many loose departments.

    `scale` is a factor on `Units.cost`, and `strictness` one on the prices. Prices end the same in any case.
    """
    temperature, area, depth, tolerated = (
        hot * (cold / hot) ** share for hot, cold in zip(HOT, COLD, strict=True)
    )
    price = crowding(loose) * (scale * strictness) ** (1 - share)
    return Climate(float(temperature * scale), float(area * price), float(depth * price), float(tolerated))
