"""Sets an algorithm's parameters from text."""

from flexbay.v1 import Algorithm, OptimizeOptions
from flexbay_client.errors import input_error
from flexbay_common.words import listed, suggestion


def algorithm_name(options: OptimizeOptions) -> str:
    return Algorithm.Name(options.algorithm).removeprefix("ALGORITHM_").lower()


def set_parameter(options: OptimizeOptions, name: str, value: str) -> None:
    """Raises InputError."""
    method = algorithm_name(options)
    name = name.strip().replace("-", "_")
    if not hasattr(options, method):
        raise input_error(
            "--parameter", f"The algorithm {method} has no parameters. Only hga, hsa and pso do."
        )
    parameters = getattr(options, method)
    fields = parameters.DESCRIPTOR.fields_by_name
    if name not in fields:
        advice = suggestion(name, fields) or f"It has {listed(fields)}."
        raise input_error("--parameter", f"The algorithm {method} has no parameter {name!r}. {advice}")
    whole = isinstance(getattr(parameters, name), int)
    try:
        setattr(parameters, name, int(value) if whole else float(value))
    except ValueError:
        kind = "a whole number" if whole else "a number"
        raise input_error(
            "--parameter", f"The parameter {name} must be {kind}, but it is {value!r}."
        ) from None
