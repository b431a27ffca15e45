"""Records maps that `flexbay map` wrote and a user edited, with their made-up tables.

Each folder below `maps` holds `tables`, `map.toml`, and the `instance.json` that they read as.
"""

import contextlib

import ezdxf
import openpyxl

from .commands import run

# The CSV files have decimal commas, and are in a Turkish code page.
ENCODING = "cp1254"
EXPORT_TABLES = {
    "moves.csv": (
        "Site;Origin;Goal;Pallets;Clerk\n"
        "North;Sawing;Döküm ş;1,250;A\nNorth;Döküm ş;Total care;30;B\nSouth;Sawing;Packing;99;A\n"
        "North;Gate;Sawing;20;B\n"
    ),
    "extra.csv": "Total care;Packing;7\nPacking;Gate;8\n",
    "chart.csv": ";Sawing;Döküm ş;Packing\nSawing;;;4\nDöküm ş;11;;\nPacking;;6;\n",
    "both-ways.csv": ";Sawing;Total care;Packing\nSawing;;5;2\nTotal care;5;;\nPacking;2;;\n",
    "old-moves.csv": "from;to;amount\nSawing;Packing;500\n",
}
EXPORT_EDITS = [
    ('# unit = "mm"', 'unit = "cm"'),
    ('# table_unit = "m"', 'table_unit = "m"'),
    ("floor = []", 'floor = ["L1"]'),
    ("departments = []", 'departments = ["Q-*"]'),
    ("obstacles = []", 'obstacles = ["L3"]'),
    ("fixed = []", 'fixed = ["L4"]'),
    ("aisles = []", 'aisles = ["L2"]'),
    ("docks = []", 'docks = ["L5"]'),
    ('# "Saw shop"', '"Switchboard" = "obstacle"\n"Scrap" = "skip"\n"Saw shop"'),
    (
        'at = "A3"',
        'at = "A3"\nhidden_rows = "skip"\nskip_rows = ["Canteen"]\nkeep_rows = ["Total care"]\n'
        "values = { max_aspect_ratio = 4 }",
    ),
    ('"Keeper" = "?"', '"Keeper" = "skip"'),
    ('"?"\nfile = "both-ways.csv"', '"flows"\nfile = "both-ways.csv"\nperiod = "Q2"\nhalf = true'),
    ('"?"\nfile = "chart.csv"', '"flows"\nfile = "chart.csv"\nperiod = "Q3"\nrows_are = "targets"'),
    ('"?"\nfile = "extra.csv"', '"flows"\nfile = "extra.csv"\nperiod = "Q1"\nadd = true\nheader = false'),
    ('"Total care" = "?"\n"Packing" = "?"\n"7" = "?"', '"$A" = "source"\n"$B" = "target"\n"$C" = "amount"'),
    ('"?"\nfile = "moves.csv"', '"flows"\nfile = "mov*.csv"\nperiod = "Q1"\nonly = { Site = "North" }'),
    ('"Origin" = "?"\n"Goal" = "?"', '"Origin" = "source"\n"Goal" = "target"'),
    ('"Pallets" = "?"', '"Pallets" = "amount"'),
    ('"flows"\nfile = "old-moves.csv"', '"skip"\nfile = "old-moves.csv"'),
]
LIST_TABLES = {
    "flows.csv": "from,to,early,late\nCut,Bend,12,3\nBend,Weld,7,8\nWeld,Ship,9,1\n",
    "rates.csv": ",Cut,Bend,Weld,Ship\nCut,,0.5,,\nBend,,,2,\nWeld,,,,3\nShip,,,,\n",
}
LIST_EDITS = [
    ("# area = 25", "area = 30"),
    ('"early" = "?"\n"late" = "?"', '"early" = "amount [Spring]"\n"late" = "amount [Autumn]"'),
    ('"?"\nfile = "rates.csv"', '"flow_costs"\nfile = "rates.csv"'),
]


def record_maps(folder):
    export = folder / "maps" / "export"
    write_tables(export / "tables", EXPORT_TABLES)
    write_departments(export / "tables" / "areas.xlsx")
    write_drawing(export / "tables" / "hall.dxf")
    record_map(export, EXPORT_EDITS, "--encoding", ENCODING, "--decimal", "comma", "--distance", "aisles")

    flow_list = folder / "maps" / "flow-list"
    write_tables(flow_list / "tables", LIST_TABLES)
    record_map(flow_list, LIST_EDITS, "--floor", "24x16")


def record_map(folder, edits, *flags):
    """Write the map of the folder's tables, replace texts in it, and note the instance that it gives."""
    tables = sorted((folder / "tables").iterdir())
    map_file = folder / "map.toml"
    # The map's comments name the files, so they are given without this machine's folders.
    with contextlib.chdir(folder / "tables"):
        run("map", *[path.name for path in tables], *flags, "--output", map_file)
    text = map_file.read_text(encoding="utf-8")
    for old, new in edits:
        assert text.count(old) == 1, f"The map must have {old!r} once:\n{text}"
        text = text.replace(old, new)
    map_file.write_text(text, encoding="utf-8")
    run("convert", *tables, folder / "instance.json", "--map", map_file)


def write_tables(folder, tables):
    folder.mkdir(parents=True)
    for name, text in tables.items():
        (folder / name).write_bytes(text.encode(ENCODING))


def write_departments(path):
    """Write a sheet with a hidden row, a row that is no department, and a name that looks like a total."""
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = "Rooms"
    sheet.append(["A made-up export"])
    sheet.append([])
    sheet.append(["Room", "Footprint", "Keeper"])
    sheet.append(["Sawing", 24, "A"])
    sheet.append(["Döküm ş", 30, "B"])
    sheet.append(["Packing", 20, "A"])
    sheet.append(["Canteen", 40, "C"])
    sheet.append(["Closed shop", 15, "C"])
    sheet.row_dimensions[sheet.max_row].hidden = True
    sheet.append(["Total care", 16, "B"])
    book.save(path)


def write_drawing(path):
    """Write a hall in centimetres. It states no unit, and its layers' names say nothing."""
    document = ezdxf.new("R12")
    space = document.modelspace()
    for layer, label, (x, y, width, height) in (
        ("L1", "", (0, 0, 2400, 1600)),
        ("L2", "", (0, 700, 2400, 200)),
        ("L3", "", (2000, 1300, 50, 50)),
        ("Q-1", "Saw shop", (0, 300, 600, 400)),
        ("Q-2", "Packing", (800, 300, 500, 400)),
        ("Q-2", "Switchboard", (1500, 0, 300, 200)),
        ("Q-2", "Scrap", (1900, 0, 300, 200)),
        ("L4", "Total care", (0, 900, 400, 400)),
    ):
        corners = [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]
        space.add_polyline2d(corners, close=True, dxfattribs={"layer": layer})
        if label:
            space.add_text(label, height=20, dxfattribs={"layer": layer, "insert": (x + 50, y + 50)})
    space.add_text("Gate", height=20, dxfattribs={"layer": "L5", "insert": (2400, 800)})
    document.saveas(path)
