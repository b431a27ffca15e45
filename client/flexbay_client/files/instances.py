"""Instances from and to files, in every form."""

import os
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from flexbay.v1 import Instance
from flexbay_client.errors import InputError, input_error
from flexbay_client.files.atomic import write_atomically, write_folder_atomically
from flexbay_client.files.json_messages import read_message, to_json
from flexbay_client.tables.csv_files import EXTENSIONS, csv_text, parse_csv, read_folder
from flexbay_client.tables.grid import Findings
from flexbay_client.tables.reader import read_tables
from flexbay_client.tables.workbooks import Tables, ods_bytes, read_workbook, xlsx_bytes
from flexbay_client.tables.writer import tables_of

WORKBOOKS = (".xlsx", ".xlsm", ".ods")
# No extension stands for a folder of CSV files.
INSTANCE_FORMATS = (".json", ".xlsx", ".ods", "")
DecimalMark = Literal[".", ","]


@dataclass(frozen=True)
class Reading:
    """As much of an instance as could be read, and what was found on the way."""

    instance: Instance | None
    findings: Findings = field(default_factory=Findings)


def read_instance(
    path: str | os.PathLike[str], *, decimal: DecimalMark | None = None, encoding: str | None = None
) -> Instance:
    """Read a JSON file, an .xlsx or .ods workbook, or a folder of CSV files.

    `decimal` and `encoding` settle what tables may leave open: the decimal mark of numbers stored as text,
    and the code page of files that are not Unicode. Raises InputError; warns through `warnings`.
    """
    reading = read_as_far_as_possible(Path(path), decimal, encoding)
    for warning in reading.findings.warnings:
        warnings.warn(warning, stacklevel=2)
    if reading.findings.faults or reading.instance is None:
        raise InputError(reading.findings.faults)
    return reading.instance


def read_as_far_as_possible(
    path: Path, decimal: DecimalMark | None = None, encoding: str | None = None
) -> Reading:
    """Raises InputError if a file cannot be read at all."""
    early, extension = Findings(), path.suffix.lower()
    if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises for a name that is too long)
        sheets = read_folder(path, encoding, early)
    elif extension in WORKBOOKS:
        sheets = read_workbook(path)
    elif extension in EXTENSIONS:
        raise input_error(path, "is one table; name the folder that holds floor, departments and flows")
    elif extension in (".xls", ".xlsb", ".numbers"):
        raise input_error(path, "is in a format that is not read; save it as .xlsx")
    else:
        return Reading(read_message(path, Instance))
    instance, findings = read_tables(str(path), sheets, decimal)
    findings.warnings[:0] = early.warnings
    return Reading(instance, findings)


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
    if path.suffix.lower() == ".json":
        write_atomically(path, to_json(instance, defaults=False))
        return
    tables = tables_of(instance)
    if path.suffix.lower() in WORKBOOKS:
        sheets = read_workbook(path, _workbook(path, tables))
    else:
        sheets = [parse_csv(path / f"{name}.csv", csv_text(rows)) for name, rows in tables.items()]
    again, findings = read_tables(str(path), sheets, None)
    if again is None or findings.faults:
        raise InputError(
            [*input_error(path, "is not written, since it would have these faults:").faults, *findings.faults]
        )
    if differing := _first_difference(_essence(instance), _essence(again)):
        cause = "tables cannot hold this as it is, as with a name that has outer spaces or control characters"
        raise input_error(differing, cause)
    write_tables(path, tables)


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
