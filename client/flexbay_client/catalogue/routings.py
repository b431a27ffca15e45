"""Messages about routings and their demand."""

from flexbay_client.catalogue.remedies import WRITE_A_MAP
from flexbay_client.catalogue.template import Template

# Steps.

ROUTE_REPEATED = Template(
    "route-repeated", "The part {part!r} has a route already, in row {row}. Keep one of them."
)
ROUTE_WITH_ONE_STEP = Template(
    "route-with-one-step", "The part {part!r} has only this step, so it causes no flow."
)
SEVERAL_ROUTES = Template(
    "several-routes",
    "The column {header!r} gives a part several routes, which would be joined into one. Choose one with"
    ' `only` in a map, or set this column to "part" or "skip".',
    WRITE_A_MAP,
)
STEP_NUMBER_MISSING = Template("step-number-missing", "The number of the step is missing.")
STEP_REPEATED = Template(
    "step-repeated", "This part has step {step} already, at {department!r}. Keep one of them."
)
STEP_ORDER_AMBIGUOUS = Template(
    "step-order-ambiguous",
    'The column {header!r} could number the steps, in another order than the rows have. Set it to "step" or'
    ' "skip" in a map.',
    WRITE_A_MAP,
)
MACHINE_STEPS_INVALID = Template(
    "machine-steps-invalid",
    "The machines' columns must number this part's steps as 1, 2, 3 or as 10, 20, 30. Times or marks give"
    " no order.",
    WRITE_A_MAP,
)
MACHINE_UNKNOWN = Template(
    "machine-unknown",
    "The column {header!r} numbers a last step, but it is no department. Correct the name, or set it to"
    ' "skip" in a map. {suggestion}',
    WRITE_A_MAP,
)
FLOWS_AND_ROUTINGS_OVERLAP = Template(
    "flows-and-routings-overlap",
    "The flows and the routings add up, and both have {pairs}. If the flows only repeat the routings, set"
    ' `is = "skip"` for them in a map. Otherwise set `add = true` for the routings.',
    WRITE_A_MAP,
)

# Demand.

DEMAND_MISSING = Template(
    "demand-missing",
    "The routings have no demand. Add a column demand, a column for each period, or a table with the"
    " columns part and demand.",
    WRITE_A_MAP,
)
DEMAND_COLUMN_MISSING = Template(
    "demand-column-missing",
    "The table has no demand. Add a column demand, or one column for each period.",
    WRITE_A_MAP,
)
DEMAND_DIFFERS = Template(
    "demand-differs", "The demand differs from that in an earlier row of this part. Give it only once."
)
DEMAND_GIVEN_TWICE = Template(
    "demand-given-twice", "This part has its demand in the routings already. Give it only once."
)
LOAD_DIFFERS = Template(
    "load-differs", "This part has {units:g} units per load in an earlier row. Give that figure only once."
)
PART_WITHOUT_DEMAND = Template(
    "part-without-demand", "There is no demand for the part {part!r}, so it causes no flow."
)
DEMAND_TABLE_NEEDLESS = Template(
    "demand-table-needless",
    "This table is not used. It looks like demand, but the routings have their own.",
    WRITE_A_MAP,
)
DEMAND_WITHOUT_ROUTINGS = Template(
    "demand-without-routings",
    "This table is not used. It looks like demand, but there are no routings.",
    WRITE_A_MAP,
)
NOT_DEMAND = Template(
    "not-demand",
    "This table is not used. It has parts and figures, but by its name, {caption!r}, they are no demand.",
    WRITE_A_MAP,
)
