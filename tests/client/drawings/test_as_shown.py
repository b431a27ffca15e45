"""A drawing is read as CAD shows it, and as people draw it."""

import itertools
import random

import ezdxf
import pytest
from ezdxf.lldxf.const import ATTRIB_CONST
from ezdxf.xclip import XClip
from pytest import approx

from flexbay_client.disk.atomic import write_atomically
from flexbay_client.reports.outputs import FORMATS
from flexbay_client.tables.write.import_report import NOTHING_READ
from tests.support.calls import evaluate
from tests.support.drawings import OUTLINE, TODAY, Sketch, blocked, corners, said, today, without, works
from tests.support.halls import drawing


def codes(reading):
    return {each.code for each in (*reading.diagnostics.errors, *reading.diagnostics.warnings)}


def bare_hall(layer="HALL"):
    """It has a dock and one department, which vouches for the unit."""
    sketch = Sketch(unit="m")
    if layer:
        sketch.polyline(layer, corners(0, 0, 44, 26))
    sketch.text("DOORS", "East gate", 44, 12.5)
    sketch.box("polyline", "MACHINES", "Milling", TODAY["Milling"])
    return sketch


def machine(sketch, name, layer="MACHINES"):
    """Return a block of 6 × 4, and its reference at (2, 3)."""
    block = sketch.document.blocks.new(name)
    block.add_lwpolyline(corners(0, 0, 6, 4), close=True)
    return block, sketch.space.add_blockref(name, (2, 3), dxfattribs={"layer": layer})


def wide(sketch, layer, points, width, close=False):
    return sketch.space.add_lwpolyline(points, close=close, dxfattribs={"layer": layer, "const_width": width})


@pytest.mark.parametrize(("hide", "is_read"), [("freeze", False), ("off", True)])
def test_only_a_frozen_layer_hides_the_other_layers_of_its_blocks(read, hide, is_read):
    sketch = bare_hall()
    block, _ = machine(sketch, "Sawing", "Variant B")
    block[0].dxf.layer = "MACHINES"
    block.add_text("Sawing", dxfattribs={"layer": "MACHINES", "insert": (1, 1)})
    getattr(sketch.document.layers.add("Variant B"), hide)()
    reading = read(sketch)
    assert ("Sawing" in today(reading.instance)) == is_read
    assert ("is left out: 'Variant B'" in said(reading)) != is_read


@pytest.mark.parametrize("hide", ["freeze", "off"])
def test_a_hidden_layer_is_left_out_unless_the_map_names_it(read, hide):
    sketch = bare_hall()
    block, _ = machine(sketch, "Sawing")
    block.add_lwpolyline(corners(-2, -2, 10, 8), close=True, dxfattribs={"layer": "Service"})
    sketch.polyline("COLUMNS", corners(15, 5, 1, 1))
    for name in ("Service", "COLUMNS"):
        getattr(sketch.document.layers.add(name), hide)()
    reading = read(sketch)
    assert today(reading.instance)["Sawing"] == (2, 3, 6, 4)
    assert blocked(reading.instance) == []
    assert "'Service' and 'COLUMNS'" in said(reading)
    assert blocked(read(sketch, '[drawing]\nobstacles = "COLUMNS"').instance) == [("", 15, 5, 1, 1)]


@pytest.mark.parametrize(
    ("how", "expected"),
    [
        ("as it is", {(10, 2, 1, 1), (13, 2, 0.5, 1)}),
        ("inverted", {(13.5, 2, 0.5, 1), (16, 2, 1, 1)}),
        ("switched off", {(10, 2, 1, 1), (13, 2, 1, 1), (16, 2, 1, 1)}),
    ],
)
def test_what_a_clip_cuts_off_is_left_out(read, how, expected):
    sketch = bare_hall()
    row = sketch.document.blocks.new("ROW")
    for x in (0, 6, 12):
        row.add_lwpolyline(corners(x, 0, 2, 2), close=True)
    clip = XClip(sketch.space.add_blockref("ROW", (10, 2), dxfattribs={"layer": "COLUMNS"}).set_scale(0.5))
    clip.set_wcs_clipping_path(corners(9, 1, 4.5, 3))
    if how == "inverted":
        clip.invert_clipping_path(corners(-9, -9, 40, 20), ignore_acad_compatibility=True)
    if how == "switched off":
        clip.disable_clipping()
    reading = read(sketch)
    assert {obstacle[1:] for obstacle in blocked(reading.instance)} == expected
    assert ("block-clipped" in codes(reading)) == (how != "switched off")


