"""Tables as Markdown, and their places in docs/performance.md."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from benchmarks.journal import ROOT

PAGE = ROOT / "docs" / "performance.md"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def percent(cost: float, reference: float) -> str:
    return "no plan" if cost == float("inf") else f"{100 * (cost / reference - 1):+z.3f}%"


def rewrite(page: Path, parts: dict[str, str]) -> None:
    """Put each part between the comments `<!-- NAME -->` and `<!-- end -->`."""
    text = page.read_text(encoding="utf-8")
    for name, part in parts.items():
        place = re.search(f"<!-- {re.escape(name)} -->(.*?)<!-- end -->", text, re.DOTALL)
        if place is None:
            raise LookupError(f"{page.name} has no place for '{name}'")
        text = f"{text[: place.start(1)]}\n{part}\n{text[place.end(1) :]}"
    page.write_text(text, encoding="utf-8")
