"""Reading an instance for a command, with its faults named by cell where it came from tables."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from flexbay.v1 import Fault, Instance
from flexbay_client.cli.options import StructureName
from flexbay_client.cli.terminal import note
from flexbay_client.client import Client
from flexbay_client.errors import InputError, ServerError
from flexbay_client.files.instances import DecimalMark, read_as_far_as_possible
from flexbay_client.tables.grid import Findings


@dataclass(frozen=True)
class Loaded:
    instance: Instance
    findings: Findings

    def faults(self, client: Client) -> list[Fault]:
        """Return what the server finds wrong, but for cells that are known to be faulty."""
        known = {fault.field for fault in self.findings.faults}
        found = map(self.findings.located, client.validate(self.instance))
        return [fault for fault in found if fault.field not in known]

    def check(self, client: Client) -> None:
        if faults := self.faults(client):
            raise InputError(faults)

    @contextlib.contextmanager
    def explained(self, client: Client) -> Iterator[None]:
        """Name the instance's faults as `check` does: all of them, which a status has no room for."""
        try:
            yield
        except InputError as error:
            others = [fault for fault in error.faults if not fault.field.startswith("instance.")]
            if len(others) == len(error.faults) or not (faults := self.faults(client)):
                raise
            raise InputError([fault for fault in others if fault.field] + faults) from None


def load(
    path: Path,
    connect: Callable[[], Client],
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
    *,
    structure: StructureName | None = None,
) -> Loaded:
    """Raises InputError, with the server's faults too, so that all are reported at once."""
    reading = read_as_far_as_possible(path, decimal, encoding)
    for warning in reading.findings.warnings:
        note(f"warning: {warning}")
    faults = list(reading.findings.faults)
    if reading.instance is None:
        raise InputError(faults)
    if structure is not None:
        reading.instance.floor.structure = structure.message()
    loaded = Loaded(reading.instance, reading.findings)
    if faults:
        with contextlib.suppress(ServerError):
            faults += loaded.faults(connect())
        raise InputError(faults)
    return loaded
