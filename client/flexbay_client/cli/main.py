"""The entry point of the `flexbay` command, and its exit codes."""

import sys

import typer

from flexbay_client.cli import planning, studies
from flexbay_client.cli.terminal import note
from flexbay_client.errors import InputError, ServerError

app = typer.Typer(
    help="Plan factory floors. Exit codes: 0 a feasible plan, 1 none, 2 bad input, 3 the server failed.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    planning.solve,
    planning.evaluate,
    planning.check,
    studies.generate,
    studies.compare,
    studies.sensitivity,
    studies.tune,
):
    app.command()(command)


def main() -> None:
    sys.stdout.reconfigure(errors="replace")  # type: ignore[union-attr]
    try:
        app()
    except InputError as error:
        for fault in error.faults:
            note(f"error: {InputError([fault])}")
        sys.exit(2)
    except ServerError as error:
        note(f"error: {error}")
        sys.exit(3)
