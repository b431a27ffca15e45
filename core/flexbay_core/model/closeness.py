"""A relationship chart: its faults, and its pairs period by period."""

import math

import numpy as np

from flexbay.v1 import Closeness, Instance, Rating
from flexbay_core.model.faults import LARGEST, Faults
from flexbay_core.model.plant import TIE
from flexbay_core.runtime.arrays import Array

WEIGHTS = {
    Rating.RATING_A: 10.0,
    Rating.RATING_E: 5.0,
    Rating.RATING_I: 2.0,
    Rating.RATING_O: 1.0,
    Rating.RATING_U: 0.0,
    Rating.RATING_X: -10.0,
}


def check_closeness(instance: Instance, faults: Faults) -> None:
    names = {department.name for department in instance.departments}
    for index, pair in enumerate(instance.closeness):
        field = f"closeness[{index}]"
        for end in ("department", "other_department"):
            if getattr(pair, end) not in names:
                faults.unknown(f"{field}.{end}", "department", getattr(pair, end), names)
        if pair.department == pair.other_department:
            faults.add(f"{field}.other_department", "must differ from department")
        faults.choice(f"{field}.rating", pair.rating, Rating)
        if not pair.rating and not pair.HasField("weight"):
            faults.add(f"{field}.rating", "is missing; give one of A, E, I, O, U and X, or a weight")
        if not math.isfinite(pair.weight) or abs(pair.weight) > LARGEST:
            faults.add(
                f"{field}.weight", f"must lie between {-LARGEST:g} and {LARGEST:g}, not {pair.weight:g}"
            )


def _weight(pair: Closeness) -> float:
    return pair.weight if pair.HasField("weight") else WEIGHTS[pair.rating]


def ties_of(instance: Instance, area: Array) -> Array:
    """Return the TIEs of a valid instance, given its [period, department] areas."""
    number = {department.name: index for index, department in enumerate(instance.departments)}
    rated = np.array(
        [
            (0, number[each.department], number[each.other_department], _weight(each), 0)
            for each in instance.closeness
        ],
        TIE,
    )
    rated["base"] = np.maximum(-rated["weight"], 0) * (instance.floor.width + instance.floor.height)
    period, pair = np.nonzero(
        (area[:, rated["one"]] > 0) & (area[:, rated["two"]] > 0) & (rated["weight"] != 0)
    )
    ties: Array = rated[pair]
    ties["period"] = period
    return ties
