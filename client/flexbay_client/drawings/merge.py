"""Puts a drawing's hall, and today's rectangles, into an instance."""

from collections.abc import Sequence
from typing import Any

from flexbay.v1 import Instance, ObstacleKind, Structure
from flexbay_client.drawing_terms import METRES, OBSTACLE, Frame, Role
from flexbay_client.drawings.hall import Blocked, DrawnHall
from flexbay_client.drawings.naming import Labels, Named, departments_in, one_line
from flexbay_client.drawings.outlines import containers
from flexbay_client.drawings.rectangles import Bounds, is_rectangle
from flexbay_client.drawings.scale import Evidence, settle_units
from flexbay_client.tables.base.diagnostics import TO_THE_MAP, Diagnostics, Place
from flexbay_client.tables.base.mapping import SKIP
from flexbay_client.tables.base.sheet import Sheet
from flexbay_client.tables.cells.names import Known, name_key
from flexbay_client.tables.rows.data_rows import abridged
from flexbay_common.words import hint

# A dock may lie this share of the hall's longer side beyond a wall.
DOCK_SLACK = 0.1


def _tidy(value: float) -> float:
    """Drop the noise of a change of unit or origin."""
    return short + 0.0 if abs((short := round(value, 4)) - value) < 1e-7 else round(value, 10)


