"""A machine on which no folder can be written, such as a read-only container."""

import subprocess

import pytest

from tests.support.plants import EXAMPLE
from tests.support.servers import BIN, ENVIRONMENT, needs

pytestmark = needs("prlimit")


@pytest.mark.parametrize(
    "command",
    [
        [BIN / "flexbay-server", "--listen", "127.0.0.1:0", "--metrics-listen", "off"],
        [BIN / "flexbay", "solve", EXAMPLE],
    ],
    ids=["server", "private server"],
)
def test_a_server_without_a_temporary_folder_says_so(command, tmp_path):
    file = tmp_path / "file"
    file.touch()
    variables = ENVIRONMENT | {"FLEXBAY_CACHE_DIR": str(file / "cache")}
    # No file may grow, so Python finds no temporary folder that it can write.
    ended = subprocess.run(
        ["prlimit", "--fsize=0", *command], capture_output=True, text=True, timeout=120, env=variables
    )
    assert ended.returncode != 0
    assert "The server needs a temporary folder, but none can be written." in ended.stderr
    assert "Traceback" not in ended.stderr
