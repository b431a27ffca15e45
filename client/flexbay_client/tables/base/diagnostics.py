"""What is found while tables are read: faults, warnings, and an account of the reading."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from flexbay.v1 import Fault
from flexbay_client.catalogue.general import MORE_ERRORS, MORE_WARNINGS
from flexbay_client.catalogue.template import Diagnostic, Template, encodable
from flexbay_client.drawing_terms import Frame, Role
from flexbay_client.tables.base.detected_table import DetectedTable
from flexbay_client.tables.base.sheet import Cell, Sheet

MAX_DIAGNOSTICS = 200
# Ends every message about a table or a column whose meaning is open.
TO_THE_MAP = "`flexbay map` writes a file in which to settle it"


class Place(NamedTuple):
    place: str


Origin = Cell | Sheet | Place


@dataclass
class Diagnostics:
    """What is wrong, what deserves a warning, and which cell each field of the instance came from."""

    errors: list[Diagnostic] = field(default_factory=list)
    warnings: list[Diagnostic] = field(default_factory=list)
    origins: dict[str, Origin] = field(default_factory=dict)
    # Every table that was found, with what became of it.
    detected_tables: list[DetectedTable] = field(default_factory=list)
    # The departments that became like machines, each with their number.
    machine_counts: dict[str, int] = field(default_factory=dict)
    # A drawing's file, its layers by what they were taken for, what else is to be said of it, and its frame.
    drawing_file: str = ""
    drawing_layers: dict[Role | None, list[str]] = field(default_factory=dict)
    drawing_remarks: list[str] = field(default_factory=list)
    drawing_frame: Frame = field(default_factory=Frame)

    def error(self, error: Diagnostic) -> None:
        if len(self.errors) < MAX_DIAGNOSTICS:
            self.errors.append(error)
        elif len(self.errors) == MAX_DIAGNOSTICS:
            self.errors.append(MORE_ERRORS.at("", limit=MAX_DIAGNOSTICS))

    def warn(self, warning: Diagnostic) -> None:
        if len(self.warnings) < MAX_DIAGNOSTICS:
            self.warnings.append(warning)
        elif len(self.warnings) == MAX_DIAGNOSTICS:
            self.warnings.append(MORE_WARNINGS.at("", limit=MAX_DIAGNOSTICS))

    def plain_error(self, where: Origin | str, text: str) -> None:
        self.error(Template("", "{text}").at(where, text=text))

    def plain_warning(self, where: Origin | str, text: str) -> None:
        self.warn(Template("", "{text}").at(where, text=text))

    def located(self, fault: Fault) -> Diagnostic:
        """Return a fault of the instance with its cell, or else its row or sheet, in place of its path."""
        path = fault.field
        while path and path not in self.origins:
            path = path[: max(path.rfind("."), path.rfind("["), 0)]
        if not path:
            return Diagnostic(fault.field, fault.description)
        name = re.sub(r"\[\d+\]", "", fault.field).rpartition(".")[2]
        return Diagnostic(encodable(self.origins[path].place), f"{name}: {fault.description}")
