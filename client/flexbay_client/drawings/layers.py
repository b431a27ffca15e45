"""What each layer holds: as the map says, or as its name does. And which layers are hidden."""

import re

from ezdxf.document import Drawing

from flexbay_client.drawing_terms import APPLICATION, CURRENT_LAYER, PLAN_LAYER, DrawingMap, Role
from flexbay_client.drawings.texts import decoded
from flexbay_client.tables.base.mapping import matches_pattern
from flexbay_client.tables.base.vocabulary import mentions


def is_of_a_plan(layer: str) -> bool:
    return bool(re.fullmatch(PLAN_LAYER, layer))


def _mapped_role(layer: str, mapping: DrawingMap) -> Role | None:
    for role in Role:
        if any(matches_pattern(layer, pattern) for pattern in mapping.layers.get(role, ())):
            return role
    return None


def role_of(layer: str, mapping: DrawingMap) -> Role | None:
    if role := _mapped_role(layer, mapping):
        return role
    # A layer of an external reference has that file's name before its own.
    name = re.split(r"\||\$\d+\$", layer)[-1]
    if is_of_a_plan(name) or mentions(name, "layer_other"):
        return None
    hinted = next((role for role in Role if mentions(name, f"layer_{role}")), None)
    return None if hinted in mapping.layers else hinted


class Visibility:
    """A layer that the map names counts as shown.

    So does the current layout that flexbay has switched off.
    """

    def __init__(self, document: Drawing, mapping: DrawingMap) -> None:
        self._frozen: set[str] = set()
        self._off: set[str] = set()
        for layer in document.layers:
            name = decoded(layer.dxf.name)
            is_our_own = name == CURRENT_LAYER and APPLICATION in document.appids and role_of(name, mapping)
            if _mapped_role(name, mapping) or is_our_own:
                continue
            if layer.is_frozen():
                self._frozen.add(name.casefold())
            if layer.is_off():
                self._off.add(name.casefold())

    def is_frozen(self, layer: str) -> bool:
        return layer.casefold() in self._frozen

    def is_hidden(self, layer: str) -> bool:
        return self.is_frozen(layer) or layer.casefold() in self._off
