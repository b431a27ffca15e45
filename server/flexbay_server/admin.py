"""What `flexbay-server` does besides serving: `backup`, `restore` and `--version`."""

import argparse
import os
from importlib.metadata import version
from pathlib import Path

from flexbay_common.words import counted
from flexbay_server.jobs.backups import back_up, restore
from flexbay_server.jobs.database import StoreOpenError
from flexbay_server.settings import StartError


def run() -> None:
    """Raises StartError."""
    parser = argparse.ArgumentParser("flexbay-server")
    folder = os.environ.get("FLEXBAY_DATA_DIR") or None
    parser.add_argument("--version", action="version", version=f"flexbay-server {version('flexbay')}")
    commands = parser.add_subparsers(dest="command")
    for name, about in (
        ("backup", "Copy the job store to FILE, whether or not a server is using it."),
        ("restore", "Make FILE the job store of a stopped server. The present store is kept beside it."),
    ):
        command = commands.add_parser(name, description=about)
        command.add_argument("file", type=Path, metavar="FILE")
        command.add_argument(
            "--data-dir", type=Path, default=folder, required=not folder, help="the store's folder"
        )
    arguments = parser.parse_args()
    try:
        if arguments.command == "backup":
            print(f"Wrote {counted(back_up(arguments.data_dir, arguments.file), 'job')} to {arguments.file}.")
        else:
            count, earlier = restore(arguments.data_dir, arguments.file)
            message = f"Restored {counted(count, 'job')}."
            print(f"{message} The earlier store is in {earlier}." if earlier else message)
    except StoreOpenError as error:
        raise StartError(f"{arguments.command}: {error}") from None
