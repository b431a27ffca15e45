"""A search's states as bytes, from which it can go on in another process."""

import dataclasses
import io

import numpy as np

from flexbay.v1 import Statistics
from flexbay_core.search.driver import Driver

# Raise this whenever the meaning or the shape of a state's field changes. A new field has its default in an
# older checkpoint.
FORMAT = 1


def save(driver: Driver) -> bytes:
    history = Statistics(improvements=driver.improvements).SerializeToString()
    arrays = {"head": np.array([FORMAT, len(driver.states)]), "history": np.frombuffer(history, np.uint8)}
    for index, state in enumerate(driver.states):
        for field in dataclasses.fields(state):
            arrays[f"{index}.{field.name}"] = np.asarray(getattr(state, field.name))
    out = io.BytesIO()
    np.savez(out, allow_pickle=False, **arrays)
    return out.getvalue()


def restore(driver: Driver, checkpoint: bytes) -> bool:
    """Give a new driver the saved states. Return False, and change nothing, if they cannot be read."""
    kind = driver.method.state_type
    try:
        with np.load(io.BytesIO(checkpoint), allow_pickle=False) as arrays:
            version, count = arrays["head"].tolist()
            if version != FORMAT:
                return False
            states = []
            for index in range(count):
                keys = {field.name: f"{index}.{field.name}" for field in dataclasses.fields(kind)}
                values = {name: arrays[key] for name, key in keys.items() if key in arrays}
                states.append(
                    kind(**{name: each if each.ndim else each.item() for name, each in values.items()})
                )
            history = Statistics.FromString(arrays["history"].tobytes())
    except Exception:  # A damaged archive can raise almost anything.
        return False
    driver.states, driver.improvements = states, list(history.improvements)
    return True
