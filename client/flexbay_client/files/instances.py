"""Instances from files."""

import os
from pathlib import Path

from flexbay.v1 import Instance
from flexbay_client.files.atomic import write_atomically
from flexbay_client.files.json_messages import read_message, to_json

INSTANCE_FORMATS = (".json",)


def read_instance(path: str | os.PathLike[str]) -> Instance:
    """Read an instance from a JSON file. Raises InputError."""
    return read_message(Path(path), Instance)


def write_instance(path: Path, instance: Instance) -> None:
    write_atomically(path, to_json(instance, defaults=False))
