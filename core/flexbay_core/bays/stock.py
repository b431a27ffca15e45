"""A stock of good rows for each period, from which dynamic programming can put a layout together.

Where moving is cheap, the periods hardly depend on each other. Short cycles that ignore the cost of moves
then meet many more good rows than long ones, in which each period holds its neighbours in place.
"""

import numpy as np

from flexbay_core.bays.recombination import distinct_rows, surveyed
from flexbay_core.model.plant import Plant
from flexbay_core.runtime.arrays import Array

# The most rows for a period, and the most rows × periods × departments.
MOST_ROWS, MOST_PLACES = 64, 4000


def stock_size(plant: Plant) -> int:
    """The bays of a layout all run the same way, so rows of either direction could not be mixed."""
    return 0 if plant.directions == 3 else min(MOST_ROWS, MOST_PLACES // plant.spaces.size)


def stocked(plant: Plant, stock: Array, layouts: Array, minute_prices: Array) -> Array:
    """Return layouts that hold, of both, each period's distinct rows with the least handling cost."""
    layouts = np.concatenate([stock, layouts]) if len(stock) else layouts
    kept = np.array(layouts[: stock_size(plant)])
    for period in range(layouts.shape[1] if len(kept) else 0):
        stage = surveyed(plant, period, distinct_rows(layouts[:, period]), minute_prices)
        kept[:, period] = stage.rows[np.resize(np.argsort(stage.costs, kind="stable"), len(kept))]
    return kept


def with_free_moves(plant: Plant) -> Plant:
    spaces = plant.spaces.copy()
    spaces["move_fixed_cost"] = spaces["move_distance_cost"] = 0
    spaces.flags.writeable = False
    return plant._replace(spaces=spaces)
