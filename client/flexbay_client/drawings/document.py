"""Opens a DXF file, within limits."""

import contextlib
import io
import logging
from pathlib import Path

from ezdxf import recover
from ezdxf.document import Drawing
from ezdxf.entities.insert import Insert
from ezdxf.filemanagement import readfile
from ezdxf.layouts.base import BaseLayout

from flexbay_client.catalogue.drawings import (
    BLOCKS_TOO_DEEP,
    DRAWING_CUT_SHORT,
    DRAWING_IS_DWG,
    DRAWING_NOT_DXF,
    DRAWING_TOO_LARGE,
    DRAWING_UNREADABLE,
    TOO_MANY_ENTITIES,
)
from flexbay_client.disk.text import read_bytes, unicode_encoding
from flexbay_client.errors import InputError
from flexbay_common.words import shortened

BINARY_START = b"AutoCAD Binary DXF"
MAX_BYTES = 32 << 20
MAX_DEPTH = 16
# With every block counted as often as it is inserted.
MAX_ENTITIES = 300_000


def open_drawing(path: Path) -> Drawing:
    """Raises InputError."""
    data = read_bytes(path, MAX_BYTES, DRAWING_TOO_LARGE)
    if path.suffix.lower() == ".dwg" or data.startswith(b"AC10"):
        raise InputError([DRAWING_IS_DWG.at(path)])
    logging.getLogger("ezdxf").setLevel(logging.CRITICAL)
    try:
        data = _in_single_bytes(data)
        document = _parsed(path, data)
        if b"$INSUNITS" not in data:
            # To a file without a header, ezdxf gives one that states metres.
            document.header["$INSUNITS"] = 0
        _Counter(path, document).count(document.modelspace(), 0)
    except InputError:
        raise
    except Exception as error:  # A damaged file can raise almost anything.
        reason = str(error)[:200] or type(error).__name__
        raise InputError([DRAWING_UNREADABLE.at(path, reason=reason)]) from None
    return document


def _in_single_bytes(data: bytes) -> bytes:
    """Return UTF-16 as UTF-8, and anything else as it is."""
    encoding = "utf-8" if data.startswith(BINARY_START) else unicode_encoding(data)
    return data if encoding == "utf-8" else data.decode(encoding).encode()


def _parsed(path: Path, data: bytes) -> Drawing:
    if data.startswith(BINARY_START):
        return readfile(path)
    if b"SECTION" not in data:
        raise InputError([DRAWING_NOT_DXF.at(path)])
    if not data.rstrip(b"\r\n\t \x00\x1a").endswith(b"EOF"):
        raise InputError([DRAWING_CUT_SHORT.at(path)])
    if is_padded := data.startswith((b"SECTION ", b"SECTION\t"), data.index(b"SECTION")):
        # Written in fields of a fixed width.
        data = b"\n".join(line.rstrip() for line in data.splitlines())
    if not data.isascii() and _is_utf8(data):
        # Many programs write UTF-8, whatever version and code page they state.
        return Drawing.read(io.StringIO(data.decode(), newline=None))
    if not is_padded:
        with contextlib.suppress(Exception):
            return readfile(path)
    # The slower reader forgives what other programs do.
    return recover.read(io.BytesIO(data))[0]


def _is_utf8(data: bytes) -> bool:
    return data.decode(errors="ignore").encode() == data


class _Counter:
    """Counts what the blocks would unfold to, without unfolding them."""

    def __init__(self, path: Path, document: Drawing) -> None:
        self.path = path
        self.document = document
        self.known: dict[str, tuple[int, int]] = {}

    def count(self, layout: BaseLayout, depth: int) -> tuple[int, int]:
        """Return the number of entities, and the depth of the blocks within."""
        entities = deepest = 0
        for entity in layout:
            entities += 1
            if isinstance(entity, Insert) and (block := entity.block()) is not None:
                if block.name not in self.known and depth < MAX_DEPTH:
                    self.known[block.name] = self.count(block, depth + 1)
                inner_entities, inner_depth = self.known.get(block.name, (0, MAX_DEPTH))
                if depth + inner_depth >= MAX_DEPTH:
                    raise InputError(
                        [BLOCKS_TOO_DEEP.at(self.path, block=shortened(block.name), limit=MAX_DEPTH)]
                    )
                entities += (inner_entities + 1) * abs(entity.mcount)
                deepest = max(deepest, inner_depth + 1)
            if entities > MAX_ENTITIES:
                raise InputError([TOO_MANY_ENTITIES.at(self.path, limit=MAX_ENTITIES)])
        return entities, deepest