def test_a_stretched_dynamic_block_has_the_name_of_its_original(read):
    sketch = bare_hall()
    original = sketch.document.blocks.new("Sawing")
    stretched, _ = machine(sketch, "*U7")
    sketch.document.appids.add("AcDbBlockRepBTag")
    stretched.block_record.set_xdata("AcDbBlockRepBTag", [(1070, 1), (1005, original.block_record_handle)])
    assert today(read(sketch).instance)["Sawing"] == (2, 3, 6, 4)


@pytest.mark.parametrize(("flags", "names"), [(ATTRIB_CONST, {"Milling", "Sawing"}), (0, {"Milling"})])
def test_a_constant_attribute_names_its_block_but_a_default_does_not(read, flags, names):
    sketch = bare_hall()
    block, _ = machine(sketch, "B17")
    block.add_attdef("NAME", (20, 20), "Sawing", dxfattribs={"flags": flags})
    assert set(today(read(sketch).instance)) == names


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (r"Turning\~1{\C1;}", "Turning 1"),
        (r"D\U+00F6k\U+00FCm \U+015F\H0.5x; 2", "Döküm ş 2"),
        (r"\U+007Ba\\b\U+007D", "{a\\b}"),
        (r"{\fArial|b1;Bay\P\M+18D48}", "Bay 工"),
    ],
)
def test_the_codes_of_a_formatted_text(read, text, name):
    sketch = bare_hall()
    sketch.polyline("COLUMNS", corners(2, 3, 6, 4))
    sketch.space.add_mtext(text, dxfattribs={"insert": (3, 5)})
    assert blocked(read(sketch).instance) == [(name, 2, 3, 6, 4)]


def test_a_wide_polyline_is_what_it_covers(read):
    sketch = bare_hall()
    wide(sketch, "AISLES", corners(3, 3, 16, 20), 2, close=True)
    wide(sketch, "AISLES", [(4, 12), (18, 12)], 1.5)
    wide(sketch, "OBSTACLES", [(30, 2), (40, 2)], 0.2)
    donut = sketch.space.add_lwpolyline([(24.8, 5, 1), (25.2, 5, 1)], "xyb", close=True)
    donut.update_dxf_attribs({"layer": "COLUMNS", "const_width": 0.4})
    *straight, round_one = [obstacle[1:] for obstacle in blocked(read(sketch).instance)]
    ring = {(2, 2, 2, 22), (2, 2, 18, 2), (2, 22, 18, 2), (18, 2, 2, 22)}
    assert set(straight) == {*ring, (4, 11.25, 14, 1.5), (30, 1.9, 10, 0.2)}
    assert round_one == approx((24.6, 4.6, 0.8, 0.8), abs=0.005)


def test_a_thick_pen_changes_nothing(read):
    sketch = works()
    for polyline in sketch.space.query("LWPOLYLINE"):
        polyline.dxf.const_width = 50
    assert read(sketch).instance == read(works()).instance


def test_a_file_without_a_header_states_no_unit(read, tmp_path):
    text = works(version="R12").save(tmp_path / "whole.dxf").read_text()
    (tmp_path / "bare.dxf").write_text("0\nSECTION\n2\n" + text[text.index("ENTITIES") :])
    reading = read(tmp_path / "bare.dxf")
    assert today(reading.instance) == TODAY
    assert codes(reading) == {"unit-guessed"}


def test_a_unit_that_leaves_the_hall_nearly_empty_is_questioned(read):
    sketch = without(works(unit="ft"), '*[layer=="MACHINES" | layer=="FIXED"]')
    sketch.document.units = 6
    in_feet = read(sketch, areas="area sq ft", factor=1 / 0.3048**2)
    assert in_feet.instance is None
    assert "states the unit m, but the tables' areas fit it only in ft" in said(in_feet)
    assert "fill only 4.9% of the hall. If it is drawn in ft" in said(read(sketch))
    assert said(read(sketch, '[drawing]\nunit = "m"')) == ""
    sketch.document.units = 4
    assert "unit mm, in which the hall is far too small" in said(read(sketch, factor=0.2))


