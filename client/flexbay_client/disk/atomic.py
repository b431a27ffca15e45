"""Writes files and folders atomically: a failure leaves the old content as it was."""

import os
import secrets
import shutil
from pathlib import Path

from flexbay_client.catalogue import files as messages
from flexbay_client.errors import InputError


def _temporary_path_beside(path: Path) -> Path:
    """Return an unused name in the same folder, from where renaming is atomic."""
    return path.with_name(f".flexbay-{secrets.token_hex(6)}.tmp")


def check_writable(path: Path, *, as_folder: bool = False) -> None:
    """Raise InputError if the path cannot be written, so that no search runs only to lose its result."""
    try:
        target = path.resolve()
        if as_folder and target.exists() and (target.is_file() or any(target.iterdir())):
            raise InputError([messages.OUTPUT_FOLDER_EXISTS.at(path)])
        if target.is_dir() and not as_folder:
            raise InputError([messages.OUTPUT_IS_FOLDER.at(path)])
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError([messages.FILE_READ_ONLY.at(path)])
        if target.is_file():
            _check_not_locked(path, target)
        probe = _temporary_path_beside(target)
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        template = messages.FOLDER_UNWRITABLE if as_folder else messages.FILE_UNWRITABLE
        raise InputError([template.at(path, reason=error.strerror)]) from None


def _check_not_locked(path: Path, target: Path) -> None:
    """On Windows, a file that another program has open cannot be opened for writing."""
    try:
        target.open("r+b").close()
    except OSError as error:
        raise InputError([messages.FILE_LOCKED.at(path, reason=error.strerror)]) from None


def write_atomically(path: Path, content: bytes | str) -> None:
    """Write a file, or replace one and keep its permissions. Text is written as UTF-8. Raises InputError."""
    data = content.encode(errors="replace") if isinstance(content, str) else content
    target = path.resolve()
    temporary = _temporary_path_beside(target)
    try:
        try:
            with temporary.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, temporary)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise InputError([messages.FILE_UNWRITABLE.at(path, reason=error.strerror)]) from None


def write_folder_atomically(path: Path, files: dict[str, str]) -> None:
    """Write files, given by name, into a folder that is new or empty. Raises InputError."""
    target = path.resolve()
    temporary = _temporary_path_beside(target)
    try:
        temporary.mkdir()
        for name, content in files.items():
            write_atomically(temporary / name, content)
        if target.is_dir():
            target.rmdir()
        temporary.rename(target)
    except OSError as error:
        raise InputError([messages.FOLDER_UNWRITABLE.at(path, reason=error.strerror)]) from None
    finally:
        shutil.rmtree(temporary, ignore_errors=True)
