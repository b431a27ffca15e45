"""Matches the outlines on the departments' layers with the departments of the tables."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from flexbay_client.catalogue.drawings import (
    LABEL_BESIDE_OUTLINE,
    LABEL_BETWEEN_OUTLINES,
    LABEL_CHANGED,
    LABEL_UNKNOWN,
    MAPPED_DEPARTMENT_UNKNOWN,
    OUTLINE_KEPT_AS_OBSTACLE,
    OUTLINE_WITH_SEVERAL_NAMES,
    SHAPE_NOT_CLOSED,
)
from flexbay_client.drawing_terms import OBSTACLE, Role
from flexbay_client.drawings.bands import with_edges_of_bands
from flexbay_client.drawings.hall import DrawnHall
from flexbay_client.drawings.labels_beside import labels_beside
from flexbay_client.drawings.naming import Labels, NamedOutline, departments_in, one_line
from flexbay_client.drawings.obstacles import DrawnObstacle
from flexbay_client.drawings.outlines import Outline, containers
from flexbay_client.tables.base.mapping import SKIP
from flexbay_client.tables.base.sheet import Sheet
from flexbay_client.tables.cells.names import name_key
from flexbay_client.tables.reader import TableNames
from flexbay_common.words import abridged, nearest, quoted, shortened, suggestion

# What a map may take a label for besides a department. No department can have such a name.
_SKIPPED = "\0" + SKIP
_OBSTACLE = "\0" + OBSTACLE


class DrawnDepartment(NamedTuple):
    name: str
    outline: Outline


class DrawnLayout:
    """`departments` are the outlines that have a department's name. The others are `obstacles`."""

    def __init__(self, hall: DrawnHall, department_names: Collection[str], tables: TableNames) -> None:
        self.departments: list[DrawnDepartment] = []
        self.obstacles: list[DrawnObstacle] = []
        self._hall = hall
        self._department_names = department_names
        self._tables = tables
        self._mapped = {name_key(text): meaning for text, meaning in hall.mapping.names.items()}
        self._check_map()
        self._match_outlines()

    def meaning_of(self, text: str) -> str | None:
        """Return the department that a label names, or what else the map takes it for."""
        mapped = self._mapped.get(name_key(text))
        if mapped in (SKIP, OBSTACLE):
            return _SKIPPED if mapped == SKIP else _OBSTACLE
        places = self._tables.places
        found = places.matches(Sheet("", "", [[text if mapped is None else mapped]]).stored_cell(0, 0))
        name = places.names[found[0]] if len(found) == 1 else None
        return name if name in self._department_names or name in self._tables.identical_machines else None

    def _check_map(self) -> None:
        hall = self._hall
        for text, meaning in hall.mapping.names.items():
            if not self.meaning_of(text):
                nearest_name = suggestion(meaning, self._department_names)
                hall.diagnostics.error(
                    MAPPED_DEPARTMENT_UNKNOWN.at(
                        hall.source, label=text, name=meaning, suggestion=nearest_name
                    )
                )

    def _named_outlines(self) -> list[NamedOutline]:
        hall = self._hall
        roles = Role.DEPARTMENTS, Role.FIXED
        labels = Labels(hall.contents.labels, *roles)
        shapes, loose = departments_in(with_edges_of_bands(hall.strokes(*roles)), labels, self.meaning_of)
        hall.warn_of(loose, SHAPE_NOT_CLOSED)
        for shape in shapes:
            if shape.written_as:
                place = hall.place(shape.outline.stroke)
                name = shortened(one_line(shape.texts[0]))
                hall.diagnostics.warn(LABEL_CHANGED.at(place, written=shape.written_as, name=name))
        self._name_from_beside(shapes, labels)
        return shapes

    def _name_from_beside(self, shapes: list[NamedOutline], labels: Labels) -> None:
        hall = self._hall
        may_repeat = {*self._tables.identical_machines, _SKIPPED, _OBSTACLE}
        placed = {name for shape in shapes for name in shape.names} - may_repeat
        settled, doubtful = labels_beside(shapes, labels.all, self.meaning_of, placed)
        for index, beside in settled.items():
            shapes[index] = shapes[index]._replace(texts=[beside.label.text], names=beside.names)
        if settled:
            texts = quoted(one_line(beside.label.text) for beside in settled.values())
            hall.diagnostics.warn(LABEL_BESIDE_OUTLINE.at(hall.source, labels=texts))
        if doubtful:
            texts = quoted(one_line(beside.label.text) for beside in doubtful)
            hall.diagnostics.error(LABEL_BETWEEN_OUTLINES.at(hall.source, labels=texts))

    def _match_outlines(self) -> None:
        hall = self._hall
        shapes = self._named_outlines()
        around = containers([shape.outline for shape in shapes])
        # A frame is an outline around some departments.
        frames = {
            outer for shape, outers in zip(shapes, around, strict=True) if shape.names for outer in outers
        }
        unplaced_machines = {
            name: list(machines) for name, machines in self._tables.identical_machines.items()
        }
        unknown = []
        for index, shape in enumerate(shapes):
            if len(shape.names) > 1:
                names = quoted(name.lstrip("\0") for name in shape.names)
                hall.diagnostics.error(
                    OUTLINE_WITH_SEVERAL_NAMES.at(hall.place(shape.outline.stroke), names=names)
                )
            elif not shape.names:
                is_detail = any(outer not in frames or shapes[outer].names for outer in around[index])
                if index not in frames and not is_detail:
                    unknown.append(shape)
            elif shape.names[0] == _OBSTACLE:
                self._add_obstacle(shape)
            elif shape.names[0] != _SKIPPED:
                machines = unplaced_machines.get(shape.names[0])
                name = machines.pop(0) if machines else shape.names[0]
                self.departments.append(DrawnDepartment(name, shape.outline))
        self._keep_as_obstacles(unknown)

    def _add_obstacle(self, shape: NamedOutline) -> None:
        name = one_line(shape.texts[0]) if shape.texts else ""
        self.obstacles.append(DrawnObstacle(name, shape.outline.shape.bounds, False, shape.outline.stroke))

    def _keep_as_obstacles(self, shapes: Sequence[NamedOutline]) -> None:
        """What is no department stands in the way, unless it may be a department that is misspelt."""
        hall = self._hall
        absent = set(self._department_names) - {department.name for department in self.departments}
        kept = []
        for shape in shapes:
            stroke = shape.outline.stroke
            if misspelt := next((text for text in shape.texts[:5] if nearest(text, absent)), None):
                label = shortened(one_line(misspelt))
                hall.diagnostics.error(
                    LABEL_UNKNOWN.at(hall.place(stroke), label=label, name=nearest(misspelt, absent))
                )
                continue
            self._add_obstacle(shape)
            handle = f"handle {stroke.handle}"
            kept.append(f"{shortened(one_line(shape.texts[0]))!r} ({handle})" if shape.texts else handle)
        if kept:
            hall.diagnostics.warn(OUTLINE_KEPT_AS_OBSTACLE.at(hall.source, outlines=abridged(kept)))
