"""Reading an instance for a command, with its faults named by cell where it came from tables."""

import contextlib
import dataclasses
import enum
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from flexbay.v1 import Instance
from flexbay_client.catalogue.template import Diagnostic
from flexbay_client.cli.options import StructureName
from flexbay_client.cli.terminal import note
from flexbay_client.client import Client
from flexbay_client.errors import InputError, ServerError, errors_of, input_error
from flexbay_client.files.instances import Reading, map_with_options, read_as_far_as_possible
from flexbay_client.tables.base.diagnostics import Diagnostics
from flexbay_client.tables.base.mapping import DECIMAL_MARKS, Map, parse_floor
from flexbay_client.tables.kinds.floors import propose_floor
from flexbay_client.tables.write.import_report import Account, account, in_short

NOTHING_TOLD = Map()


class Decimal(enum.StrEnum):
    POINT = "point"
    COMMA = "comma"


class DistanceName(enum.StrEnum):
    RECTILINEAR = "rectilinear"
    AISLES = "aisles"


def reading_flags(
    map_file: Annotated[
        Path | None,
        typer.Option("--map", metavar="FILE", help="Read the tables as this file of `flexbay map` says."),
    ] = None,
    floor: Annotated[
        str | None, typer.Option(metavar="WIDTHxHEIGHT", help="The hall, such as 60x40.")
    ] = None,
    distance: Annotated[
        DistanceName | None, typer.Option(help="How flows are measured, whatever the instance says.")
    ] = None,
    decimal: Annotated[
        Decimal | None, typer.Option(help="The decimal mark, where text such as 1,250 leaves it open.")
    ] = None,
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="The code page of CSV files, such as cp1254.")
    ] = None,
) -> Map:
    if floor is not None and parse_floor(floor) is None:
        raise input_error(
            "--floor", f"must be two sides above 0, such as 60x40 or 52.5x30, not {floor[:60]!r}"
        )
    mapping = map_with_options(map_file, DECIMAL_MARKS.get(decimal or ""), encoding, parse_floor(floor or ""))
    return dataclasses.replace(mapping, distance=distance or mapping.distance)


@dataclass(frozen=True)
class Loaded:
    instance: Instance
    diagnostics: Diagnostics

    @property
    def account(self) -> Account:
        return account(self.instance, self.diagnostics)

    def note_reading(self) -> None:
        if self.diagnostics.detected_tables:
            note(in_short(self.instance, self.diagnostics))

    def faults(self, client: Client) -> list[Diagnostic]:
        """Return what the server finds wrong, but for cells that are known to be faulty."""
        known = {fault.place for fault in self.diagnostics.errors}
        found = map(self.diagnostics.located, client.validate(self.instance))
        return [fault for fault in found if fault.place not in known]

    def check(self, client: Client) -> None:
        if faults := self.faults(client):
            raise InputError(faults)

    @contextlib.contextmanager
    def explained(self, client: Client) -> Iterator[None]:
        """Name the instance's faults as `check` does: all of them, which a status has no room for."""
        try:
            yield
        except InputError as error:
            others = [fault for fault in errors_of(error) if not fault.place.startswith("instance.")]
            if len(others) == len(error.faults) or not (faults := self.faults(client)):
                raise
            raise InputError([fault for fault in others if fault.place] + faults) from None


def read(paths: Sequence[Path], mapping: Map) -> Reading:
    """Print the warnings. Raises InputError if a file cannot be read at all."""
    reading = read_as_far_as_possible(paths, mapping)
    instance = reading.instance
    has_no_hall = instance and instance.departments and not (instance.floor.width or instance.floor.height)
    if (
        instance
        and has_no_hall
        and not reading.diagnostics.detected_tables
        and (proposal := propose_floor(instance))
    ):
        reading.diagnostics.plain_warning(str(paths[0]), proposal)
    for warning in reading.diagnostics.warnings:
        note(f"warning: {warning.line}")
    return reading


def load(
    paths: Sequence[Path], mapping: Map, connect: Callable[[], Client], structure: StructureName | None = None
) -> Loaded:
    return settle(read(paths, mapping), connect, structure)


def settle(reading: Reading, connect: Callable[[], Client], structure: StructureName | None) -> Loaded:
    """Raises InputError, with the server's faults too, so that all are reported at once."""
    faults = list(reading.diagnostics.errors)
    if reading.instance is None:
        raise InputError(faults)
    if structure is not None:
        reading.instance.floor.structure = structure.message()
    loaded = Loaded(reading.instance, reading.diagnostics)
    if faults:
        with contextlib.suppress(ServerError):
            faults += loaded.faults(connect())
        raise InputError(faults)
    return loaded
