"""Floor plans to scale, in SVG."""

import textwrap
from collections.abc import Sequence
from xml.etree.ElementTree import Element

from flexbay.v1 import (
    Assignment,
    Distance,
    Instance,
    NewAisle,
    Obstacle,
    ObstacleKind,
    PeriodPlan,
    Placement,
    Rule,
    RuleKind,
    Stretch,
)
from flexbay_client.reports.formatting import amount_text, plain
from flexbay_client.reports.new_aisles import as_obstacles
from flexbay_client.reports.pictures import svg
from flexbay_client.reports.pictures.door_marks import DoorMark, door_marks
from flexbay_client.reports.units import UnitLabels
from flexbay_client.structures import has_doors, may_lay_aisles

MAX_ARROWS = 24
SOLID = "#9aa5b1"
AISLE = "#fbf3cf"
NEW_AISLE = "#ffd08a"
ORIGIN = "#a61b1b"


def legend_sentences(instance: Instance) -> list[str]:
    """Return the lines that explain the marks."""
    if instance.floor.distance in (Distance.DISTANCE_AISLES, Distance.DISTANCE_DOORS):
        marks = ["Blue lines are as wide as their traffic."]
    else:
        marks = ["Arrows show the largest flows, by width."]
    are_aisles = [obstacle.kind == ObstacleKind.OBSTACLE_KIND_AISLE for obstacle in instance.obstacles]
    if not all(are_aisles):
        marks.append("Grey: obstacles.")
    if any(are_aisles):
        marks.append("Yellow: aisles.")
    if any(department.fixed for department in instance.departments):
        marks.append("A heavy outline: fixed.")
    if instance.docks:
        marks.append("Circles: docks.")
    lines = [
        "A dark corner marks a department that has moved, and a red dotted line leads from its old outline.",
        " ".join(marks),
    ]
    if may_lay_aisles(instance):
        lines.append("Orange: new aisles. White bars: doors.")
    elif has_doors(instance):
        lines.append("White bars: doors.")
    return lines


