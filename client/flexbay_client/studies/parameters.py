"""Sets an algorithm's parameters from text."""

from flexbay.v1 import Algorithm, OptimizeOptions
from flexbay_client.errors import input_error
from flexbay_common.words import hint


def algorithm_name(options: OptimizeOptions) -> str:
    return Algorithm.Name(options.algorithm).removeprefix("ALGORITHM_").lower()


def set_parameter(options: OptimizeOptions, name: str, value: str) -> None:
    """Raises InputError."""
    method, name = algorithm_name(options), name.strip().replace("-", "_")
    if not hasattr(options, method):
        raise input_error("--parameter", f"{method} has no parameters; hga, hsa and pso do")
    parameters = getattr(options, method)
    fields = parameters.DESCRIPTOR.fields_by_name
    if name not in fields:
        advice = hint(name, fields) or f"; it has {', '.join(fields)}"
        raise input_error("--parameter", f"{method} has no parameter {name!r}{advice}")
    whole = isinstance(getattr(parameters, name), int)
    try:
        setattr(parameters, name, int(value) if whole else float(value))
    except ValueError:
        kind = "a whole number" if whole else "a number"
        raise input_error("--parameter", f"{name} must be {kind}, not {value!r}") from None
