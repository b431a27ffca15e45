"""Instances from and to files, in every form."""

import dataclasses
import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from flexbay.v1 import Instance
from flexbay_client.catalogue.template import lines_of
from flexbay_client.disk.atomic import write_atomically, write_folder_atomically
from flexbay_client.errors import InputError, input_error
from flexbay_client.files.json_messages import read_message, to_json
from flexbay_client.tables.base.diagnostics import Diagnostics
from flexbay_client.tables.base.mapping import Map, read_map
from flexbay_client.tables.base.schema import table_named
from flexbay_client.tables.base.sheet import Sheet
from flexbay_client.tables.base.vocabulary import is_word
from flexbay_client.tables.cells.names import Known, Names
from flexbay_client.tables.formats.csv import EXTENSIONS, csv_text, files_in, parse_csv, read_csv_files
from flexbay_client.tables.formats.workbook_reader import read_workbook
from flexbay_client.tables.formats.workbook_writer import Tables, ods_bytes, xlsx_bytes
from flexbay_client.tables.reader import read_tables
from flexbay_client.tables.write.instance import tables_of

WORKBOOKS = (".xlsx", ".xlsm", ".ods", ".xls")
DRAWINGS = (".dxf", ".dwg")
# No extension stands for a folder of CSV files.
INSTANCE_FORMATS = (".json", ".xlsx", ".ods", "")
DecimalMark = Literal[".", ","]
AnyPath = str | os.PathLike[str]


@dataclass(frozen=True)
class Reading:
    """As much of an instance as could be read, and what was found on the way."""

    instance: Instance | None
    diagnostics: Diagnostics = field(default_factory=Diagnostics)


def read_instance(
    path: AnyPath | Sequence[AnyPath],
    *,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
    map_file: AnyPath | None = None,
) -> Instance:
    """Read a JSON file, or tables: one or more workbooks (.xlsx, .xls, .ods), CSV files or folders.

    A .dxf file beside them gives the hall.
    `decimal` and `encoding` settle what tables may leave open: the decimal mark of numbers stored as text,
    and the code page of files that are not Unicode. `map_file` is what `flexbay map` writes.
    Raises InputError; warns through `warnings`.
    """
    paths = [Path(path)] if isinstance(path, str | os.PathLike) else list(map(Path, path))
    reading = read_as_far_as_possible(
        paths, map_with_options(None if map_file is None else Path(map_file), decimal, encoding)
    )
    for warning in reading.diagnostics.warnings:
        warnings.warn(" ".join(lines_of([warning])), stacklevel=2)
    if reading.diagnostics.errors or reading.instance is None:
        raise InputError(reading.diagnostics.errors)
    return reading.instance


def map_with_options(
    map_file: Path | None, decimal: str | None, encoding: str | None, floor: tuple[float, float] | None = None
) -> Map:
    """Return what the user says of the files. What is given beside a map goes before it.

    Raises InputError.
    """
    mapping = read_map(map_file) if map_file else Map()
    return dataclasses.replace(
        mapping,
        decimal=decimal or mapping.decimal,
        encoding=encoding or mapping.encoding,
        floor=floor or mapping.floor,
    )


def _is_folder(path: Path) -> bool:
    return os.path.isdir(path)  # noqa: PTH112 (Path.is_dir raises for a name that is too long)


def _sheets(paths: Sequence[Path], mapping: Map, diagnostics: Diagnostics) -> list[Sheet]:
    """A folder stands for its CSV files or, if it has none, for its workbooks."""
    files, optional = list[Path](), set[Path]()
    for path in paths:
        own = (files_in(path, EXTENSIONS) or files_in(path, WORKBOOKS)) if _is_folder(path) else [path]
        files += [each for each in own if each == path or mapping.entries or not is_word(each.stem, "remark")]
        optional |= {each for each in own if each != path and not table_named(each.stem)}
    files = list({os.path.realpath(each): each for each in files}.values())
    for path in (each for each in files if each.suffix.lower() not in (*WORKBOOKS, *EXTENSIONS)):
        if path.suffix.lower() in (".xlsb", ".numbers"):
            raise input_error(path, "is in a format that is not read; save it as .xlsx")
        raise input_error(
            path, "is no workbook, CSV file, folder or drawing, and only those can be given together"
        )
    texts = [each for each in files if each.suffix.lower() in EXTENSIONS]
    books = [sheet for each in files if each not in texts for sheet in read_workbook(each)]
    return books + read_csv_files(texts, mapping.encoding, diagnostics, optional)


def _is_json(paths: Sequence[Path]) -> bool:
    tabular = (*WORKBOOKS, *EXTENSIONS, ".xlsb", ".numbers")
    return len(paths) == 1 and not _is_folder(paths[0]) and paths[0].suffix.lower() not in tabular


