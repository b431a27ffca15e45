"""A result as a CAD drawing: one layer for each period, over the drawing that the hall came from."""

import io
import re

from flexbay.v1 import Dock, Instance, Obstacle, ObstacleKind, Placement, Result, Solution, Stretch
from flexbay_client.drawing_terms import APPLICATION, CURRENT_LAYER, NEW_AISLES_LAYER, UNIT_CODES, Frame
from flexbay_client.reports.formatting import period_name, plain
from flexbay_client.reports.new_aisles import as_obstacles
from flexbay_client.reports.pictures.door_marks import DoorMark, door_marks
from flexbay_client.tables.cells.unit_labels import length_unit_of

# The width of the busiest stretch, as a share of the floor's longer side.
TRAFFIC_WIDTH = 0.012


def _corners(x: float, y: float, width: float, height: float) -> list[tuple[float, float]]:
    return [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]


def _literal(text: str) -> str:
    """Escape what CAD programs would read as codes: %%d, ^J, \\U+ and %<fields>%."""
    text = plain(text).replace("^", "^ ").replace("\\", "\\U+005C")
    return text.replace("%", "%%%") if re.search("%[%<]", text) else text


class _Sketch:
    """A DXF document that takes the floor's coordinates."""

    def __init__(self, frame: Frame, letter: float) -> None:
        # ezdxf takes longer to import than the rest of the command.
        from ezdxf.filemanagement import new

        self.frame = frame
        self.letter = letter
        self.document = new("R2010", units=UNIT_CODES.get(frame.unit, 0))
        self.space = self.document.modelspace()
        self.document.styles.add("LABELS", font="arial.ttf")
        self.document.appids.add(APPLICATION)

    def write(self, text: str, x: float, y: float, size: float, layer: str, rotation: float = 0) -> None:
        from ezdxf.enums import TextEntityAlignment

        style = {"layer": layer, "style": "LABELS"}
        label = self.space.add_text(
            _literal(text), height=size / self.frame.scale, rotation=rotation, dxfattribs=style
        )
        label.set_placement(self.frame.to_drawing(x, y), align=TextEntityAlignment.MIDDLE_CENTER)

    def outline(self, box: Obstacle | Placement | DoorMark, name: str, layer: str) -> None:
        corners = [self.frame.to_drawing(x, y) for x, y in _corners(box.x, box.y, box.width, box.height)]
        drawn = self.space.add_lwpolyline(corners, close=True, dxfattribs={"layer": layer})
        drawn.set_xdata(APPLICATION, _tag(name, getattr(box, "planned", False)))

    def department(self, box: Placement, layer: str) -> None:
        name = box.department
        self.outline(box, name, layer)
        is_upright = box.height > 1.5 * box.width
        along, across = (box.height, box.width) if is_upright else (box.width, box.height)
        size = min(along / (len(name) + 1), across / 3, self.letter)
        self.write(name, box.x + box.width / 2, box.y + box.height / 2, size, layer, 90 if is_upright else 0)

    def stretch(self, stretch: Stretch, width: float, layer: str) -> None:
        start = self.frame.to_drawing(stretch.x, stretch.y)
        end = self.frame.to_drawing(stretch.end_x, stretch.end_y)
        style = {"layer": layer, "const_width": width / self.frame.scale}
        self.space.add_lwpolyline([start, end], dxfattribs=style)

    def add_layer(self, name: str, colour: int, *, is_on: bool = True) -> None:
        layer = self.document.layers.add(name, color=colour)
        if not is_on:
            layer.off()

    def dock(self, dock: Dock) -> None:
        radius = self.letter / 2 / self.frame.scale
        mark = self.space.add_circle(
            self.frame.to_drawing(dock.x, dock.y), radius, dxfattribs={"layer": "DOCKS"}
        )
        mark.set_xdata(APPLICATION, _tag(dock.name, False))
        self.write(dock.name, dock.x, dock.y + self.letter, self.letter / 2, "DOCKS")


