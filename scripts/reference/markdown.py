"""Pieces of Markdown."""

from collections.abc import Iterable, Sequence

from proto_comments import one_line


def page(title: str, source: str, blocks: Iterable[str]) -> str:
    notice = f"<!-- `make stubs` generates this page from {source}. Do not edit it. -->"
    return "\n\n".join([f"# {title}", notice, *filter(None, blocks)]) + "\n"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """Return "" if there are no rows."""
    lines = [_line(row) for row in rows]
    return "\n".join([_line(header), _line(["---"] * len(header)), *lines]) if lines else ""


def _line(cells: Sequence[str]) -> str:
    escaped = [one_line(cell).replace("|", "\\|") for cell in cells]
    return f"| {' | '.join(escaped)} |"
