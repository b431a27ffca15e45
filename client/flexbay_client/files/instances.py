"""Instances from files."""

import os
from pathlib import Path

from flexbay.v1 import Instance
from flexbay_client.files.json_messages import read_message


def read_instance(path: str | os.PathLike[str]) -> Instance:
    """Read an instance from a JSON file. Raises InputError."""
    return read_message(Path(path), Instance)
