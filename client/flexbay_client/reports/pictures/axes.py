"""The axes beside a floor plan, in SVG."""

import math
from xml.etree.ElementTree import Element

from flexbay_client.reports.pictures import svg
from flexbay_client.reports.pictures.floor_plan import FloorPlan

# The pixels that the axes need on each side of a drawing.
LEFT = 44
RIGHT = 16
ABOVE = 8
BELOW = 22
MIN_TICK_PIXELS = 45
TICK_LENGTH = 4
FONT_SIZE = 11


def ticks(length: float, scale: float) -> list[float]:
    """Return round positions from 0 to `length`. `scale` is the pixels for each unit of length."""
    least = MIN_TICK_PIXELS / scale
    power = 10.0 ** math.floor(math.log10(least))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least)
    return [index * step for index in range(math.floor(length / step + 1e-9) + 1)]


def draw_axes(parent: Element, drawing: FloorPlan) -> None:
    """Draw the axes of a drawing whose upper left corner is at (LEFT, ABOVE)."""
    floor = drawing.instance.floor
    group = svg.add(parent, "g", class_="axes")
    origin_x = LEFT + drawing.border
    origin_y = ABOVE + drawing.border + drawing.height
    bottom = origin_y + drawing.border
    lines = [
        f"M{origin_x:.1f} {bottom:.1f}h{drawing.width:.1f}",
        f"M{LEFT} {origin_y:.1f}v{-drawing.height:.1f}",
    ]
    for tick in ticks(floor.width, drawing.scale):
        x = origin_x + tick * drawing.scale
        lines.append(f"M{x:.1f} {bottom:.1f}v{TICK_LENGTH}")
        svg.write(group, f"{tick:g}", x, bottom + 16, FONT_SIZE, text_anchor="middle", fill=svg.MUTED)
    for tick in ticks(floor.height, drawing.scale):
        y = origin_y - tick * drawing.scale
        lines.append(f"M{LEFT} {y:.1f}h{-TICK_LENGTH}")
        svg.write(group, f"{tick:g}", LEFT - 6, y + 4, FONT_SIZE, text_anchor="end", fill=svg.MUTED)
    svg.write(group, drawing.units.length_unit, 2, bottom + 16, FONT_SIZE, font_weight="bold", fill=svg.MUTED)
    svg.add(group, "path", d="".join(lines), fill="none", stroke=svg.MUTED)
