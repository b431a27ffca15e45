"""Output files that are either whole or as they were."""

import os
import secrets
import shutil
from pathlib import Path

from flexbay_client.errors import input_error


def _sibling(path: Path) -> Path:
    return path.with_name(f".flexbay-{secrets.token_hex(6)}.tmp")


def check_writable(path: Path, *, as_folder: bool = False) -> None:
    """Raises InputError, so that no search is wasted on a path that cannot take its result."""
    try:
        target = path.resolve()
        if as_folder and target.exists() and (target.is_file() or any(target.iterdir())):
            raise input_error(path, "exists already; name a new or empty folder")
        if target.is_dir() and not as_folder:
            raise input_error(path, "is a folder")
        if target.exists() and not os.access(target, os.W_OK):
            raise input_error(path, "cannot be written: it is read-only")
        if target.is_file():
            try:
                target.open("r+b").close()
            except OSError as error:
                advice = "if it is open in another program, such as Excel, close it there"
                raise input_error(path, f"cannot be written: {error.strerror}; {advice}") from None
        probe = _sibling(target)
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        raise input_error(path, f"cannot be written: {error.strerror}") from None


def write_atomically(path: Path, content: bytes | str) -> None:
    """Raises InputError."""
    target = path.resolve()
    temporary = _sibling(target)
    try:
        try:
            with temporary.open("xb") as file:
                file.write(content.encode(errors="replace") if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, temporary)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise input_error(path, f"cannot be written: {error.strerror}") from None


def write_folder_atomically(path: Path, files: dict[str, str]) -> None:
    """Write a folder that is new or empty. Raises InputError."""
    target = path.resolve()
    temporary = _sibling(target)
    try:
        temporary.mkdir()
        for name, content in files.items():
            write_atomically(temporary / name, content)
        if target.is_dir():
            target.rmdir()
        temporary.rename(target)
    except OSError as error:
        raise input_error(path, f"cannot be written: {error.strerror}") from None
    finally:
        shutil.rmtree(temporary, ignore_errors=True)