def _tag(name: str, is_planned: bool) -> list[tuple[int, str | int]]:
    """The name is in hexadecimal, which no program recodes, and in pieces, as one may have 255 bytes."""
    digits = name.encode().hex()
    pieces = [(1000, digits[start : start + 240]) for start in range(0, len(digits), 240)]
    return [(1070, int(is_planned)), *pieces]


def _draw_new_aisles(sketch: _Sketch, solution: Solution) -> None:
    if solution.layout.aisles:
        sketch.add_layer(NEW_AISLES_LAYER, 30)
    for aisle in as_obstacles(solution.layout.aisles):
        sketch.outline(aisle, aisle.name, NEW_AISLES_LAYER)


def _draw_traffic(sketch: _Sketch, instance: Instance, solution: Solution) -> None:
    busiest = max((stretch.amount for plan in solution.periods for stretch in plan.stretches), default=0)
    width_per_amount = TRAFFIC_WIDTH * max(instance.floor.width, instance.floor.height) / (busiest or 1)
    for index, plan in enumerate(solution.periods):
        layer = f"PLAN_TRAFFIC_P{index + 1:02}"
        if plan.stretches:
            sketch.add_layer(layer, 150, is_on=index == 0)
        for stretch in plan.stretches:
            sketch.stretch(stretch, width_per_amount * stretch.amount, layer)


def _draw_doors(sketch: _Sketch, instance: Instance, solution: Solution) -> None:
    for index, plan in enumerate(solution.periods):
        layer = f"PLAN_DOORS_P{index + 1:02}"
        if plan.doors:
            sketch.add_layer(layer, 3, is_on=index == 0)
        for mark in door_marks(instance, plan):
            sketch.outline(mark, mark.door.department, layer)


def dxf_drawing(instance: Instance, result: Result, frame: Frame) -> str:
    """All periods lie on top of each other, so only the first period's layers are switched on."""
    frame = frame._replace(unit=frame.unit or length_unit_of(instance.units.length))
    floor = instance.floor
    sketch = _Sketch(frame, max(floor.width, floor.height) / 50)
    for name, colour in ("FLOOR", 7), ("OBSTACLES", 8), ("AISLES", 2), ("DOCKS", 4), ("FIXED", 5):
        sketch.add_layer(name, colour)
    sketch.outline(Obstacle(width=floor.width, height=floor.height), "", "FLOOR")
    for dock in instance.docks:
        sketch.dock(dock)
    for obstacle in instance.obstacles:
        is_aisle = obstacle.kind == ObstacleKind.OBSTACLE_KIND_AISLE
        sketch.outline(obstacle, obstacle.name, "AISLES" if is_aisle else "OBSTACLES")
    floors = {
        f"P{index + 1:02}_" + re.sub(r"[^\w-]+", "_", period_name(instance, index))[:60]: plan.placements
        for index, plan in enumerate(result.solution.periods)
    }
    if instance.current_layout:
        floors[CURRENT_LAYER] = instance.current_layout
    for index, (name, placements) in enumerate(floors.items()):
        sketch.add_layer(name, (7, 1, 3, 6, 4, 30)[index % 6], is_on=index == 0)
        for placement in placements:
            sketch.department(placement, name)
    fixed = {department.name for department in instance.departments if department.fixed}
    for placement in instance.current_layout:
        if placement.department in fixed:
            sketch.outline(placement, placement.department, "FIXED")
    _draw_new_aisles(sketch, result.solution)
    _draw_traffic(sketch, instance, result.solution)
    _draw_doors(sketch, instance, result.solution)
    height = 1.1 * max(floor.height, floor.width / 1.5) / frame.scale
    sketch.document.set_modelspace_vport(height, frame.to_drawing(floor.width / 2, floor.height / 2))
    out = io.StringIO()
    sketch.document.write(out)
    return out.getvalue()
