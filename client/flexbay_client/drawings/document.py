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

from flexbay_client.disk.text import read_bytes, unicode_encoding
from flexbay_client.errors import InputError, input_error

MAX_BYTES = 32 << 20
MAX_DEPTH = 16
# With every block counted as often as it is inserted.
MAX_ENTITIES = 300_000
_SMALLER = "export only the layers of the hall, and purge unused blocks"


def open_drawing(path: Path) -> Drawing:
    """Raises InputError."""
    try:
        data = read_bytes(path, MAX_BYTES)
    except InputError as error:
        if "limit" in error.faults[0].description:
            raise input_error(path, f"{error.faults[0].description}; {_SMALLER}") from None
        raise
    if path.suffix.lower() == ".dwg" or data.startswith(b"AC10"):
        raise input_error(
            path,
            "is a DWG file, which flexbay cannot read. In your CAD program choose Save As, or type DXFOUT,"
            " and pick DXF of any version; the free ODA File Converter does this too",
        )
    logging.getLogger("ezdxf").setLevel(logging.CRITICAL)
    try:
        document = _parsed(path, data)
        _Counter(path, document).count(document.modelspace(), 0)
    except InputError:
        raise
    except Exception as error:  # A damaged file can raise almost anything.
        raise input_error(
            path, f"is no DXF file that can be read: {str(error)[:200] or type(error).__name__}"
        ) from None
    return document


def _parsed(path: Path, data: bytes) -> Drawing:
    if data.startswith(b"AutoCAD Binary DXF"):
        return readfile(path)
    if (encoding := unicode_encoding(data)) != "utf-8":
        data = data.decode(encoding).encode()
    if b"SECTION" not in data:
        raise input_error(path, "is no DXF file")
    if not data.rstrip(b"\r\n\t \x00\x1a").endswith(b"EOF"):
        raise input_error(path, "is cut short: it lacks the EOF that ends a DXF file")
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
        self.path, self.document = path, document
        self.known: dict[str, tuple[int, int]] = {}

    def count(self, layout: BaseLayout, depth: int) -> tuple[int, int]:
        """Return the number of entities, and the depth of the blocks within."""
        entities = deepest = 0
        for entity in layout:
            entities += 1
            if isinstance(entity, Insert) and (block := entity.block()) is not None:
                if block.name not in self.known and depth < MAX_DEPTH:
                    self.known[block.name] = self.count(block, depth + 1)
                inner, below = self.known.get(block.name, (0, MAX_DEPTH))
                if depth + below >= MAX_DEPTH:
                    cause = (
                        f"block {block.name[:60]!r} holds itself, or lies more than {MAX_DEPTH} blocks deep"
                    )
                    raise input_error(self.path, f"{cause}; explode the blocks")
                entities, deepest = entities + (inner + 1) * abs(entity.mcount), max(deepest, below + 1)
            if entities > MAX_ENTITIES:
                raise input_error(self.path, f"unfolds to more than {MAX_ENTITIES:,} entities; {_SMALLER}")
        return entities, deepest
