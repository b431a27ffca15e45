"""Groups of flags that many commands share. Each group reaches a command as one parameter."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

from flexbay_client.cli.loading import reading_flags
from flexbay_client.cli.target import Target, target_flags
from flexbay_client.tables.base.mapping import Map

# For the type of each such parameter, the function that declares the flags and builds the value from them.
GROUPS: dict[type, Callable[..., object]] = {Map: reading_flags, Target: target_flags}


def with_flag_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Return the command with a signature in which the flags of each group replace its parameter."""
    signature = inspect.signature(command)
    parameters = []
    builders = {}
    for parameter in signature.parameters.values():
        if parameter.annotation in GROUPS:
            builders[parameter.name] = GROUPS[parameter.annotation]
        else:
            parameters.append(parameter)
    for build in builders.values():
        parameters.extend(inspect.signature(build).parameters.values())

    @functools.wraps(command)
    def call(**arguments: Any) -> None:
        for name, build in builders.items():
            flags = {flag: arguments.pop(flag) for flag in inspect.signature(build).parameters}
            arguments[name] = build(**flags)
        command(**arguments)

    call.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    call.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return call
