"""A result as a CAD drawing: one layer for each period, in the floor's own coordinates."""

import io
import re

from flexbay.v1 import Instance, Obstacle, ObstacleKind, Placement, Result
from flexbay_client.reports.words import period_name, plain


def _corners(x: float, y: float, width: float, height: float) -> list[tuple[float, float]]:
    return [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]


def _literal(text: str) -> str:
    """Escape what CAD programs would read as codes: %%d, ^J, \\U+ and %<fields>%."""
    text = plain(text).replace("^", "^ ").replace("\\", "\\U+005C")
    return text.replace("%", "%%%") if re.search("%[%<]", text) else text


def dxf_drawing(instance: Instance, result: Result) -> str:
    """All periods lie on top of each other, so only the first period's layer is switched on."""
    # ezdxf takes longer to import than the rest of the command.
    from ezdxf.enums import TextEntityAlignment
    from ezdxf.filemanagement import new

    document, floor = new("R2010", units=0), instance.floor
    space, letter = document.modelspace(), max(floor.width, floor.height) / 50
    document.styles.add("LABELS", font="arial.ttf")

    def write(text: str, centre: tuple[float, float], size: float, layer: str, rotation: float = 0) -> None:
        label = space.add_text(
            _literal(text), height=size, rotation=rotation, dxfattribs={"layer": layer, "style": "LABELS"}
        )
        label.set_placement(centre, align=TextEntityAlignment.MIDDLE_CENTER)

    document.layers.add("FLOOR")
    space.add_lwpolyline(_corners(0, 0, floor.width, floor.height), close=True, dxfattribs={"layer": "FLOOR"})
    for dock in instance.docks:
        space.add_circle((dock.x, dock.y), letter / 2, dxfattribs={"layer": "FLOOR"})
        write(dock.name, (dock.x, dock.y + letter), letter / 2, "FLOOR")
    today, fixed = (
        {each.department: each for each in instance.current_layout},
        [each.name for each in instance.departments if each.fixed],
    )
    aisle = ObstacleKind.OBSTACLE_KIND_AISLE
    hall: dict[tuple[str, int], list[Obstacle] | list[Placement]] = {
        ("OBSTACLES", 8): [each for each in instance.obstacles if each.kind != aisle],
        ("AISLES", 2): [each for each in instance.obstacles if each.kind == aisle],
        ("FIXED", 5): [today[name] for name in fixed if name in today],
    }
    for (name, colour), rectangles in hall.items():
        if rectangles:
            document.layers.add(name, color=colour)
        for rectangle in rectangles:
            space.add_lwpolyline(
                _corners(rectangle.x, rectangle.y, rectangle.width, rectangle.height),
                close=True,
                dxfattribs={"layer": name},
            )
    layers = {
        f"P{index + 1:02}_" + re.sub(r"[^\w-]+", "_", period_name(instance, index))[:60]: plan.placements
        for index, plan in enumerate(result.solution.periods)
    }
    if instance.current_layout:
        layers["TODAY"] = instance.current_layout
    for index, (name, placements) in enumerate(layers.items()):
        layer = document.layers.add(name, color=(7, 1, 3, 6, 4, 30)[index % 6])
        if index:
            layer.off()
        for each in placements:
            space.add_lwpolyline(
                _corners(each.x, each.y, each.width, each.height), close=True, dxfattribs={"layer": name}
            )
            is_upright = each.height > 1.5 * each.width
            along, across = (each.height, each.width) if is_upright else (each.width, each.height)
            size = min(along / (len(each.department) + 1), across / 3, letter)
            write(
                each.department,
                (each.x + each.width / 2, each.y + each.height / 2),
                size,
                name,
                90 * is_upright,
            )
    document.set_modelspace_vport(
        1.1 * max(floor.height, floor.width / 1.5), (floor.width / 2, floor.height / 2)
    )
    out = io.StringIO()
    document.write(out)
    return out.getvalue()
