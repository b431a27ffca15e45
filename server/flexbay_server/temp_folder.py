"""Tells before the start whether the server has the temporary folder that it needs."""

import tempfile

from flexbay_server.settings import StartError


def require_temp_folder() -> None:
    try:
        tempfile.gettempdir()
    except FileNotFoundError:
        raise StartError(
            "The server needs a temporary folder, but none can be written. Name one in the variable TMPDIR. "
            "Start a read-only container with --tmpfs /tmp."
        ) from None


def require_folder_for_kernels() -> None:
    """The kernels' cache can be written, or else it is copied to the temporary folder."""
    try:
        require_temp_folder()
    except StartError as error:
        # This import is slow, so a usual start must not wait for it.
        from flexbay_core.runtime.jit import cache_folder

        try:
            cache_folder()
        except OSError:
            raise error from None
