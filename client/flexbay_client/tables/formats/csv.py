"""CSV files, read as people save them and written so that any spreadsheet shows them right."""

import contextlib
import csv
import io
import itertools
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path

from flexbay_client.catalogue.files import (
    CSV_ENCODING_GUESSED,
    CSV_FILE_SKIPPED,
    CSV_INVALID,
    CSV_NOT_TEXT,
    ENCODING_UNKNOWN,
    FOLDER_UNREADABLE,
    TOO_MANY_CELLS,
)
from flexbay_client.disk.text import read_bytes, unicode_encoding
from flexbay_client.errors import InputError, errors_of
from flexbay_client.tables.base.diagnostics import Diagnostics
from flexbay_client.tables.base.sheet import MAX_CELLS, Sheet
from flexbay_client.tables.base.vocabulary import fold
from flexbay_client.tables.formats.encodings import likeliest_code_page

MAX_CSV_BYTES = 50 << 20
CSV_EXTENSIONS = (".csv", ".tsv", ".txt")
# Text that a spreadsheet would run as a formula is written with an apostrophe before it.
_FORMULA = re.compile(r"'*[=+\-@]")


def files_in(folder: Path, extensions: Sequence[str]) -> list[Path]:
    """Raises InputError."""
    try:
        paths = [path for path in sorted(folder.iterdir()) if path.suffix.lower() in extensions]
    except OSError as error:
        raise InputError([FOLDER_UNREADABLE.at(folder, reason=error.strerror)]) from None
    return [path for path in paths if not path.name.startswith((".", "~$"))]


def read_csv_files(
    paths: Sequence[Path],
    optional: Collection[Path],
    encoding: str | None,
    known_headers: Collection[str],
    diagnostics: Diagnostics,
) -> list[Sheet]:
    """Raises InputError if a file cannot be read. For an `optional` file, that is only a warning."""
    contents = {}
    sheets = []

    @contextlib.contextmanager
    def reported(path: Path) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            for cause in errors_of(error):
                if path in optional:
                    diagnostics.warn(CSV_FILE_SKIPPED.at(cause.place, explanation=cause.text))
                else:
                    diagnostics.error(cause)

    for path in paths:
        with reported(path):
            contents[path] = read_bytes(path, MAX_CSV_BYTES)
    not_unicode = [path for path, data in contents.items() if not _is_text(data, unicode_encoding(data))]
    samples = [path for path in not_unicode if path not in optional] or not_unicode
    code_page = encoding or likeliest_code_page(b" ".join(contents[path] for path in samples))
    for path, data in contents.items():
        with reported(path):
            text = _decode(path, data, code_page if path in not_unicode else unicode_encoding(data))
            if path in not_unicode and not encoding:
                word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text[:1_000_000])
                diagnostics.warn(
                    CSV_ENCODING_GUESSED.at(path, encoding=code_page, sample=word[0] if word else "")
                )
            sheets.append(parse_csv(path, text, known_headers))
    if diagnostics.errors:
        raise InputError(diagnostics.errors)
    return sheets


def _is_text(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _decode(path: Path, data: bytes, encoding: str) -> str:
    try:
        text = data.decode(encoding).encode().decode()
    except LookupError:
        raise InputError([ENCODING_UNKNOWN.at("encoding", encoding=encoding)]) from None
    except UnicodeError:
        raise InputError([CSV_NOT_TEXT.at(path)]) from None
    if "\0" in text:
        raise InputError([CSV_NOT_TEXT.at(path)])
    return text.removesuffix("\x1a")


def _rows(text: str, delimiter: str, *, strict: bool = False) -> Iterable[list[str]]:
    return csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict
    )


def _delimiter(text: str, known_headers: Collection[str]) -> str:
    """Return the delimiter that gives the most known headers, or else the one that splits the most rows."""

    def score(delimiter: str) -> tuple[int, int, int]:
        rows = [row for row in itertools.islice(_rows(text[:100_000], delimiter), 50) if len(row) > 1]
        # One known word, as in "Flows; May", says nothing.
        known = max((sum(fold(cell[:80]) in known_headers for cell in row) for row in rows), default=0)
        return known if known > 1 else 0, len(rows), max(map(len, rows), default=0)

    return max("\t;,|", key=score)


def parse_csv(path: Path, text: str, known_headers: Collection[str]) -> Sheet:
    stated = re.match(r'"?sep=([\t;,|])"?[\r\n]', text, re.IGNORECASE)
    delimiter = stated[1] if stated else _delimiter(text, known_headers)
    if text.count(delimiter) + text.count("\n") > MAX_CELLS:
        raise InputError([TOO_MANY_CELLS.at(path, limit=MAX_CELLS)])
    rows: list[list[str]] = []
    try:
        # A space after a closing quote is harmless. But a quote that is never closed would swallow rows.
        for row in _rows(re.sub(f'(?<=[^"]") +(?=[{delimiter}\r\n]|$)', "", text), delimiter, strict=True):
            rows.append([cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell for cell in row])
    except csv.Error as error:
        raise InputError([CSV_INVALID.at(f"{path}, row {len(rows) + 1}", reason=error)]) from None
    for row in (*rows[:1], *rows[-1:]):
        is_markdown_fence = re.fullmatch(r"```\w*", "".join(row))
        if is_markdown_fence:
            row.clear()
    if stated:
        rows[0] = []
    return Sheet(str(path), path.stem, rows, delimiter)


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    def shown(value: object) -> object:
        if isinstance(value, str):
            return "'" + value if _FORMULA.match(value.lstrip()) else value
        if isinstance(value, bool):
            return str(value).lower()
        return repr(value).removesuffix(".0") if isinstance(value, float) else value

    out = io.StringIO()
    csv.writer(out).writerows([shown(value) for value in row] for row in rows)
    return out.getvalue()