def _plant(
    paths: Sequence[Path], mapping: Map, drawn: Sequence[str] | None
) -> tuple[Instance | None, Diagnostics, Known]:
    if _is_json(paths):
        given = read_message(paths[0], Instance)
        if mapping.entries:
            raise input_error(paths[0], "is JSON, and a map is for tables")
        return (
            given,
            Diagnostics(),
            Known(Names("department", [each.name for each in given.departments], Diagnostics()), {}, ""),
        )
    early = Diagnostics()
    instance, diagnostics, known = read_tables(
        ", ".join(map(str, paths)), _sheets(paths, mapping, early), mapping, drawn
    )
    diagnostics.warnings[:0] = early.warnings
    return instance, diagnostics, known


def _with_drawing(
    paths: Sequence[Path], drawings: Sequence[Path], mapping: Map
) -> tuple[Instance | None, Diagnostics]:
    # These take longer to import than the rest of the command.
    from flexbay_client.drawings.hall import DrawnHall
    from flexbay_client.drawings.merge import supply

    if drawings[1:]:
        raise input_error(drawings[1], "is a second drawing; give one")
    hall = DrawnHall(drawings[0], mapping.drawing)
    if not paths:
        raise input_error(
            drawings[0], "gives only the hall; give the tables of departments and flows beside it"
        )
    instance, diagnostics, known = _plant(paths, mapping, [name for name, *_ in hall.docks])
    return instance if supply(hall, instance, known, diagnostics) else None, diagnostics


def read_as_far_as_possible(paths: Sequence[Path], mapping: Map) -> Reading:
    """Raises InputError if a file cannot be read at all."""
    drawings = [each for each in paths if each.suffix.lower() in DRAWINGS]
    if drawings:
        instance, diagnostics = _with_drawing(
            [each for each in paths if each not in drawings], drawings, mapping
        )
    else:
        instance, diagnostics, _ = _plant(paths, mapping, None)
        for path in (each for folder in paths if _is_folder(folder) for each in files_in(folder, DRAWINGS)):
            diagnostics.plain_warning(str(path), "a drawing is read only if it is named beside the folder")
    if instance is not None and mapping.floor:
        instance.floor.width, instance.floor.height = mapping.floor
    if instance is not None and mapping.distance:
        instance.floor.distance = f"DISTANCE_{mapping.distance.upper()}"  # type: ignore[assignment]
    return Reading(instance, diagnostics)


def write_tables(path: Path, tables: Tables, notes: dict[str, str] | None = None) -> None:
    """Write a workbook or, to a path without its extension, a folder. Raises InputError."""
    if path.suffix.lower() in WORKBOOKS:
        write_atomically(path, _workbook(path, tables, notes))
    else:
        # The byte-order mark tells Excel that the files are UTF-8.
        write_folder_atomically(
            path, {f"{name}.csv": "\ufeff" + csv_text(rows) for name, rows in tables.items()}
        )


def _workbook(path: Path, tables: Tables, notes: dict[str, str] | None = None) -> bytes:
    return ods_bytes(tables) if path.suffix.lower() == ".ods" else xlsx_bytes(tables, notes)


def write_instance(path: Path, instance: Instance) -> None:
    """Raises InputError, also if the instance would not be read back as it is."""
    if path.suffix.lower() in (".json", *WORKBOOKS):
        write_atomically(path, instance_file_content(path, instance, {}))
    else:
        write_tables(path, _faithful_tables(path, instance))


def instance_file_content(path: Path, instance: Instance, more: Tables) -> bytes | str:
    """Return JSON, or a workbook that has `more` tables too. Raises InputError."""
    if path.suffix.lower() == ".json":
        return to_json(instance, defaults=False)
    return _workbook(path, {**_faithful_tables(path, instance), **more})


def _faithful_tables(path: Path, instance: Instance) -> Tables:
    tables = tables_of(instance)
    if path.suffix.lower() in WORKBOOKS:
        sheets = read_workbook(path, _workbook(path, tables))
    else:
        sheets = [parse_csv(path / f"{name}.csv", csv_text(rows)) for name, rows in tables.items()]
    again, diagnostics, _ = read_tables(str(path), sheets, Map())
    if again is None or diagnostics.errors:
        raise InputError(
            [
                *input_error(path, "is not written, since it would have these faults:").faults,
                *diagnostics.errors,
            ]
        )
    if differing := _first_difference(_essence(instance), _essence(again)):
        cause = "tables cannot hold this as it is, as with a name that has outer spaces or control characters"
        raise input_error(differing, cause)
    return tables


def _essence(instance: Instance) -> Instance:
    """Return the instance without what has no meaning: the order of device terms, and empty ones."""
    essence = Instance()
    essence.CopyFrom(instance)
    for flow in (flow for period in essence.periods for flow in period.flows if flow.device_terms):
        kept = sorted(
            (terms for terms in flow.device_terms if terms.ListFields()[1:]), key=lambda terms: terms.device
        )
        del flow.device_terms[:]
        flow.device_terms.extend(kept)
    return essence


def _first_difference(one: Instance, two: Instance) -> str:
    for each in Instance.DESCRIPTOR.fields:
        first, second = getattr(one, each.name), getattr(two, each.name)
        if first != second and each.is_repeated:
            same = next(
                (index for index, pair in enumerate(zip(first, second, strict=False)) if pair[0] != pair[1]),
                len(second),
            )
            return f"{each.name}[{same}]"
        if first != second:
            return str(each.name)
    return ""
