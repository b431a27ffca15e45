"""What `flexbay-server` does besides serving: `backup`, `restore` and `--version`."""

import argparse
import os
from importlib.metadata import version
from pathlib import Path

from flexbay_server.jobs.backups import back_up, restore
from flexbay_server.jobs.database import StoreOpenError
from flexbay_server.settings import StartError


def run() -> None:
    """Raises StartError."""
    parser, folder = argparse.ArgumentParser("flexbay-server"), os.environ.get("FLEXBAY_DATA_DIR") or None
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
    given = parser.parse_args()
    try:
        if given.command == "backup":
            print(f"Wrote {given.file}. Jobs: {back_up(given.data_dir, given.file):,}.")
        else:
            count, earlier = restore(given.data_dir, given.file)
            print(f"Restored. Jobs: {count:,}.{f' The earlier store is in {earlier}.' * bool(earlier)}")
    except StoreOpenError as error:
        raise StartError(f"{given.command}: {error}") from None
