"""The reference of the tables and their columns, from the kinds of table."""

import sys

from flexbay_client.tables.base.column import Column
from flexbay_client.tables.kinds.registry import KINDS
from reference.markdown import page, table

INTRODUCTION = """\
These are the kinds of table that flexbay reads. The name of a kind is also the best name for its sheet,
and the value of `is` in [a map](../spreadsheets.md#a-map). [Spreadsheets and reports](../spreadsheets.md)
explains how tables are found.

Besides the headers listed here, flexbay knows the words of [the
vocabulary](../../client/flexbay_client/tables/base/vocabulary.toml) in six languages. A column that is
marked *per period* may stand once for each period, as in `area [2027]`."""


def tables_page() -> str:
    blocks = [INTRODUCTION]
    for kind in KINDS:
        blocks.append(f"## {kind.name}")
        blocks.append(sys.modules[f"flexbay_client.tables.kinds.{kind.name}"].__doc__ or "")
        blocks.append(table(["column", "meaning", "other headers"], map(_row, kind.columns)))
    return page("Tables and columns", "the package tables.kinds", blocks)


def _row(column: Column) -> list[str]:
    marks = []
    if column.is_required:
        marks.append(f"required, or `{column.alternative}`" if column.alternative else "required")
    if column.is_per_period:
        marks.append("per period")
    name = f"`{column.name}` ({', '.join(marks)})" if marks else f"`{column.name}`"
    return [name, column.description, column.synonyms.replace(",", ", ")]