class FloorPlan:
    """Draws the periods of one plan at one scale, in steady colours.

    A point is a complex number of pixels.
    """

    def __init__(
        self, instance: Instance, periods: Sequence[PeriodPlan], width: float, height: float
    ) -> None:
        self.instance = instance
        self.units = UnitLabels.of(instance)
        self.scale = min(width / instance.floor.width, height / instance.floor.height)
        self.width, self.height = instance.floor.width * self.scale, instance.floor.height * self.scale
        # The room that the drawing needs around the floor.
        self.border = 26 if instance.docks else 2
        self._fills = {
            department.name: svg.area_colour(index) for index, department in enumerate(instance.departments)
        }
        self._fixed = {department.name for department in instance.departments if department.fixed}
        self._strokes = {device.name: svg.line_colour(index) for index, device in enumerate(instance.devices)}
        self._largest = max((flow.amount for plan in periods for flow in plan.assignments), default=0) or 1
        self._busiest = (
            max((stretch.amount for plan in periods for stretch in plan.stretches), default=0) or 1
        )

    def draw(
        self,
        parent: Element,
        plan: PeriodPlan,
        left: float,
        top: float,
        before: Sequence[Placement] = (),
        new_aisles: Sequence[NewAisle] = (),
    ) -> None:
        """`before` is where the departments stood before the plan's moves."""
        left = left + self.border
        top = top + self.border
        group = svg.add(parent, "g", transform=f"translate({left:.1f} {top:.1f})")
        svg.add(
            group,
            "rect",
            width=self.width,
            height=self.height,
            fill="#f5f7fa",
            stroke=svg.INK,
            stroke_width=2,
        )
        laid = as_obstacles(new_aisles)
        for aisle in laid:
            box = self._box(group, aisle, fill=NEW_AISLE, class_="new-aisle")
            svg.add(box, "title", f"{aisle.name}: {self._size(aisle)}")
        for obstacle in sorted(self.instance.obstacles, key=lambda obstacle: -obstacle.kind):
            self._obstacle(group, obstacle)
        for obstacle in (*self.instance.obstacles, *laid):
            self._obstacle_name(group, obstacle)
        moved = {move.department for move in plan.moves}
        for placement in plan.placements:
            self._department(group, placement, placement.department in moved)
        centres = {placement.department: self._centre(placement) for placement in plan.placements}
        centres |= {dock.name: self._point(dock.x, dock.y) for dock in self.instance.docks}
        for rule in self.instance.rules:
            if rule.kind == RuleKind.RULE_KIND_INSIDE_ZONE:
                self._box(group, rule, fill="none", stroke=svg.INK, stroke_dasharray="7 5", class_="zone")
                corner = self._point(rule.x, rule.y)
                svg.write(
                    group, f"Zone of {rule.department}", corner.real + 4, corner.imag - 4, 10, fill=svg.MUTED
                )
        for old in before:
            if old.department in moved and old.department in centres:
                self._origin(group, old, centres[old.department])
        arrows = svg.add(group, "g", class_="flows", opacity=0.6)
        for stretch in plan.stretches:
            self._stretch(arrows, stretch)
        largest = [] if plan.stretches else sorted(plan.assignments, key=lambda flow: -flow.amount)
        for flow in largest[: max(MAX_ARROWS, len(plan.placements) // 2)]:
            self._arrow(arrows, flow, centres[flow.source], centres[flow.target])
        for mark in door_marks(self.instance, plan):
            self._door(group, mark)
        for placement in plan.placements:
            self._label(group, placement)
        for dock in self.instance.docks:
            self._dock(group, dock.name, centres[dock.name])

    def _box(
        self, group: Element, rectangle: Placement | Rule | Obstacle | DoorMark, **style: str | float
    ) -> Element:
        corner = self._point(rectangle.x, rectangle.y + rectangle.height)
        size = {"width": rectangle.width * self.scale, "height": rectangle.height * self.scale}
        return svg.add(group, "rect", None, x=corner.real, y=corner.imag, **size, **style)

    def _size(self, rectangle: Placement | Obstacle) -> str:
        return self.units.length(f"{rectangle.width:.4g} × {rectangle.height:.4g}")

    def _obstacle(self, group: Element, obstacle: Obstacle) -> None:
        is_aisle = obstacle.kind == ObstacleKind.OBSTACLE_KIND_AISLE
        width, height = obstacle.width * self.scale, obstacle.height * self.scale
        # A small pillar would be hard to see in grey.
        solid = SOLID if max(width, height) > 12 else svg.INK
        fill = AISLE if is_aisle else solid
        box = self._box(group, obstacle, fill=fill, class_="aisle" if is_aisle else "obstacle")
        svg.add(
            box, "title", f"{obstacle.name or 'Obstacle'}: {self.units.size(obstacle.width, obstacle.height)}"
        )

    def _obstacle_name(self, group: Element, obstacle: Obstacle) -> None:
        name = obstacle.name
        width = obstacle.width * self.scale
        height = obstacle.height * self.scale
        short, long = sorted((width, height))
        length = 7 * len(name)
        if not name or short < 11 or long <= length:
            return
        centre = self._centre(obstacle)
        is_upright = width < length
        x = 0.0
        y = 4.0
        if obstacle.kind == ObstacleKind.OBSTACLE_KIND_AISLE:
            # Off the middle, where other aisles cross and the traffic runs.
            is_upright = width < height
            x = (length - long) / 4
            y = min(11 - short / 2, 4)
        transform = f"translate({centre.real:.1f} {centre.imag:.1f}) rotate({-90 if is_upright else 0})"
        svg.write(group, name, x, y, 11, text_anchor="middle", font_style="italic", transform=transform)

    def _door(self, group: Element, mark: DoorMark) -> None:
        box = self._box(group, mark, fill="white", stroke=svg.INK, class_="door")
        svg.add(box, "title", f"Door of {mark.door.department}: {amount_text(mark.door.amount)}")

    def _origin(self, group: Element, old: Placement, end: complex) -> None:
        marks = svg.add(group, "g", class_="origin", stroke=ORIGIN, pointer_events="none")
        start = self._centre(old)
        self._box(marks, old, fill="none", stroke_dasharray="4 4", opacity=0.45)
        ends = {"x1": start.real, "y1": start.imag, "x2": end.real, "y2": end.imag}
        svg.add(marks, "line", None, stroke_width=1.6, stroke_dasharray="1 4", stroke_linecap="round", **ends)
        svg.add(marks, "circle", cx=start.real, cy=start.imag, r=2.5, fill=ORIGIN)

    def _dock(self, group: Element, name: str, at: complex) -> None:
        svg.add(
            group,
            "circle",
            cx=at.real,
            cy=at.imag,
            r=6,
            fill="white",
            stroke=svg.INK,
            stroke_width=3,
            class_="dock",
        )
        # The name runs along the nearest wall, on its outer side, where it covers no department's.
        walls = (
            (at.real, -1, -90),
            (self.width - at.real, 1, 90),
            (at.imag, -1j, 0),
            (self.height - at.imag, 1j, 0),
        )
        _, outwards, turn = min(walls, key=lambda wall: wall[0])
        half = len(name) * 12 * svg.CHARACTER_WIDTH / 2
        place = at + 15 * outwards
        x = place.real if turn else min(max(place.real, half), self.width - half)
        y = min(max(place.imag, half), self.height - half) if turn else place.imag
        transform = f"translate({x:.1f} {y:.1f}) rotate({turn})"
        svg.write(group, name, 0, 4, 12, font_weight="bold", text_anchor="middle", transform=transform)

    def _point(self, x: float, y: float) -> complex:
        return complex(x * self.scale, self.height - y * self.scale)

    def _centre(self, placement: Placement | Obstacle) -> complex:
        return self._point(placement.x + placement.width / 2, placement.y + placement.height / 2)

    def _department(self, group: Element, placement: Placement, moved: bool) -> None:
        corner = self._point(placement.x, placement.y + placement.height)
        width, height = placement.width * self.scale, placement.height * self.scale
        box = self._box(group, placement, fill=self._fills[placement.department], stroke=svg.MUTED)
        note = ", moved" if moved else ""
        if placement.department in self._fixed:
            box.attrib |= {"stroke": svg.INK, "stroke-width": "3.5", "class": "fixed"}
            note = ", fixed"
        svg.add(box, "title", f"{placement.department}: {self._size(placement)}{note}")
        if moved:
            side = min(14, width / 2, height / 2)
            outline = f"M{corner.real:.1f} {corner.imag:.1f}h{side:.1f}l{-side:.1f} {side:.1f}z"
            svg.add(group, "path", d=outline, fill=svg.INK, class_="moved")

    def _arrow(self, group: Element, flow: Assignment, start: complex, end: complex) -> None:
        """Draw a bowed arrow, so that opposite flows and flows in line stay apart."""
        thickness = 0.8 + (5 if len(self._fills) <= 30 else 2) * flow.amount / self._largest
        bow = (start + end) / 2 + (end - start) * 0.14j
        if start == end:
            return
        clear = min(15, abs(end - start) / 5)
        heading = (end - bow) / abs(end - bow)
        start = start + (bow - start) / abs(bow - start) * clear
        tip = end - heading * clear
        head = 5 + 1.3 * thickness
        neck = tip - heading * head
        wing = heading * head * 0.5j
        colour = self._strokes.get(flow.device, svg.line_colour(0))

        def at(point: complex) -> str:
            return f"{point.real:.1f} {point.imag:.1f}"

        curve = f"M{at(start)}Q{at(bow)} {at(neck)}"
        shaft = svg.add(group, "path", d=curve, fill="none", stroke=colour, stroke_width=thickness)
        svg.add(shaft, "title", f"{flow.source} → {flow.target}: {flow.amount:g} {flow.device}".strip())
        svg.add(group, "path", d=f"M{at(tip)}L{at(neck + wing)}L{at(neck - wing)}z", fill=colour)

    def _stretch(self, group: Element, stretch: Stretch) -> None:
        start = self._point(stretch.x, stretch.y)
        end = self._point(stretch.end_x, stretch.end_y)
        ends = {"x1": start.real, "y1": start.imag, "x2": end.real, "y2": end.imag}
        width = 0.6 + (12 if len(self._fills) <= 60 else 6) * stretch.amount / self._busiest
        line = svg.add(
            group, "line", None, stroke=svg.line_colour(0), stroke_width=width, class_="stretch", **ends
        )
        svg.add(line, "title", f"{stretch.amount:,.6g}")

    def _label(self, group: Element, placement: Placement) -> None:
        name = plain(placement.department)
        centre = self._centre(placement)
        width, height = placement.width * self.scale - 4, placement.height * self.scale - 4
        size, lines = _fit(name, width, height)
        upright_size, upright_lines = _fit(name, height, width)
        transform = f"translate({centre.real:.1f} {centre.imag:.1f})"
        if size < 11 and upright_size > size:
            size = upright_size
            lines = upright_lines
            transform = transform + " rotate(-90)"
        label = svg.add(group, "g", transform=transform, text_anchor="middle", pointer_events="none")
        # A pale outline beneath the letters keeps them readable over the arrows.
        halo = {"stroke": self._fills[placement.department], "stroke_width": 4, "stroke_linejoin": "round"}
        for index, line in enumerate(lines):
            y = size * (0.35 + 1.1 * (index - (len(lines) - 1) / 2))
            svg.write(label, line, 0, y, size, paint_order="stroke", **halo)  # type: ignore[arg-type]


def _fit(name: str, width: float, height: float) -> tuple[float, list[str]]:
    """Return the largest font size at which the name fits the box, and its lines."""
    for size in range(14, 5, -1):
        columns = max(int(width / (size * svg.CHARACTER_WIDTH)), 1)
        lines = textwrap.wrap(name, columns, break_long_words=False) or [name]
        if max(map(len, lines)) <= columns and len(lines) * size * 1.1 <= height:
            return size, lines
    return 6, [name if len(name) <= columns else name[: max(columns - 1, 1)] + "…"]
