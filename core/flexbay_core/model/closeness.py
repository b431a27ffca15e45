"""The rated pairs of a relationship chart, period by period."""

import numpy as np

from flexbay.v1 import Closeness, Instance, Rating
from flexbay_core.model.data import WEIGHTED_PAIR, DepartmentTable
from flexbay_core.runtime.arrays import Records

RATING_WEIGHTS = {
    Rating.RATING_A: 10.0,
    Rating.RATING_E: 5.0,
    Rating.RATING_I: 2.0,
    Rating.RATING_O: 1.0,
    Rating.RATING_U: 0.0,
    Rating.RATING_X: -10.0,
}


def _weight(pair: Closeness) -> float:
    return pair.weight if pair.HasField("weight") else RATING_WEIGHTS[pair.rating]


def rated_pair_records(instance: Instance, areas: DepartmentTable) -> Records:
    """Return a WEIGHTED_PAIR for each rating, in each period in which both departments are present."""
    numbers = {department.name: index for index, department in enumerate(instance.departments)}
    ratings = np.zeros(len(instance.closeness), WEIGHTED_PAIR)
    ratings["first"] = [numbers[pair.department] for pair in instance.closeness]
    ratings["second"] = [numbers[pair.other_department] for pair in instance.closeness]
    ratings["weight"] = [_weight(pair) for pair in instance.closeness]
    # A pair that should be far apart costs nothing at the largest distance, and never less than that.
    ratings["base"] = np.maximum(-ratings["weight"], 0) * (instance.floor.width + instance.floor.height)
    are_present = (areas[:, ratings["first"]] > 0) & (areas[:, ratings["second"]] > 0)
    periods, chosen = np.nonzero(are_present & (ratings["weight"] != 0))
    pairs: Records = ratings[chosen]
    pairs["period"] = periods
    return pairs
