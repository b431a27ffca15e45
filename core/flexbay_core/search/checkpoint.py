"""A search's states as bytes, from which it can go on in another process."""

import dataclasses
import io
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from flexbay.v1 import Statistics
from flexbay_core.search.archive_entries import pack, unpack
from flexbay_core.search.driver import Driver
from flexbay_core.search.state import State

# Raise this whenever the meaning or the shape of a state's field changes. A new field has its default in an
# older checkpoint.
FORMAT = 1
# With more states than this, an entry of the archive for each field would take too long to write.
MAX_UNPACKED_STATES = 4

# The name under which a state's field is stored, where the two differ. A stored name never changes.
STORED_NAMES = {
    # Every state
    "infeasible_evaluations": "infeasible",
    "is_finished": "finished",
    "best_layout": "best",
    "best_carriers": "best_carrier",
    "near_miss": "miss",
    "near_miss_violation": "miss_violation",
    "lower_bound": "bound",
    # Cycles of annealing
    "iterations": "moves",
    "cycle_length": "length",
    "cycle_start": "began_at",
    "cycle_deadline": "ends_at",
    "iterations_per_second": "moves_per_second",
    "start_fraction": "chill",
    "temperature_factor": "scale",
    # Free placement
    "diversity_threshold": "kinship",
    "stage_starts": "starts",
    "start_rects": "origin",
    "active_departments": "loose",
    "flow_weights": "weights",
    "first_stage": "earliest",
    "last_stage": "latest",
    "penalty_factor": "strictness",
    "spare_areas": "spares",
    "engine_bytes": "parts",
    "selected_engine": "turn",
    "engine_efforts": "spent",
    "engine_rewards": "earned",
    "time_credits": "owed",
    # Bays
    "period_costs": "ledger",
    "operator_statistics": "kinds",
    "chain_scalars": "tally",
    "shadow_prices": "minute_prices",
    "row_pool": "stock",
    "start_uphill_rate": "heat",
    "infeasible_share": "patience",
    "is_enumerated": "enumerated",
    "cycle_kind": "kind",
    "exchange_effort": "exchanged",
    # The paper's methods
    "completed_iterations": "steps",
    "is_answered": "answered",
    "mean_trials": "patience",
}


def _keys(state_type: type[State], index: int) -> dict[str, str]:
    """Return the archive's key for each field of one worker's state."""
    names = [field.name for field in dataclasses.fields(state_type)]
    return {name: f"{index}.{STORED_NAMES.get(name, name)}" for name in names}


def save(driver: Driver) -> bytes:
    history = Statistics(improvements=driver.improvements).SerializeToString()
    arrays = {"head": np.array([FORMAT, len(driver.states)]), "history": np.frombuffer(history, np.uint8)}
    if math.isfinite(driver.settings.stall_seconds):
        stall = driver.pace.stall
        arrays["stall"] = np.array([stall.started, stall.violation, stall.cost])
    fields = {
        key: getattr(state, name)
        for index, state in enumerate(driver.states)
        for name, key in _keys(type(state), index).items()
    }
    arrays |= pack(fields) if len(driver.states) > MAX_UNPACKED_STATES else fields
    archive = io.BytesIO()
    np.savez(archive, allow_pickle=False, **arrays)
    return archive.getvalue()


def _read_state(state_type: type[State], index: int, arrays: Mapping[str, Any]) -> State:
    values = {name: arrays[key] for name, key in _keys(state_type, index).items() if key in arrays}
    return state_type(**{name: value if value.ndim else value.item() for name, value in values.items()})


def restore(driver: Driver, checkpoint: bytes) -> bool:
    """Give a new driver the saved states. Return False, and change nothing, if they cannot be read."""
    try:
        with np.load(io.BytesIO(checkpoint), allow_pickle=False) as archive:
            arrays = unpack(archive)
            version, state_count = arrays["head"].tolist()
            if version != FORMAT:
                return False
            states = [_read_state(driver.method.state_type, index, arrays) for index in range(state_count)]
            history = Statistics.FromString(arrays["history"].tobytes())
            stall = driver.pace.stall
            # Without a stored clock, that of the new driver goes on, which starts now.
            started, violation, cost = arrays.get("stall", (stall.started, stall.violation, stall.cost))
    except Exception:  # A damaged archive can raise almost anything.
        return False
    driver.states = states
    driver.improvements = list(history.improvements)
    stall.started = min(float(started), driver.pace.elapsed)
    stall.violation = float(violation)
    stall.cost = float(cost)
    return True
