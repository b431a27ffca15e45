"""One made-up hall, drawn in the many ways of CAD users. Its lengths are in metres."""

import itertools

import ezdxf

from flexbay_client import InputError
from flexbay_client.catalogue.template import lines_of
from flexbay_client.drawing_terms import METRES, UNIT_CODES
from tests.support.audit import box

OUTLINE = [(0, 0), (44, 0), (44, 18), (34, 18), (34, 26), (0, 26)]
AISLES = {"Main aisle": (0, 11, 44, 3), "Cross aisle": (20, 0, 2.5, 26)}
PILLARS = [(19.2, 5, 0.6, 0.6), (19.2, 20, 0.6, 0.6)]
TODAY = {
    "Goods in": (0, 14, 9, 10),
    "Dispatch": (10, 14, 8, 10),
    "Milling": (23, 14, 10, 7),
    "Assembly": (30, 1, 14, 10),
    "Sawing": (23, 1, 6, 10),
    "Turning 1": (0, 6, 9, 5),
    "Turning 2": (10, 6, 9, 5),
    "Washing": (0, 0, 7, 5),
}


def corners(x, y, width, height):
    return [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]


class Sketch:
    def __init__(self, version="R2010", unit="mm", origin=(0, 0)):
        self.document = ezdxf.new(version, units=0 if version == "R12" else UNIT_CODES.get(unit, 0))
        self.space = self.document.modelspace()
        self.factor = 1 / METRES[unit or "m"]
        self.origin = origin

    def at(self, x, y):
        return (x + self.origin[0]) * self.factor, (y + self.origin[1]) * self.factor

    def polyline(self, layer, points):
        add = self.space.add_polyline2d if self.document.acad_release == "R12" else self.space.add_lwpolyline
        return add([self.at(*point) for point in points], close=True, dxfattribs={"layer": layer})

    def lines(self, layer, points):
        for index, ends in enumerate(itertools.pairwise([*points, points[0]])):
            self.space.add_line(
                *(self.at(*each) for each in ends[:: -1 if index % 2 else 1]), dxfattribs={"layer": layer}
            )

    def text(self, layer, name, x, y):
        self.space.add_text(
            name, height=0.5 * self.factor, dxfattribs={"layer": layer, "insert": self.at(x, y)}
        )

    def block(self, layer, name, x, y, width, height):
        """A unit square with a detail, in a block within a block, scaled and turned."""
        if "BOX" not in self.document.blocks:
            inner = self.document.blocks.new("SQUARE", base_point=(5, 5))
            inner.add_polyline2d(corners(5, 5, 1, 1), close=True)
            inner.add_circle((5.5, 5.5), 0.2)
            self.document.blocks.new("BOX").add_blockref("SQUARE", (0, 0))
        form = {"layer": layer, "rotation": 90, "xscale": height * self.factor, "yscale": width * self.factor}
        inserted = self.space.add_blockref("BOX", self.at(x + width, y), dxfattribs=form)
        if name:
            inserted.add_attrib("MAKER", "", self.at(0, 0))
            inserted.add_attrib("NAME", name, self.at(x + width + 50, y))
        return inserted

    def box(self, style, layer, name, rect):
        if style == "block":
            return self.block(layer, name, *rect)
        if name:
            self.text("LABELS", name, rect[0] + 0.3, rect[1] + rect[3] / 2 + 0.1 - 5 * (rect[3] > 20))
        return getattr(self, style)(layer, corners(*rect))

    def save(self, path, **how):
        self.document.saveas(path, **how)
        return path


def works(style="polyline", **form):
    sketch = Sketch(**form)
    (sketch.lines if style == "lines" else sketch.polyline)("HALL", OUTLINE)
    for name, rect in AISLES.items():
        sketch.box(style, "AISLES", name, rect)
    for rect in PILLARS:
        sketch.box(style, "COLUMNS", "", rect)
    for name, rect in TODAY.items():
        sketch.box(style, "FIXED" if name == "Goods in" else "MACHINES", name, rect)
    sketch.space.add_circle(sketch.at(44, 12.5), 0.5 * sketch.factor, dxfattribs={"layer": "DOORS"})
    sketch.text("DOORS", "East gate", 45, 12.5)
    sketch.text("LABELS", "A made-up pump works", 0, 30)
    return sketch


def said(reading):
    return "\n".join(
        [str(InputError(reading.diagnostics.errors)), *lines_of(reading.diagnostics.warnings)]
    ).strip()


def blocked(instance):
    return [(obstacle.name, *box(obstacle)) for obstacle in instance.obstacles]


def today(instance):
    return {placement.department: box(placement) for placement in instance.current_layout}


def without(sketch, query):
    for each in sketch.space.query(query):
        each.destroy()
    return sketch
