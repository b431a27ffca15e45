"""Writes a command's files. If one fails, the others are still written, and the result is not lost."""

import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import platformdirs

from flexbay_client.catalogue.files import OUTPUT_FAILED
from flexbay_client.catalogue.template import Diagnostic
from flexbay_client.cli.terminal import note
from flexbay_client.disk.atomic import write_atomically
from flexbay_client.errors import InputError, errors_of
from flexbay_common.words import sentences

# Gives a file's content, or None if there is nothing to show in its format.
Maker = Callable[[Path], bytes | str | None]


def write_all(paths: Sequence[Path], make: Maker, fallback: str) -> None:
    """Raises InputError if some cannot be written. Before that, it saves a file in the `fallback` format."""
    errors = []
    is_saved = False
    for path in paths:
        try:
            if (content := make(path)) is None:
                note(f"Did not write {path}, because there is no plan to show.")
                continue
            write_atomically(path, content)
        except InputError as error:
            errors += errors_of(error)
        except Exception as error:  # A format's library may refuse a plan in any way.
            errors.append(OUTPUT_FAILED.at(path, reason=repr(error)))
        else:
            note(f"Wrote {path}")
            is_saved |= path.suffix.lower() == fallback
    if errors and not is_saved and (content := make(Path(f"result{fallback}"))) is not None:
        errors.append(Diagnostic("", _save_elsewhere(content, fallback)))
    if errors:
        raise InputError(errors)


def _save_elsewhere(content: bytes | str, extension: str) -> str:
    """Return the sentences that say where the content is."""
    data = content.encode() if isinstance(content, str) else content
    prefix = time.strftime("flexbay-result-%Y-%m-%d-")
    for folder in (".", platformdirs.user_data_dir("flexbay"), None):
        name = None
        try:
            if folder is not None:
                Path(folder).mkdir(parents=True, exist_ok=True)
            with tempfile.NamedTemporaryFile(
                prefix=prefix, suffix=extension, dir=folder, delete=False
            ) as file:
                name = file.name
                file.write(data)
        except OSError:
            if name is not None:
                Path(name).unlink(missing_ok=True)
        else:
            advice = "`flexbay report` makes the other files from it." if extension == ".json" else ""
            return sentences(f"The result is saved in {str(name).encode(errors='replace').decode()}.", advice)
    note(data.decode())
    return "No folder could take the result, so it is printed above."
