"""Keeps Python's garbage collector out of work that makes millions of small objects."""

import contextlib
import gc
from collections.abc import Iterator

OBJECTS_PER_COLLECTION = 500_000


@contextlib.contextmanager
def seldom_collecting() -> Iterator[None]:
    """Without this, looking for garbage takes up to a fifth of the time of compiling or of reading tables."""
    thresholds = gc.get_threshold()
    # Another thread has raised them, and will restore them.
    if thresholds[0] == OBJECTS_PER_COLLECTION:
        yield
        return
    gc.set_threshold(OBJECTS_PER_COLLECTION)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
