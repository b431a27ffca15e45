"""Finds the parent of each row of a bill of materials: in a column, or above it in an indented list."""

import itertools
import re
from collections.abc import Sequence
from typing import NamedTuple

from flexbay_client.catalogue.bills import BILL_LEVEL_INVALID, BILL_PARENT_MISSING
from flexbay_client.tables.base.sheet import Cell
from flexbay_client.tables.cells.names import name_key, name_keys
from flexbay_client.tables.rows.table import Table
from flexbay_common.words import shortened


class BillRow(NamedTuple):
    parent: Cell
    component: Cell
    # The row of its parent in an indented list. An assembly's lines stand there wherever it is used.
    parent_row: int | None = None


def levels_of(cells: Sequence[Cell]) -> list[int | None]:
    """Return the levels of cells such as 2 or "..2", or of outline numbers such as 1.3.2."""
    # A spreadsheet makes 0.1 of the level ".1".
    plain = [
        re.fullmatch(r"(?:0(?=\.[1-9]))?[.…*_\s-]*(\d{1,4})(?:\.0)?", cell.text, re.ASCII) for cell in cells
    ]
    if all(plain) or not all(re.fullmatch(r"\d+(?:\.\d+)*", cell.text) for cell in cells):
        return [int(found[1]) if found else None for found in plain]
    return [cell.text.count(".") for cell in cells]


def first_misfit(levels: Sequence[int | None]) -> int | None:
    """Return the position of the first level that no indented list could have."""
    top = levels[0] if levels else 0
    for position, (above, level) in enumerate(itertools.pairwise([top, *levels])):
        if level is None or above is None or top is None or not top <= level <= above + 1:
            return position
    return None


def bill_rows(table: Table, rows: Sequence[int]) -> list[BillRow]:
    """Return a row for each line. The rows of the products themselves are no lines."""
    plain = table.columns.plain
    level_cells = [table.field_cell(row, "level") for row in rows] if "level" in plain else []
    levels = levels_of(level_cells)
    misfit = first_misfit(levels)
    if "parent" not in plain and misfit is not None:
        cell = level_cells[misfit]
        table.diagnostics.error(BILL_LEVEL_INVALID.at(cell, level=shortened(cell.text)))
        return []
    if levels and misfit is None and (indented := _indented_rows(table, rows, levels)) is not None:
        table.detected.remarks.append(
            "It is an indented list, so a row's parent is the nearest row a level up."
        )
        return indented
    products = {row for row, level in zip(rows, levels, strict=False) if level == 0}
    line_rows = [row for row in rows if row not in products or table.field_cell(row, "parent").text]
    table.fill_down("parent", line_rows)
    return [BillRow(table.field_cell(row, "parent"), table.field_cell(row, "component")) for row in line_rows]


def _indented_rows(table: Table, rows: Sequence[int], levels: Sequence[int | None]) -> list[BillRow] | None:
    """Return None if the column of parents contradicts the levels. It may name the parent or the product."""
    has_parents = "parent" in table.columns.plain
    found = []
    # The product, and the components down to the row above.
    path: list[Cell] = []
    product = None
    for row, level in zip(rows, levels, strict=True):
        component = table.field_cell(row, "component")
        stated = table.field_cell(row, "parent") if has_parents else component._replace(value=None)
        del path[(level or 0) - (levels[0] or 0) :]
        if path:
            valid_keys = {"", *name_keys([path[-1], product or path[0]])}
            if name_key(stated.text) not in valid_keys:
                return None
            found.append(BillRow(path[-1], component, path[-1].row))
        elif stated.text and name_key(stated.text) != name_key(component.text):
            product = stated
            found.append(BillRow(stated, component))
        elif has_parents and level != 0 and not stated.text:
            return None
        else:
            product = None
            _check_product_row(table, row, level)
        path.append(component)
    return found


def _check_product_row(table: Table, row: int, level: int | None) -> None:
    quantity = table.field_cell(row, "quantity")
    if level != 0 and table.context.numbers.number(quantity) not in (None, 0, 1):
        table.diagnostics.error(BILL_PARENT_MISSING.at(quantity))
