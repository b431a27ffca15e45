"""Flags that many commands share, and that reach each as one parameter."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

from flexbay_client.cli.loading import reading_flags
from flexbay_client.cli.target import target_flags

# For each such parameter, the function that has the flags and makes it.
GROUPS: dict[str, Callable[..., object]] = {"told": reading_flags, "server": target_flags}


def with_flag_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer each group's flags in the place of its parameter."""
    own = dict(inspect.signature(command).parameters)
    groups = {name: inspect.signature(GROUPS[name]).parameters for name in GROUPS if own.pop(name, None)}

    @functools.wraps(command)
    def call(**given: Any) -> None:
        made = {
            name: GROUPS[name](**{flag: given.pop(flag) for flag in flags}) for name, flags in groups.items()
        }
        command(**given, **made)

    parameters = [*own.values(), *(flag for flags in groups.values() for flag in flags.values())]
    call.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    call.__annotations__ = {each.name: each.annotation for each in parameters}
    return call