def test_labels_that_are_swapped_in_our_own_drawing_count(read, tmp_path):
    sketch = works()
    sketch.text("DOORS", "West gate", 0, 12.5)
    instance = read(sketch).instance
    result = evaluate(instance, drawing(TODAY))
    write_atomically(path := tmp_path / "plan.dxf", FORMATS[".dxf"](instance, result, NOTHING_READ))
    ours = ezdxf.readfile(path)
    swaps = {"Sawing": "Milling", "Milling": "Sawing", "East gate": "West gate", "West gate": "East gate"}
    for label in ours.modelspace().query("TEXT"):
        label.dxf.text = swaps.get(label.dxf.text, label.dxf.text)
    ours.save()
    reading = read(path)
    assert today(reading.instance) == {swaps.get(name, name): rect for name, rect in TODAY.items()}
    assert {dock.name: dock.x for dock in reading.instance.docks} == {"West gate": 44, "East gate": 0}
    assert "written this as 'Sawing', but its label now says 'Milling'" in said(reading)


def test_labels_beside_their_outlines(read):
    sketch = bare_hall()
    for name in ("Turning 1", "Washing"):
        sketch.polyline("MACHINES", corners(*TODAY[name]))
    sketch.polyline("MACHINES", corners(0.5, 0.1, 2, 1))
    sketch.text("LABELS", "Turning 1", 1, 5.5)
    sketch.text("LABELS", "Sawing", 40, 25)
    doubtful = read(sketch)
    assert "not clear to which outline these labels belong: 'Turning 1'" in said(doubtful)
    sketch.text("LABELS", "Washing", 1, -0.5)
    reading = read(sketch)
    assert today(reading.instance) == {name: TODAY[name] for name in ("Milling", "Turning 1", "Washing")}
    assert blocked(reading.instance) == []
    assert "label-beside-outline" in codes(reading)


@pytest.mark.parametrize("style", ["polyline", "lines"])
def test_a_pillar_on_the_layer_of_the_walls_is_an_obstacle_but_a_room_is_not(read, style):
    sketch = bare_hall("WALLS")
    getattr(sketch, style)("WALLS", corners(8, 7, 0.5, 0.5))
    room = sketch.polyline("WALLS", corners(22, 13, 12, 9))
    reading = read(sketch)
    assert blocked(reading.instance) == [("", 8, 7, 0.5, 0.5)]
    assert f"handle {room.dxf.handle}: This is on the floor's layer, but it is not the hall's" in said(
        reading
    )


@pytest.mark.parametrize("style", ["polyline", "lines", "single lines", "wide lines"])
@pytest.mark.parametrize("seed", range(3))
def test_walls_in_pieces_enclose_the_hall_and_their_gaps_are_gates(read, style, seed):
    chance = random.Random(seed)
    sketch = bare_hall(None)
    gate = chance.randint(3, 30)
    line = [(gate + chance.randint(1, 5), 0), *OUTLINE[1:], OUTLINE[0], (gate, 0)]
    for (x, y), (end_x, end_y) in itertools.pairwise(line):
        # The wall lies to the right of this face.
        right_x, right_y = (end_y > y) - (end_y < y), (end_x < x) - (end_x > x)
        if style == "single lines":
            sketch.space.add_line((x, y), (end_x, end_y), dxfattribs={"layer": "WALLS"})
        elif style == "wide lines":
            wide(
                sketch,
                "WALLS",
                [(x + right_x / 8, y + right_y / 8), (end_x + right_x / 8, end_y + right_y / 8)],
                0.25,
            )
        else:
            outer = [(end_x + right_x / 4, end_y + right_y / 4), (x + right_x / 4, y + right_y / 4)]
            getattr(sketch, style)("WALLS", [(x, y), (end_x, end_y), *outer])
    sketch.polyline("WALLS", corners(8, 1, 0.5, 0.5))
    reading = read(sketch)
    assert (reading.instance.floor.width, reading.instance.floor.height) == (44, 26)
    assert blocked(reading.instance) == [("Outside", 34, 18, 10, 8), ("", 8, 1, 0.5, 0.5)]
    assert "hall-from-walls" in codes(reading)
