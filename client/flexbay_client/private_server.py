"""A server of the client's own, in a child process."""

import os
import subprocess
import sys

import grpc

from flexbay_client.errors import ServerError


class PrivateServer:
    """Starts at once. It ends with `close`, or when this process does, however that happens."""

    def __init__(self, workers: int, *, lazy: bool = False) -> None:
        self._address = ""
        # PYTHONSAFEPATH keeps files in the working folder from standing in for our modules.
        self._process = subprocess.Popen(
            [sys.executable, "-m", "flexbay_server.private", str(workers), *["--lazy"] * lazy],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "PYTHONSAFEPATH": "1"},
            start_new_session=True,
        )

    def address(self) -> str:
        """Wait until the server listens. Raises ServerError if it does not start."""
        assert self._process.stdout is not None
        self._address = self._address or os.fsdecode(self._process.stdout.readline()).strip()
        if not self._address:
            raise ServerError(grpc.StatusCode.UNAVAILABLE, "the private server did not start")
        return self._address

    def close(self) -> None:
        with self._process:
            pass
