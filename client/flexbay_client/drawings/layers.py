"""What each layer holds: as the map says, or as its name does."""

import fnmatch
import re

from flexbay_client.drawing_terms import PLAN_LAYER, DrawingMap, Role
from flexbay_client.tables.base.vocabulary import mentions


def is_matched(layer: str, pattern: str) -> bool:
    return fnmatch.fnmatchcase(layer.casefold(), pattern.casefold().replace("[", "[[]"))


def is_of_a_plan(layer: str) -> bool:
    return bool(re.fullmatch(PLAN_LAYER, layer))


def role_of(layer: str, mapping: DrawingMap) -> Role | None:
    for role in Role:
        if any(is_matched(layer, pattern) for pattern in mapping.layers.get(role, ())):
            return role
    # A layer of an external reference has that file's name before its own.
    own = re.split(r"\||\$\d+\$", layer)[-1]
    if is_of_a_plan(own) or mentions(own, "layer_other"):
        return None
    hinted = next((role for role in Role if mentions(own, f"layer_{role}")), None)
    return None if hinted in mapping.layers else hinted
