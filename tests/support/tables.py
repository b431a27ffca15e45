"""A small plant as CSV files, to be varied."""

import dataclasses

from flexbay.v1 import Instance
from flexbay_client.files.instances import map_with_options, read_as_far_as_possible
from tests.support.plants import flows

CLEAN = {
    "floor": "width,height\n50,40\n",
    "departments": "name,area,move_fixed_cost\nPress,1200.5,1500\nKaynak Atölyesi,300,20\n10,45.25,0\n",
    "flows": "period,source,target,amount\nQ1,Press,10,1250\nQ1,10,Kaynak Atölyesi,2.5\nQ2,Press,Kaynak Atölyesi,7\n",
}


def expected(periods=("Q1", "Q2")):
    sizes = ("Press", 1200.5, 1500), ("Kaynak Atölyesi", 300, 20), ("10", 45.25, 0)
    amounts = (
        flows(("Press", "10", 1250), ("10", "Kaynak Atölyesi", 2.5)),
        flows(("Press", "Kaynak Atölyesi", 7)),
    )
    return Instance(
        floor={"width": 50, "height": 40},
        departments=[{"name": name, "area": [area], "move_fixed_cost": [cost]} for name, area, cost in sizes],
        periods=[{"name": name, "flows": own} for name, own in zip(periods, amounts, strict=True)],
    )


def write_folder(folder, encoding="utf-8", **changes):
    """A change of None leaves the table out."""
    for name, text in (CLEAN | changes).items():
        if text is not None:
            (folder / f"{name}.csv").write_bytes(text.encode(encoding))
    return folder


def read(path, map_file=None, **settings):
    """The instance, the faults and the warnings, without the folder's path."""
    reading = read_as_far_as_possible(
        [path], dataclasses.replace(map_with_options(map_file, None, None), **settings)
    )
    faults = [f"{fault.place}: {fault.description}" for fault in reading.diagnostics.errors]
    warnings = [f"{warning.place}: {warning.description}" for warning in reading.diagnostics.warnings]
    base = f"{path if path.is_dir() else path.parent}/"
    return reading.instance, *([line.replace(base, "") for line in lines] for lines in (faults, warnings))
