"""Picks an output's format by its file's extension."""

from collections.abc import Callable, Sequence
from pathlib import Path

from flexbay.v1 import Instance, Result
from flexbay_client.catalogue.files import OUTPUT_FORMAT_UNKNOWN, OUTPUT_IS_INPUT
from flexbay_client.disk.atomic import check_writable
from flexbay_client.errors import InputError, errors_of
from flexbay_client.files.json_messages import to_json
from flexbay_client.reports.moves.move_reasons import MoveReason
from flexbay_client.reports.pages.page import html_page
from flexbay_client.reports.pictures.drawing import dxf_drawing
from flexbay_client.reports.pictures.picture import floor_plans
from flexbay_client.reports.workbook import result_workbook
from flexbay_client.tables.write.import_report import NOTHING_READ, ImportReport
from flexbay_common.words import listed

FORMATS: dict[str, Callable[[Instance, Result, ImportReport], bytes | str]] = {
    ".json": lambda _instance, result, _report: to_json(result),
    ".svg": lambda instance, result, _report: floor_plans(instance, result),
    ".html": html_page,
    ".xlsx": result_workbook,
    ".dxf": lambda instance, result, report: dxf_drawing(instance, result, report.frame),
}


def check_outputs(
    paths: Sequence[Path], inputs: Sequence[Path], formats: Sequence[str] = tuple(FORMATS)
) -> None:
    """Raises InputError for every path that could not be written, or that is one of the inputs."""
    errors = []
    for path in paths:
        try:
            _check_output(path, inputs, formats)
        except InputError as error:
            errors += errors_of(error)
    if errors:
        raise InputError(errors)


def _check_output(path: Path, inputs: Sequence[Path], formats: Sequence[str]) -> None:
    if path.suffix.lower() not in formats:
        extensions = listed((extension or "none for a folder" for extension in formats), "or")
        raise InputError([OUTPUT_FORMAT_UNKNOWN.at(path, extensions=extensions)])
    check_writable(path, as_folder=not path.suffix)
    if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
        raise InputError([OUTPUT_IS_INPUT.at(path)])


def content_of(
    path: Path,
    instance: Instance,
    result: Result,
    report: ImportReport = NOTHING_READ,
    reasons: Sequence[MoveReason] = (),
) -> bytes | str | None:
    """Return what belongs in the file. Return None if its format needs a plan, and there is none.

    `reasons` are those of `move_reasons`. Only the HTML page shows them.
    """
    extension = path.suffix.lower()
    if extension != ".json" and not result.HasField("solution"):
        return None
    if extension == ".html":
        return html_page(instance, result, report, reasons)
    return FORMATS[extension](instance, result, report)
