"""Writes a command's files. One that fails costs neither the others nor the work that went into them."""

import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import platformdirs

from flexbay.v1 import Fault
from flexbay_client.cli.terminal import note
from flexbay_client.disk.atomic import write_atomically
from flexbay_client.errors import InputError, input_error

# Gives a file's content, or None if there is nothing to show in its format.
Maker = Callable[[Path], bytes | str | None]


def write_all(paths: Sequence[Path], make: Maker, plainest: str) -> None:
    """Raises InputError if some cannot be written, once a file with the `plainest` extension is safe."""
    faults, is_safe = list[Fault](), False
    for path in paths:
        try:
            if (content := make(path)) is None:
                note(f"Did not write {path}: there is no plan to show.")
                continue
            write_atomically(path, content)
        except InputError as error:
            faults += error.faults
        except Exception as error:  # A format's library may refuse a plan in any way.
            faults += input_error(path, f"cannot be made: {error!r}").faults
        else:
            note(f"Wrote {path}")
            is_safe |= path.suffix.lower() == plainest
    if faults and not is_safe and (content := make(Path(f"result{plainest}"))) is not None:
        faults.append(Fault(description=_rescue(content, plainest)))
    if faults:
        raise InputError(faults)


def _rescue(content: bytes | str, extension: str) -> str:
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
            use = ", from which `flexbay report` makes the other files" * (extension == ".json")
            return f"the result is saved in {str(name).encode(errors='replace').decode()}{use}"
    note(data.decode())
    return "no folder could take the result, so it is printed above"
