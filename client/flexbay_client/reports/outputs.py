"""Picks an output's format by its file's extension."""

from collections.abc import Callable, Sequence
from pathlib import Path

from flexbay.v1 import Instance, Result
from flexbay_client.disk.atomic import check_writable
from flexbay_client.errors import InputError, input_error
from flexbay_client.files.json_messages import to_json
from flexbay_client.reports.drawing import dxf_drawing
from flexbay_client.reports.page import html_page
from flexbay_client.reports.picture import floor_plans
from flexbay_client.reports.workbook import result_workbook
from flexbay_client.tables.write.import_report import NOTHING_READ, Account

FORMATS: dict[str, Callable[[Instance, Result, Account], bytes | str]] = {
    ".json": lambda _, result, __: to_json(result),
    ".svg": lambda instance, result, _: floor_plans(instance, result),
    ".html": lambda instance, result, read: html_page(instance, result, read.items),
    ".xlsx": lambda instance, result, read: result_workbook(instance, result, read.items),
    ".dxf": lambda instance, result, read: dxf_drawing(instance, result, read.frame),
}


def check_outputs(paths: Sequence[Path], inputs: Sequence[Path], formats: Sequence[str] = ()) -> None:
    """Raises InputError for every path that could not be written, or that is one of the inputs."""
    faults, formats = [], formats or list(FORMATS)
    for path in paths:
        try:
            if path.suffix.lower() not in formats:
                known = ", ".join(each or "none for a folder" for each in formats)
                raise input_error(path, f"the extension must be one of {known}")
            check_writable(path, as_folder=not path.suffix)
            if path.exists() and any(each.exists() and path.samefile(each) for each in inputs):
                raise input_error(path, "is an input, and would be overwritten")
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(faults)


def content_of(
    path: Path, instance: Instance, result: Result, reading: Account = NOTHING_READ
) -> bytes | str | None:
    """Return what belongs in the file, unless its format needs a plan and there is none."""
    extension = path.suffix.lower()
    return (
        FORMATS[extension](instance, result, reading)
        if extension == ".json" or result.HasField("solution")
        else None
    )
