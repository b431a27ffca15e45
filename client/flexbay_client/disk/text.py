"""Reads a file's bytes, or its text in any Unicode encoding."""

import codecs
from pathlib import Path

from flexbay_client.catalogue import files as messages
from flexbay_client.catalogue.template import Template
from flexbay_client.errors import InputError

MEBIBYTE = 1 << 20
MAX_FILE_BYTES = 200 * MEBIBYTE
# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A file without a mark is UTF-16 if, among its first bytes, the even or the odd ones have many zeros.
_SAMPLE_BYTES = 400
_MIN_SHARE_OF_ZEROS = 1 / 8


def read_bytes(
    path: Path, max_bytes: int = MAX_FILE_BYTES, too_large: Template = messages.FILE_TOO_LARGE
) -> bytes:
    """Return a file's content. Raises InputError, with the message `too_large` for a file over the limit."""
    try:
        with path.open("rb") as file:
            if path.stat().st_size <= max_bytes:
                # A pipe has no size, so the limit is checked on the data too.
                data = file.read(max_bytes + 1)
                if len(data) <= max_bytes:
                    return data
    except OSError as error:
        raise InputError([messages.FILE_UNREADABLE.at(path, reason=error.strerror)]) from None
    raise InputError([too_large.at(path, limit=max_bytes // MEBIBYTE)])


def unicode_encoding(data: bytes) -> str:
    """Return the Unicode encoding of the bytes. It is UTF-8 unless there is a sign of another."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    sample = data[:_SAMPLE_BYTES]
    even_zeros = sample[0::2].count(0)
    odd_zeros = sample[1::2].count(0)
    if max(even_zeros, odd_zeros) > _MIN_SHARE_OF_ZEROS * len(sample):
        return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    return "utf-8"


def read_unicode(path: Path) -> str:
    """Return the text of a file in UTF-8, UTF-16 or UTF-32. Raises InputError."""
    data = read_bytes(path)
    try:
        return data.decode(unicode_encoding(data))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError([messages.FILE_NOT_UNICODE.at(f"{path}, line {line}")]) from None
