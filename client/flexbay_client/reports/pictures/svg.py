"""Small helpers for drawing in SVG. ElementTree escapes all text."""

import colorsys
from xml.etree.ElementTree import Element, SubElement, tostring

from flexbay_client.reports.formatting import plain

INK = "#1f2933"
MUTED = "#616e7c"
GRID = "#d9dee4"
# Line colours that most colour-blind readers can tell apart.
LINE_COLOURS = ("#0061a8", "#c84b00", "#00795a", "#a03c8c", "#7a6400", "#4d4d4d", "#3d9bd1", "#b3001b")
# The width of an average character, as a share of the font size.
CHARACTER_WIDTH = 0.6


def canvas(width: float, height: float, title: str) -> Element:
    root = Element(
        "svg", xmlns="http://www.w3.org/2000/svg", viewBox=f"0 0 {width:.0f} {height:.0f}", role="img"
    )
    root.attrib |= {"width": f"{width:.0f}", "height": f"{height:.0f}", "aria-label": plain(title)}
    root.set("font-family", "Helvetica, Arial, sans-serif")
    add(root, "rect", width=width, height=height, fill="white")
    return root


def add(parent: Element, tag: str, text: str | None = None, **attributes: str | float) -> Element:
    """Add an element. Underscores in attribute names stand for hyphens."""
    values = {
        name.strip("_").replace("_", "-"): value if isinstance(value, str) else f"{round(value, 2):g}"
        for name, value in attributes.items()
    }
    element = SubElement(parent, tag, values)
    element.text = None if text is None else plain(text)
    return element


def write(
    parent: Element, text: str, x: float, y: float, size: float = 13, **attributes: str | float
) -> Element:
    return add(parent, "text", text, x=x, y=y, font_size=size, **({"fill": INK} | attributes))


def line_colour(index: int) -> str:
    return LINE_COLOURS[index % len(LINE_COLOURS)]


def area_colour(index: int) -> str:
    """Return a pale colour; neighbours in the sequence differ widely."""
    channels = colorsys.hls_to_rgb(index * 0.381966 % 1, (0.88, 0.82, 0.92)[index % 3], 0.55)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)


def legend(parent: Element, names: list[str], x: float, y: float, width: float) -> float:
    """Draw a coloured stroke for each name, wrapping at `width`. Return the y of the last line."""
    left = x
    for index, name in enumerate(names):
        needed = 44 + len(name) * 13 * CHARACTER_WIDTH
        if x > left and x + needed > left + width:
            x, y = left, y + 20
        add(parent, "line", x1=x, x2=x + 22, y1=y - 4, y2=y - 4, stroke=line_colour(index), stroke_width=4)
        write(parent, name, x + 28, y)
        x += needed
    return y


def markup(root: Element) -> str:
    return tostring(root, encoding="unicode")
