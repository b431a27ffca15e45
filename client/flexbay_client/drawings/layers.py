"""What each layer holds: as the map says, or as its name does."""

import re

from flexbay_client.drawing_terms import PLAN_LAYER, DrawingMap, Role
from flexbay_client.tables.base.mapping import matches_pattern
from flexbay_client.tables.base.vocabulary import mentions


def is_of_a_plan(layer: str) -> bool:
    return bool(re.fullmatch(PLAN_LAYER, layer))


def role_of(layer: str, mapping: DrawingMap) -> Role | None:
    for role in Role:
        if any(matches_pattern(layer, pattern) for pattern in mapping.layers.get(role, ())):
            return role
    # A layer of an external reference has that file's name before its own.
    name = re.split(r"\||\$\d+\$", layer)[-1]
    if is_of_a_plan(name) or mentions(name, "layer_other"):
        return None
    hinted = next((role for role in Role if mentions(name, f"layer_{role}")), None)
    return None if hinted in mapping.layers else hinted
