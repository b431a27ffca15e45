"""Writes an instance as JSON, as a workbook or as a folder of CSV files, without loss."""

import itertools
from pathlib import Path

from flexbay.v1 import Instance
from flexbay_client.catalogue.files import TABLES_WOULD_DIFFER, TABLES_WOULD_HAVE_ERRORS
from flexbay_client.disk.atomic import write_atomically, write_folder_atomically
from flexbay_client.errors import InputError
from flexbay_client.files.instances import WORKBOOK_EXTENSIONS
from flexbay_client.files.json_messages import to_json
from flexbay_client.tables.base.mapping import Map
from flexbay_client.tables.formats.csv import csv_text, parse_csv
from flexbay_client.tables.formats.workbook_reader import read_workbook
from flexbay_client.tables.formats.workbook_writer import Tables, ods_bytes, xlsx_bytes
from flexbay_client.tables.kinds.registry import KINDS
from flexbay_client.tables.reader import read_tables
from flexbay_client.tables.write.instance import tables_of

# No extension stands for a folder of CSV files.
INSTANCE_FORMATS = (".json", ".xlsx", ".ods", "")


def write_instance(path: Path, instance: Instance) -> None:
    """Raises InputError, also if the instance would not be read back as it is."""
    if path.suffix.lower() in (".json", *WORKBOOK_EXTENSIONS):
        write_atomically(path, instance_file_content(path, instance, {}))
    else:
        write_tables(path, _checked_tables(path, instance))


def instance_file_content(path: Path, instance: Instance, other_tables: Tables) -> bytes | str:
    """Return JSON, or a workbook that has the other tables too. Raises InputError."""
    if path.suffix.lower() == ".json":
        return to_json(instance, defaults=False)
    return _workbook(path, {**_checked_tables(path, instance), **other_tables})


def write_tables(path: Path, tables: Tables, notes: dict[str, str] | None = None) -> None:
    """Write a workbook, or a folder if the path is no workbook's. Raises InputError."""
    if path.suffix.lower() in WORKBOOK_EXTENSIONS:
        write_atomically(path, _workbook(path, tables, notes))
    else:
        # The byte-order mark tells Excel that the files are UTF-8.
        files = {f"{name}.csv": "\ufeff" + csv_text(rows) for name, rows in tables.items()}
        write_folder_atomically(path, files)


def _workbook(path: Path, tables: Tables, notes: dict[str, str] | None = None) -> bytes:
    return ods_bytes(tables) if path.suffix.lower() == ".ods" else xlsx_bytes(tables, notes)


def _checked_tables(path: Path, instance: Instance) -> Tables:
    """Return the instance's tables, after reading them back."""
    tables = tables_of(instance)
    if path.suffix.lower() in WORKBOOK_EXTENSIONS:
        sheets = read_workbook(path, _workbook(path, tables))
    else:
        sheets = [
            parse_csv(path / f"{name}.csv", csv_text(rows), KINDS.header_words)
            for name, rows in tables.items()
        ]
    read_back, diagnostics, _ = read_tables(str(path), sheets, Map())
    if read_back is None or diagnostics.errors:
        raise InputError([TABLES_WOULD_HAVE_ERRORS.at(path), *diagnostics.errors])
    if difference := _first_difference(_normalised(instance), _normalised(read_back)):
        raise InputError([TABLES_WOULD_DIFFER.at(difference)])
    return tables


def _normalised(instance: Instance) -> Instance:
    """Return a copy without what has no meaning: the order of device terms, and empty ones."""
    copy = Instance()
    copy.CopyFrom(instance)
    for flow in (flow for period in copy.periods for flow in period.flows if flow.device_terms):
        kept = [terms for terms in flow.device_terms if len(terms.ListFields()) > 1]
        del flow.device_terms[:]
        flow.device_terms.extend(sorted(kept, key=lambda terms: terms.device))
    return copy


def _first_difference(first: Instance, second: Instance) -> str:
    """Return the path of the first field or list item that differs, or ""."""
    for described in Instance.DESCRIPTOR.fields:
        first_value = getattr(first, described.name)
        second_value = getattr(second, described.name)
        if first_value == second_value:
            continue
        if not described.is_repeated:
            return str(described.name)
        pairs = enumerate(itertools.zip_longest(first_value, second_value))
        index = next(index for index, (left, right) in pairs if left != right)
        return f"{described.name}[{index}]"
    return ""
