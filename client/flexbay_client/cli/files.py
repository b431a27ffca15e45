"""The commands `init`, `convert` and `report`."""

import enum
from pathlib import Path
from typing import Annotated

import typer

from flexbay.v1 import Result
from flexbay_client.cli import options as shared
from flexbay_client.cli.loading import load
from flexbay_client.cli.summary import deliver, write_outputs
from flexbay_client.cli.target import PRIVATE, Target
from flexbay_client.cli.terminal import note
from flexbay_client.errors import input_error
from flexbay_client.files.instances import INSTANCE_FORMATS, DecimalMark, write_instance, write_tables
from flexbay_client.files.json_messages import read_candidate, read_result
from flexbay_client.reports.matching import check_match
from flexbay_client.reports.outputs import check_outputs
from flexbay_client.structures import adopt_structure
from flexbay_client.tables.template import NOTES, template


class Decimal(enum.StrEnum):
    POINT = "point"
    COMMA = "comma"


MARKS: dict[Decimal | None, DecimalMark] = {Decimal.POINT: ".", Decimal.COMMA: ","}


def init(
    path: Annotated[
        Path, typer.Argument(metavar="FILE", help="An .xlsx or .ods file, or a folder for CSV files.")
    ],
) -> None:
    """Write a template with a small made-up plant, and every column explained."""
    check_outputs([path], [], INSTANCE_FORMATS[1:])
    if path.is_file():
        raise input_error(path, "exists already")
    write_tables(path, template(), NOTES)
    note(f"Wrote {path}. Next: flexbay solve {path} --output plan.html")


def convert(
    instance_path: shared.InstancePath,
    output: Annotated[
        Path,
        typer.Argument(metavar="OUTPUT", help="A .json, .xlsx or .ods file, or a new folder for CSV files."),
    ],
    decimal: Annotated[
        Decimal | None, typer.Option(help="The decimal mark, where text such as 1,250 leaves it open.")
    ] = None,
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="The code page of CSV files, such as cp1254.")
    ] = None,
    server: Target = PRIVATE,
) -> None:
    """Write an instance in another form, without loss."""
    check_outputs([output], [instance_path], INSTANCE_FORMATS)
    with server.connection(1, lazy=True) as connect:
        loaded = load(instance_path, connect, MARKS.get(decimal), encoding)
        loaded.check(connect())
    write_instance(output, loaded.instance)
    note(f"Wrote {output}")


def report(
    instance_path: shared.InstancePath,
    result_path: shared.ResultPath,
    outputs: shared.Outputs = None,
    server: Target = PRIVATE,
) -> None:
    """Turn a saved result into a report, a workbook or a drawing; without --output, print its summary."""
    check_outputs(outputs or [], [instance_path, result_path])
    result: Result = read_result(result_path)
    with server.connection(1, lazy=True) as connect:
        loaded, client = load(instance_path, connect), connect()
        adopt_structure(loaded.instance, result.solution.layout)
        loaded.check(client)
        if not all(plan.HasField("cost") for plan in result.solution.periods):
            note(
                f"warning: {result_path} lacks the details that a report shows, so its layout is priced anew"
            )
            result = client.evaluate(loaded.instance, read_candidate(result_path, loaded.instance))
    check_match(loaded.instance, result, result_path)
    if outputs and result.HasField("solution"):
        write_outputs(loaded.instance, result, outputs)
    else:
        deliver(loaded.instance, result, False, outputs or [])
