"""The columns and words that logs, orders and their operations have in common."""

from flexbay_client.tables.base.column import QUANTITY_FILLERS, TEXT_FILLERS, Column, Content
from flexbay_client.tables.kinds.shared import (
    CARRIED_PART_COLUMN,
    DEPARTMENT_SYNONYMS,
    LOAD_COLUMN,
    UNIT_COLUMN,
)

_TIME_FILLERS = ("time_filler", "actual", "planned", "step", "lot")

ORDER_COLUMN = Column(
    "order",
    "The order, lot or case.",
    Content.LABEL,
    is_required=True,
    special_fillers=("code", "name", "planned"),
)
DEPARTMENT_COLUMN = Column(
    "department",
    "Where it is done.",
    Content.DEPARTMENT,
    DEPARTMENT_SYNONYMS,
    is_required=True,
    special_fillers=(*TEXT_FILLERS, "actual"),
)
STEP_COLUMN = Column("step", "A number that orders the steps of an order.", special_fillers=TEXT_FILLERS)
TIME_COLUMN = Column(
    "time",
    "A date, perhaps with a time of day. `--periods` groups the dates.",
    Content.TIME,
    special_fillers=_TIME_FILLERS,
)
CLOCK_COLUMN = Column(
    "clock", "The time of day, if it has a column of its own.", Content.CLOCK, special_fillers=_TIME_FILLERS
)
QUANTITY_COLUMN = Column(
    "quantity", "The units of the order.", synonyms="qty,pcs", special_fillers=QUANTITY_FILLERS
)
# They say what is carried, and how much of it makes a load.
CARGO_COLUMNS = (CARRIED_PART_COLUMN, UNIT_COLUMN, LOAD_COLUMN)

CARGO_VOCABULARY = {"part": "part", "unit": "unit", "units_per_load": "load", "time": "start end time"}
ORDER_VOCABULARY = {"order": "lot", "quantity": "output demand", **CARGO_VOCABULARY}
OPERATION_VOCABULARY = {**ORDER_VOCABULARY, "department": "department location", "step": "step"}
