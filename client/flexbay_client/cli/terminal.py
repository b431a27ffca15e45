"""Standard output for results, standard error for everything else. Neither reads markup in users' text."""

import functools
import sys
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from flexbay_client.catalogue.template import Diagnostic, remedies_of
from flexbay_client.reports.formatting import plain

out = Console(markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 200)
err = Console(markup=False, emoji=False, highlight=False, stderr=True)


def say(text: str, style: str = "") -> None:
    out.print(plain(text), style=style, soft_wrap=True)


def note(text: str) -> None:
    err.print(plain(text), soft_wrap=True)


def show_diagnostics(label: str, diagnostics: Sequence[Diagnostic]) -> None:
    for diagnostic in diagnostics:
        note(f"{label}: {diagnostic.line}")
    for remedy in remedies_of(diagnostics):
        _show_remedy_once(remedy)


@functools.cache
def _show_remedy_once(remedy: str) -> None:
    note(f"hint: {remedy}")


def print_raw(text: str) -> None:
    """Print UTF-8 for programs, whatever the locale."""
    sys.stdout.buffer.write(text.encode())
    sys.stdout.flush()


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], *, left: Sequence[int] = (0,), whole: int = 0
) -> None:
    """Print a table, aligned right but for the columns in `left`. The first `whole` columns never wrap."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for index, title in enumerate(header):
        table.add_column(
            Text(plain(title)),
            justify="left" if index in left else "right",
            overflow="fold",
            no_wrap=index < whole,
        )
    for row in rows:
        table.add_row(*(Text(plain(cell)) for cell in row))
    out.print()
    out.print(table)
