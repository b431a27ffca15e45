"""How kernels are compiled, and where the machine code is kept.

Kernels allocate nothing: their callers hand them arrays to work in.
"""

import contextlib
import functools
import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numba
import platformdirs
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Without Numba's reference counting (_nrt), passing a tuple of arrays to a kernel costs nothing.
OPTIONS = {"_nrt": False, "fastmath": True, "error_model": "numpy", "no_cfunc_wrapper": True}


@functools.cache
def cache_folder() -> Path:
    """Return a writable folder named after all kernel sources.

    Numba alone would miss a change in a function that is called from another file.
    """
    digest = hashlib.sha256(numba.__version__.encode())
    for source in sorted(Path(__file__).parents[1].glob("*/*.py")):
        text = source.read_bytes()
        if b"flexbay_core.runtime.jit" in text or source.stem in ("arrays", "jit", "lanes", "plant"):
            digest.update(text)
    base = os.environ.get("FLEXBAY_CACHE_DIR") or platformdirs.user_cache_dir("flexbay")
    folder = Path(base, digest.hexdigest()[:16])
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        folder = Path(tempfile.mkdtemp(prefix="flexbay-kernels-"), folder.name)
        folder.mkdir()
    return folder


class _Cache(FunctionCache):  # type: ignore[misc]
    """A file that a crash or a full disk has spoilt only means compiling again."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # Unpickling can raise anything.
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(Exception):
            super().save_overload(signature, compiled)


def entry(function: Function) -> Function:
    """Compile a kernel that Python calls."""
    numba.config.CACHE_DIR = str(cache_folder())
    dispatcher = numba.njit(nogil=True, **OPTIONS)(function)
    dispatcher._cache = _Cache(function)
    return cast(Function, dispatcher)


def kernel(function: Function) -> Function:
    """Compile a kernel that only other kernels call."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **OPTIONS)(function))


def inline(function: Function) -> Function:
    """Compile a small or hot kernel into its callers."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, forceinline=True, **OPTIONS)(function))


if TYPE_CHECKING:

    def unsigned(index: int) -> int:
        """Mark an index as not negative, which spares the test for counting from the end."""

    def variable(number: int) -> int:
        """Pass a constant as any number, so that the kernel which takes it is not compiled once more."""

else:
    unsigned, variable = numba.uintp, numba.int64
