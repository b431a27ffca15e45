"""Writes a reading as a map, for the user to correct."""

import json
import re
import textwrap
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from flexbay_client.drawing_terms import METRES, Role
from flexbay_client.errors import InputError
from flexbay_client.tables.base.detected_table import DetectedTable
from flexbay_client.tables.base.diagnostics import TO_THE_MAP, Diagnostics
from flexbay_client.tables.base.mapping import UNDECIDED, Map
from flexbay_client.tables.base.schema import COLUMNS
from flexbay_client.tables.base.sheet import column_letters, header_key

MAX_COMMENTS, MAX_COLUMNS = 12, 150
_HEAD = """\
# How flexbay reads your files. Correct it, and pass it with --map, for them and for later ones like them.
# `is` says what a table is: {kinds}, flow_costs or skip.
# Under `columns`, each header is given a field, or "skip". For one period, write "amount [Q1]".
# Several columns that are given "amount" add up.
# "?" leaves a table or a column to flexbay, as does leaving it out.
# In `file` and `sheet`, * matches anything.
#
# A table may also have:
#   period = "Q1"           its flows are those of this period
#   add = true              it adds to another table of its kind
#   values = {{ area = 25 }}  a figure for every row
#   skip_rows = ["Other"]   rows to leave out; keep_rows: rows that are no totals
#   only = {{ Plant = "A" }}  the rows to read, by a column's value or a list of values
#   hidden_rows = "skip"    or "read"
#   rows_are = "targets"    a chart whose columns send; half = true: flows that give each pair twice
"""


def _quoted(text: str) -> str:
    return json.dumps(text.encode(errors="replace").decode(), ensure_ascii=False).replace("\x7f", "\\u007f")


def _comment(text: str) -> Iterator[str]:
    printable = "".join(
        each if each.isprintable() else " " for each in text.replace(TO_THE_MAP, "settle it here")
    )
    return (f"# {line}" for line in textwrap.wrap(printable, 110, max_lines=6))


def _table(detected: DetectedTable, *, names_file: bool) -> Iterator[str]:
    yield "\n[[table]]"
    for remark in (
        [f"Not read: {detected.skip_reason}"] if detected.skip_reason else detected.remarks[:MAX_COMMENTS]
    ):
        yield from _comment(remark)
    yield f"is = {_quoted(UNDECIDED if detected.skip_reason else detected.kind)}"
    if names_file or detected.sheet.delimiter:
        yield f"file = {_quoted(Path(detected.sheet.file).name)}"
    if not detected.sheet.delimiter:
        yield f"sheet = {_quoted(detected.sheet.name)}"
    yield f"at = {_quoted(detected.corner)}"
    if detected.chart:
        return
    yield "[table.columns]"
    if not detected.skip_reason and any(
        header.column not in detected.meanings for header in detected.headers
    ):
        yield from _comment(f"The fields: {', '.join(column.name for column in COLUMNS[detected.kind])}")
    counts = Counter(header_key(header.text) for header in detected.headers)
    for header in detected.headers[:MAX_COLUMNS]:
        is_unique = counts[header_key(header.text)] == 1 and not re.fullmatch(
            r"\$.*|\W*", header.text, re.DOTALL
        )
        meaning = UNDECIDED if detected.skip_reason else detected.meanings.get(header.column, UNDECIDED)
        label = header.text if is_unique else f"${column_letters(header.column)}"
        yield f"{_quoted(label)} = {_quoted(meaning)}"


def _drawing(diagnostics: Diagnostics) -> Iterator[str]:
    yield "\n[drawing]"
    yield f"# unit = {_quoted(diagnostics.drawing_frame.unit or 'mm')}  # of the drawing: {', '.join(METRES)}"
    yield '# table_unit = "m"  # of the lengths in the tables'
    yield "# The layers that hold each thing. * matches anything."
    for role in reversed(Role):
        yield f"{role} = [{', '.join(map(_quoted, diagnostics.drawing_layers[role]))}]"
    if diagnostics.drawing_layers[None]:
        yield from _comment(f"Not read: {', '.join(diagnostics.drawing_layers[None])}")
    yield "[drawing.names]"
    yield '# "Saw shop" = "Sawing"  # what a label stands for: a department, "obstacle" or "skip"'


def map_text(diagnostics: Diagnostics, stated: Map) -> str:
    """`stated` holds what the command line has settled already."""
    lines = [_HEAD.format(kinds=", ".join(COLUMNS))]
    for fault in diagnostics.errors[:MAX_COMMENTS]:
        lines += _comment(f"TO SETTLE: {InputError([fault])}")
    settings = {
        "decimal": ({".": "point", ",": "comma"}.get(stated.decimal or ""), "comma"),
        "encoding": (stated.encoding, "cp1254"),
        "floor": (stated.floor and f"{stated.floor[0]:.12g}x{stated.floor[1]:.12g}", "60x40"),
        "distance": (stated.distance, "aisles"),
    }
    lines += [
        f"{'# ' * (not given)}{name} = {_quoted(given or example)}"
        for name, (given, example) in settings.items()
    ]
    lines.append("# area = 25  # of each department, if no table gives their sizes")
    lines += _drawing(diagnostics) if diagnostics.drawing_file else ()
    names_file = len({detected.sheet.file for detected in diagnostics.detected_tables}) > 1
    for detected in diagnostics.detected_tables:
        lines += [] if detected.is_part_of_chart else _table(detected, names_file=names_file)
    return "\n".join(lines) + "\n"
