"""All kinds of rule."""

from collections.abc import Callable

import numpy as np

from flexbay_core.rules.adjacent import ADJACENT
from flexbay_core.rules.definition import RuleDefinition
from flexbay_core.rules.inside_zone import INSIDE_ZONE
from flexbay_core.rules.min_distance import MIN_DISTANCE
from flexbay_core.rules.touch_aisle import TOUCH_AISLE
from flexbay_core.rules.touch_wall import TOUCH_WALL
from flexbay_core.runtime.arrays import Mask, Records

DEFINITIONS: dict[int, RuleDefinition] = {
    definition.kind: definition
    for definition in (
        TOUCH_WALL,
        INSIDE_ZONE,
        ADJACENT,
        MIN_DISTANCE,
        TOUCH_AISLE,
    )
}


def rules_that(rules: Records, condition: Callable[[RuleDefinition], bool]) -> Mask:
    """Return which RULE records are of a kind that meets the condition."""
    kinds = [kind for kind, definition in DEFINITIONS.items() if condition(definition)]
    return np.isin(rules["kind"], kinds)
