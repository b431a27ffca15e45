"""Reading a file's bytes, and its text in whatever encoding it marks."""

import codecs
from pathlib import Path

from flexbay_client.errors import input_error

MAX_FILE_BYTES = 200 << 20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, most: int = MAX_FILE_BYTES) -> bytes:
    """Raises InputError."""
    try:
        with path.open("rb") as file:
            data = b"" if (huge := path.stat().st_size > most) else file.read(most + 1)
    except OSError as error:
        raise input_error(path, f"cannot be read: {error.strerror}") from None
    if huge or len(data) > most:
        raise input_error(path, f"is larger than the limit of {most >> 20} MiB")
    return data


def unicode_encoding(data: bytes) -> str:
    """Return the Unicode encoding that the bytes mark or betray; UTF-8 if there is no sign of another."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8"


def read_unicode(path: Path) -> str:
    """Raises InputError."""
    data = read_bytes(path)
    try:
        return data.decode(unicode_encoding(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise input_error(f"{path}, line {line}", "is not UTF-8 or UTF-16 text; save it as UTF-8") from None