class Supply:
    def __init__(self, hall: DrawnHall, instance: Instance, known: Known, diagnostics: Diagnostics) -> None:
        self.hall, self.instance, self.known, self.diagnostics = hall, instance, known, diagnostics
        self.departments = {each.name: each for each in instance.departments}
        self.renamed = {name_key(text): meaning for text, meaning in hall.mapping.names.items()}
        self.blocked, self.frame = list(hall.blocked), Frame()
        self.today: list[tuple[str, Named]] = []

    def run(self, bounds: Bounds) -> None:
        hall, floor = self.hall, self.instance.floor
        self._find_today()
        unit, table_unit = self._units()
        self.frame = self.diagnostics.drawing_frame = Frame(
            *bounds[:2], METRES[unit] / METRES[table_unit], unit
        )
        floor.width, floor.height = (self._box(bounds)[name] for name in ("width", "height"))
        floor.structure = floor.structure or Structure.STRUCTURE_FREE
        self._put_obstacles()
        self._put_docks()
        self._put_today()
        instance = self.instance
        aisles = sum(each.kind == ObstacleKind.OBSTACLE_KIND_AISLE for each in instance.obstacles)
        self.diagnostics.drawing_remarks += [
            f"in {unit}, for tables in {table_unit}; the floor's corner is at ({bounds[0]:z.12g},"
            f" {bounds[1]:z.12g})",
            f"obstacles: {len(instance.obstacles) - aisles}, aisles: {aisles}, docks: {len(instance.docks)},"
            f" departments placed: {len(instance.current_layout)} of {len(instance.departments)}",
        ]
        placed = {each.department for each in instance.current_layout}
        if hall.strokes(Role.DEPARTMENTS) and (
            absent := [repr(each) for each in self.departments if each not in placed]
        ):
            hall.diagnostics.plain_warning(
                hall.source,
                f"{abridged(absent)}: not in the drawing, so taken as new, to be placed at no cost",
            )

    def _find(self, text: str) -> str | None:
        meaning = self.renamed.get(name_key(text), text)
        if meaning in (SKIP, OBSTACLE) and name_key(text) in self.renamed:
            return "\0" + meaning
        found = self.known.places.matches(Sheet("", "", [[meaning]]).stored_cell(0, 0))
        name = self.known.places.names[found[0]] if len(found) == 1 else None
        return name if name in self.departments or name in self.known.copies else None

    def _find_today(self) -> None:
        hall, roles = self.hall, (Role.DEPARTMENTS, Role.FIXED)
        for text, meaning in hall.mapping.names.items():
            if not self._find(text):
                hall.diagnostics.plain_error(
                    hall.source,
                    f"the map takes {text!r} for {meaning!r}, which is no"
                    f" department{hint(meaning, self.departments)}",
                )
        shapes, left = departments_in(hall.strokes(*roles), Labels(hall.contents.labels, *roles), self._find)
        hall.warn_of(left, "on a layer of departments, but not closed, so left out")
        around, strangers = containers([each.outline for each in shapes]), []
        frames = {
            outer for each, outers in zip(shapes, around, strict=True) if each.names for outer in outers
        }
        copies = {name: list(own) for name, own in self.known.copies.items()}
        for index, each in enumerate(shapes):
            if each.names[1:]:
                cause = (
                    f"this outline holds the names {abridged([repr(name) for name in each.names])};"
                    " move a label out of it"
                )
                hall.diagnostics.plain_error(hall.place(each.outline.stroke), cause)
            elif each.names == ["\0" + OBSTACLE]:
                self._block(each)
            elif each.names and each.names != ["\0" + SKIP]:
                name = each.names[0]
                self.today.append((copies[name].pop(0) if copies.get(name) else name, each))
            elif (
                not each.names
                and index not in frames
                and not (set(around[index]) - frames or any(shapes[at].names for at in around[index]))
            ):
                strangers.append(each)
        self._settle(strangers)

    def _block(self, shape: Named) -> None:
        name = one_line(shape.texts[0]) if shape.texts else ""
        self.blocked.append(Blocked(name, shape.outline.shape.bounds, False, shape.outline.stroke))

    def _settle(self, strangers: Sequence[Named]) -> None:
        """What is no department stands in the way, unless it may be one that is misspelt."""
        hall, absent = self.hall, self.departments.keys() - {name for name, _ in self.today}
        kept = []
        for each in strangers:
            if doubt := next(((text, near) for text in each.texts[:5] if (near := hint(text, absent))), None):
                cause = (
                    f"unknown department {one_line(doubt[0])[:60]!r}{doubt[1]} {TO_THE_MAP},"
                    " under [drawing.names]"
                )
                hall.diagnostics.plain_error(hall.place(each.outline.stroke), cause)
            else:
                self._block(each)
                handle = f"handle {each.outline.stroke.handle}"
                kept.append(f"{one_line(each.texts[0])[:60]!r} ({handle})" if each.texts else handle)
        if kept:
            hall.diagnostics.plain_warning(
                hall.source, f"{abridged(kept)}: no department of the tables, so kept as an obstacle"
            )

    def _needed(self, name: str) -> float:
        department = self.departments.get(name)
        return (
            department and (max(department.area, default=0) or department.width * department.height)
        ) or 0.0

    def _units(self) -> tuple[str, str]:
        hall = self.hall
        matches = [
            each.outline.shape.envelope.area / need
            for name, each in self.today
            if (need := self._needed(name)) > 0
        ]
        fill = sum(map(self._needed, self.departments)) / (hall.outline.shape.area if hall.outline else 1)
        return settle_units(
            hall.source, (hall.unit, self.known.unit), hall.mapping, Evidence(matches, fill), hall.diagnostics
        )

    def _box(self, bounds: Bounds) -> dict[str, float]:
        frame, (left, bottom, right, top) = self.frame, bounds
        lengths = left - frame.x, bottom - frame.y, right - left, top - bottom
        return {
            name: _tidy(each * frame.scale)
            for name, each in zip(("x", "y", "width", "height"), lengths, strict=True)
        }

    def _emptied(self, name: str) -> Any:
        """Return a list of the instance, for the drawing to fill."""
        if messages := getattr(self.instance, name):
            self.hall.diagnostics.plain_warning(self.hall.source, f"it takes the place of the tables' {name}")
        for path in [each for each in self.diagnostics.origins if each.startswith(name)]:
            del self.diagnostics.origins[path]
        del messages[:]
        return messages

    def _add(self, name: str, place: str, /, **fields: object) -> None:
        messages = getattr(self.instance, name)
        self.diagnostics.origins[f"{name}[{len(messages)}]"] = Place(place)
        messages.add(**fields)

    def _put_obstacles(self) -> None:
        if not self.blocked or not self.hall.outline:
            return
        self._emptied("obstacles")
        limits, outside = self.hall.outline.shape.bounds, []
        for name, bounds, is_aisle, stroke in self.blocked:
            left, bottom = map(max, bounds[:2], limits[:2])
            right, top = map(min, bounds[2:], limits[2:])
            box = self._box((left, bottom, right, top))
            if min(box["width"], box["height"]) <= 0:
                outside.append(stroke)
                continue
            kind, planned = (
                "OBSTACLE_KIND_AISLE" if is_aisle else None,
                bool(stroke.tag and stroke.tag.is_planned),
            )
            self._add("obstacles", self.hall.place(stroke), name=name, kind=kind, planned=planned, **box)
        self.hall.warn_of(outside, "outside the hall, so left out")

    def _put_docks(self) -> None:
        hall, floor = self.hall, self.instance.floor
        if docks := [each for each in hall.docks if not self._find(each[0])]:
            self._emptied("docks")
        for name, point, handle in docks:
            box, place = (
                self._box((*point, *point)),
                f"{hall.source}, handle {handle}" if handle else hall.source,
            )
            x, y = min(max(box["x"], 0), floor.width), min(max(box["y"], 0), floor.height)
            if abs(x - box["x"]) + abs(y - box["y"]) > DOCK_SLACK * max(floor.width, floor.height):
                hall.diagnostics.plain_warning(
                    place, f"the dock {name!r} lies far outside the hall, and is put on its nearest wall"
                )
            self._add("docks", place, name=name, x=x, y=y)

    def _put_today(self) -> None:
        hall, boxes = self.hall, dict[str, dict[str, float]]()
        if self.today:
            self._emptied("current_layout")
        for name, ((shape, stroke, _), _, _) in self.today:
            box, place = self._box(shape.bounds), hall.place(stroke)
            if stroke.role == Role.FIXED and name in self.departments:
                self.departments[name].fixed = True
            if boxes.get(name) != box:
                boxes[name] = box
                self._add("current_layout", place, department=name, **box)
                if not is_rectangle(shape):
                    hall.diagnostics.plain_warning(
                        place, f"{name!r} is no upright rectangle, so its bounding box is used"
                    )
        small = [
            f"{name!r} ({area:.4g} of {need:.4g})"
            for name, box in boxes.items()
            if (own := self.departments.get(name)) and not own.fixed
            if (area := box["width"] * box["height"])
            < 0.999 * (need := own.area[0] if own.area else self._needed(name))
        ]
        if small:
            hall.diagnostics.plain_warning(
                hall.source,
                f"{abridged(small)}: drawn with less area than the tables give, so each must be moved",
            )


def supply(hall: DrawnHall, instance: Instance | None, known: Known | None, diagnostics: Diagnostics) -> bool:
    """Add the drawing, and what was found in it. Return whether the instance is whole now."""
    diagnostics.drawing_file, diagnostics.drawing_layers = (
        hall.source,
        {role: hall.layers(role) for role in (*Role, None)},
    )
    if instance is not None and known is not None and hall.outline is not None:
        Supply(hall, instance, known, diagnostics).run(hall.outline.shape.bounds)
    diagnostics.errors += hall.diagnostics.errors
    diagnostics.warnings += hall.diagnostics.warnings
    return instance is not None and not hall.diagnostics.errors
