"""Checks the names of a list's items."""

from collections.abc import Sequence

from flexbay_core.model.faults import Faults, quoted


def check_names(
    list_field: str, names: Sequence[str], faults: Faults, *, required: bool = True, name_field: str = "name"
) -> None:
    first_index: dict[str, int] = {}
    for index, name in enumerate(names):
        field = f"{list_field}[{index}].{name_field}"
        if not name.strip():
            if required:
                faults.add(field, "The name must not be empty.")
        elif faults.check_name_length(field, name) and first_index.setdefault(name, index) != index:
            faults.add(field, f"{quoted(name)} is already the name of {list_field}[{first_index[name]}].")
