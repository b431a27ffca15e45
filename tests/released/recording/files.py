"""Records instances in every form, their results, and a drawing."""

import shutil

from google.protobuf.json_format import MessageToJson

from tests.support.plants import EXAMPLE, EXISTING

from .commands import run
from .instances import identical_cells, workshop

# The workshop's tables that say nothing about the hall. The drawing must supply the rest.
TABLES_BESIDE_DRAWING = ("departments.csv", "flows.csv", "periods.csv")


def record_files(folder):
    shutil.copy(EXAMPLE, folder / "plant.json")
    shutil.copy(EXISTING, folder / "existing-plant.json")
    for name, instance in (("workshop", workshop()), ("cells", identical_cells())):
        text = MessageToJson(instance, preserving_proto_field_name=True)
        (folder / f"{name}.json").write_text(text + "\n")

    for name in ("plant", "existing-plant", "workshop", "cells"):
        source = folder / f"{name}.json"
        run("convert", source, folder / f"{name}.xlsx")
        run("solve", source, "--max-evaluations", 200_000, "--output", folder / f"{name}.result.json")
    for name in ("existing-plant", "workshop"):
        run("convert", folder / f"{name}.json", folder / name)
        run("convert", folder / f"{name}.json", folder / f"{name}.ods")
    run("init", folder / "template.xlsx")
    run("convert", folder / "template.xlsx", folder / "template.json")
    record_reports(folder)


def record_reports(folder):
    """Write the workshop's plan as a workbook and as a drawing, and note how the drawing reads."""
    drawing = folder / "workshop.result.dxf"
    outputs = ["--output", drawing, "--output", folder / "workshop.result.xlsx"]
    run("report", folder / "workshop.json", folder / "workshop.result.json", *outputs)
    tables = [folder / "workshop" / name for name in TABLES_BESIDE_DRAWING]
    run("convert", *tables, drawing, folder / "workshop.from-drawing.json")
