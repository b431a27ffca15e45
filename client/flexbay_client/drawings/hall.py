"""A drawing with its floor and its docks, in its own coordinates, and the diagnostics of reading it."""

from collections.abc import Sequence
from pathlib import Path

from flexbay_client.catalogue.drawings import (
    BLOCK_CLIPPED,
    DOCK_WITHOUT_NAME,
    DRAWING_EMPTY,
    ENTITIES_UNREADABLE,
    HALL_FROM_WALLS,
    HALL_IS_WALLS,
    HALL_LAYER_MISSING,
    HALL_LINES_BEYOND,
    HALL_NOT_CLOSED,
    HALL_ROOMS_BESIDE,
    LABEL_CHANGED,
    LAYERS_HIDDEN,
    LAYERS_NOT_READ,
    MAPPED_LAYER_MISSING,
)
from flexbay_client.catalogue.template import Diagnostic, Template
from flexbay_client.drawing_terms import UNIT_CODES, DrawingMap, Role
from flexbay_client.drawings.docks import DrawnDock, docks_in
from flexbay_client.drawings.document import open_drawing
from flexbay_client.drawings.entities import Contents
from flexbay_client.drawings.floor import Floor, Objection, find_floor
from flexbay_client.drawings.layers import is_of_a_plan
from flexbay_client.drawings.naming import Labels
from flexbay_client.drawings.outlines import Outline
from flexbay_client.drawings.strokes import Stroke
from flexbay_client.tables.base.diagnostics import Diagnostics
from flexbay_client.tables.base.mapping import matches_pattern
from flexbay_common.words import abridged, quoted, shortened


class DrawnHall:
    """Raises InputError if the file cannot be read at all. If no hall is found, `floor` is None."""

    def __init__(self, path: Path, mapping: DrawingMap) -> None:
        self.source = str(path).encode(errors="replace").decode()
        self.mapping = mapping
        self.diagnostics = Diagnostics()
        document = open_drawing(path)
        self.contents = Contents(self.source, document, mapping)
        units = {code: unit for unit, code in UNIT_CODES.items()}
        self.unit = units.get(document.header.get("$INSUNITS", 0), "")
        self._check_layers()
        self.floor = self._find_floor()
        self.docks = self._find_docks(self.floor.outline) if self.floor else []

    def strokes(self, *roles: Role) -> list[Stroke]:
        return [stroke for stroke in self.contents.strokes if stroke.role in roles]

    def place(self, stroke: Stroke) -> str:
        return f"{self.source}, layer {shortened(stroke.layer)}, handle {stroke.handle}"

    def layers(self, role: Role | None) -> list[str]:
        return [layer for layer in self.contents.counts if self.contents.roles[layer] == role]

    def warn_of(self, strokes: Sequence[Stroke], template: Template) -> None:
        """Give one warning for all these strokes, if there are any."""
        self._warn_of_handles([stroke.handle for stroke in strokes], template)

    def _warn_of_handles(self, handles: Sequence[str], template: Template) -> None:
        if distinct := list(dict.fromkeys(handles)):
            noun = "handle" if len(distinct) == 1 else "handles"
            self.diagnostics.warn(template.at(f"{self.source}, {noun} {abridged(distinct)}"))

    def _check_layers(self) -> None:
        contents = self.contents
        for role, patterns in self.mapping.layers.items():
            for pattern in patterns:
                if any(matches_pattern(layer, pattern) for layer in contents.roles):
                    continue
                if contents.counts:
                    error = MAPPED_LAYER_MISSING.at(
                        self.source, layer=pattern, role=role, layers=quoted(contents.counts)
                    )
                else:
                    error = DRAWING_EMPTY.at(self.source, layer=pattern)
                self.diagnostics.error(error)
        unknown = [layer for layer in self.layers(None) if not is_of_a_plan(layer)]
        if unknown and not self.mapping.layers:
            self.diagnostics.warn(LAYERS_NOT_READ.at(self.source, layers=quoted(unknown)))
        if contents.hiding_layers:
            self.diagnostics.warn(LAYERS_HIDDEN.at(self.source, layers=quoted(contents.hiding_layers)))
        self._warn_of_handles(list(contents.clipped_handles), BLOCK_CLIPPED)
        if contents.unread:
            self.diagnostics.warn(ENTITIES_UNREADABLE.at(self.source, entities=abridged(contents.unread)))

    def _find_floor(self) -> Floor | None:
        found = find_floor(self.strokes(Role.FLOOR))
        if isinstance(found, Objection):
            self.diagnostics.error(self._error_of(found))
            return None
        if found.is_from_walls:
            layers = quoted(self.layers(Role.FLOOR))
            self.diagnostics.warn(HALL_FROM_WALLS.at(self.source, layers=layers))
        return found

    def _error_of(self, objection: Objection) -> Diagnostic:
        if objection.outline is not None:
            place = self.place(objection.outline.stroke)
            if objection.beside is not None:
                return HALL_ROOMS_BESIDE.at(place, handle=objection.beside.stroke.handle)
            return HALL_LINES_BEYOND.at(place) if objection.has_lines_beyond else HALL_IS_WALLS.at(place)
        if layers := self.layers(Role.FLOOR):
            return HALL_NOT_CLOSED.at(self.source, layers=quoted(layers))
        return HALL_LAYER_MISSING.at(self.source)

    def _find_docks(self, floor: Outline) -> list[DrawnDock]:
        left, bottom, right, top = floor.shape.bounds
        labels = Labels(self.contents.labels, Role.DOCKS)
        docks = docks_in(self.strokes(Role.DOCKS), labels, max(right - left, top - bottom))
        self._warn_of_handles([dock.handle for dock in docks if not dock.name], DOCK_WITHOUT_NAME)
        for dock in docks:
            if dock.written_as:
                place = f"{self.source}, handle {dock.handle}"
                self.diagnostics.warn(LABEL_CHANGED.at(place, written=dock.written_as, name=dock.name))
        return [dock for dock in docks if dock.name]
