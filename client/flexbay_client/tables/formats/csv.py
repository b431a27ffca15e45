"""CSV files, read as people save them and written so that any spreadsheet shows them right."""

import contextlib
import csv
import io
import itertools
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from pathlib import Path

from flexbay_client.catalogue.template import Diagnostic
from flexbay_client.disk.text import read_bytes, unicode_encoding
from flexbay_client.errors import InputError, errors_of, input_error
from flexbay_client.tables.base.diagnostics import Diagnostics
from flexbay_client.tables.base.schema import header_words
from flexbay_client.tables.base.sheet import MAX_CELLS, Sheet
from flexbay_client.tables.base.vocabulary import fold
from flexbay_client.tables.formats.encodings import likeliest_code_page

MAX_CSV_BYTES = 50 << 20
EXTENSIONS = (".csv", ".tsv", ".txt")
# Text that a spreadsheet would run as a formula is written with an apostrophe before it.
_FORMULA = re.compile(r"'*[=+\-@]")


def files_in(folder: Path, extensions: Sequence[str]) -> list[Path]:
    """Raises InputError."""
    try:
        paths = [each for each in sorted(folder.iterdir()) if each.suffix.lower() in extensions]
    except OSError as error:
        raise input_error(folder, f"cannot be read: {error.strerror}") from None
    return [path for path in paths if not path.name.startswith((".", "~$"))]


def read_csv_files(
    paths: Sequence[Path], encoding: str | None, diagnostics: Diagnostics, optional: Collection[Path] = ()
) -> list[Sheet]:
    """Raises InputError if a file cannot be read; if it is `optional`, that is only a warning."""
    contents, sheets = {}, []

    @contextlib.contextmanager
    def reported(path: Path) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            diagnostics.warnings += [Diagnostic("", f"{error}; it is not used")] * (path in optional)
            diagnostics.errors += errors_of(error) * (path not in optional)

    for path in paths:
        with reported(path):
            contents[path] = read_bytes(path, MAX_CSV_BYTES)
    legacy = [path for path, data in contents.items() if not _is_text(data, unicode_encoding(data))]
    telling = [path for path in legacy if path not in optional] or legacy
    page = encoding or likeliest_code_page(b" ".join(contents[path] for path in telling))
    for path, data in contents.items():
        with reported(path):
            text = _decode(path, data, page if path in legacy else unicode_encoding(data))
            if path in legacy and not encoding:
                sample = re.findall(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text[:1_000_000])[:1]
                advice = "if that is wrong, save it as UTF-8 or use --encoding"
                diagnostics.plain_warning(
                    str(path), f"not UTF-8; read as {page}, which gives {' '.join(sample)!r}; {advice}"
                )
            sheets.append(parse_csv(path, text))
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
        raise input_error("encoding", f"{encoding!r} is not a known encoding") from None
    except UnicodeError:
        text = "\0"
    if "\0" in text:
        raise input_error(path, "is not text in a known encoding; save it as CSV in UTF-8")
    return text.removesuffix("\x1a")


def _rows(text: str, delimiter: str, *, strict: bool = False) -> Iterable[list[str]]:
    return csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict
    )


def _delimiter(text: str) -> str:
    """Return the delimiter that lays bare the most known headers, or else that splits the most rows."""

    def merit(delimiter: str) -> tuple[int, int, int]:
        rows = [row for row in itertools.islice(_rows(text[:100_000], delimiter), 50) if len(row) > 1]
        # One known word, as in "Flows; May", says nothing.
        known = max((sum(fold(cell[:80]) in header_words() for cell in row) for row in rows), default=0)
        return known * (known > 1), len(rows), max(map(len, rows), default=0)

    return max("\t;,|", key=merit)


def parse_csv(path: Path, text: str) -> Sheet:
    stated = re.match(r'"?sep=([\t;,|])"?[\r\n]', text, re.IGNORECASE)
    delimiter = stated[1] if stated else _delimiter(text)
    if text.count(delimiter) + text.count("\n") > MAX_CELLS:
        raise input_error(path, f"has more than {MAX_CELLS:,} cells")
    rows: list[list[str]] = []
    try:
        # A space after a closing quote is harmless; a quote that is never closed would swallow rows.
        for row in _rows(re.sub(f'(?<=[^"]") +(?=[{delimiter}\r\n]|$)', "", text), delimiter, strict=True):
            rows.append([cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell for cell in row])
    except csv.Error as error:
        raise input_error(
            f"{path}, row {len(rows) + 1}", f"is not valid CSV ({error}); check its quotes"
        ) from None
    for index in (0, -1) if rows else ():
        rows[index] = [] if re.fullmatch(r"```\w*", "".join(rows[index])) else rows[index]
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
