"""The files that the editor starts from: given, dropped on the page, or the example."""

import dataclasses
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path, PureWindowsPath

from flexbay.v1 import Layout
from flexbay_client.catalogue.template import Diagnostic
from flexbay_client.errors import InputError, errors_of, input_error
from flexbay_client.files.instances import Reading, map_with_options, read_as_far_as_possible
from flexbay_client.files.layouts import find_layout_in_workbooks
from flexbay_client.tables.base.diagnostics import Diagnostics, Place
from flexbay_client.tables.base.mapping import Map

EXAMPLE = Path(__file__).with_name("example.json")


def read_files(paths: Sequence[Path], mapping: Map) -> tuple[Reading, Layout | None]:
    """Return the plant, and the layout that one of the files may hold. Raises InputError."""
    reading = read_as_far_as_possible(paths, mapping)
    if reading.instance is None or reading.diagnostics.errors:
        return reading, None
    return reading, find_layout_in_workbooks(paths, reading.instance)


def read_dropped(contents: Mapping[str, bytes]) -> tuple[Reading, Layout | None]:
    """A .toml file among them is their map.

    Faults name the files without the folder that they pass through.
    """
    with tempfile.TemporaryDirectory(prefix="flexbay-") as name:
        folder = Path(name)

        def bare(text: str) -> str:
            return text.replace(str(folder / "x")[:-1], "")

        try:
            paths = [_put(folder, *each) for each in contents.items()]
            maps = [path for path in paths if path.suffix.lower() == ".toml"]
            if maps[1:] or len(maps) == len(paths):
                raise input_error("", "drop the plant's files, with at most one map")
            reading, layout = read_files(
                [path for path in paths if path not in maps],
                map_with_options(next(iter(maps), None), None, None),
            )
        except InputError as error:
            reading, layout = Reading(None, Diagnostics(errors_of(error))), None
    diagnostics = reading.diagnostics
    diagnostics.origins = {
        path: Place(bare(each.place)) if isinstance(each, Place) else each
        for path, each in diagnostics.origins.items()
    }
    for detected in diagnostics.detected_tables:
        detected.sheet.file, detected.skip_reason = bare(detected.sheet.file), bare(detected.skip_reason)

    def without_folder(diagnostic: Diagnostic) -> Diagnostic:
        return dataclasses.replace(diagnostic, place=bare(diagnostic.place), text=bare(diagnostic.text))

    return Reading(
        reading.instance,
        dataclasses.replace(
            diagnostics,
            drawing_file=bare(diagnostics.drawing_file),
            errors=list(map(without_folder, diagnostics.errors)),
            warnings=list(map(without_folder, diagnostics.warnings)),
        ),
    ), layout


def _put(folder: Path, name: str, content: bytes) -> Path:
    path = folder / PureWindowsPath(name).name
    try:
        with path.open("xb") as file:
            file.write(content)
    except (OSError, ValueError):
        raise input_error(name[:60], "a file of this name cannot be read; rename it") from None
    return path
