"""Messages about flows, as lists and as charts, and about relationship charts."""

from flexbay_client.catalogue.remedies import WRITE_A_MAP
from flexbay_client.catalogue.template import Template

# Any table of flows.

FLOW_TABLES_OVERLAP = Template(
    "flow-tables-overlap",
    'Two flow tables cover the same period: {first} and {second}. Remove one, or set `is = "skip"`,'
    " `period` or `add = true` for the second in a map.",
    WRITE_A_MAP,
)
FLOW_TABLES_AS_PERIODS = Template(
    "flow-tables-as-periods",
    "The {count} flow tables are read as {count} periods: {names}. If they are versions or parts of one"
    " period, say so in a map.",
    WRITE_A_MAP,
)
FLOWS_WITHOUT_PERIOD = Template(
    "flows-without-period", "These flows name no period, so they hold in every period."
)
FLOWS_SYMMETRIC = Template(
    "flows-symmetric",
    "These flows are symmetric, so each pair is counted in both directions. If the table gives each pair's"
    " total twice, set `half = true` in a map.",
    WRITE_A_MAP,
)
FLOWS_NOT_SYMMETRIC = Template(
    "flows-not-symmetric",
    "These flows are not symmetric, but {entry} has `half = true`. Remove that setting.",
)
PERIOD_IS_SUM = Template(
    "period-is-sum",
    "The flows of {period!r} are the sum of those of {parts}, so they would count twice. If it is a period"
    ' too, list all periods in a periods table. Otherwise leave it out with `is = "skip"` or `skip_rows` in'
    " a map.",
    WRITE_A_MAP,
)
TOO_MANY_SHARED_FLOWS = Template(
    "too-many-shared-flows",
    "Sharing this flow among its machines makes more flows than the limit of {limit:,}.",
)

# Lists.

FLOWS_WITHOUT_AMOUNTS = Template(
    "flows-without-amounts",
    "This table is not used. It has from and to, but no column that reads as an amount. If each row is one"
    ' load, set `is = "move_log"` for it in a map.',
    WRITE_A_MAP,
)
AMOUNT_COLUMN_MISSING = Template(
    "amount-column-missing",
    "The flows have no amounts. Add a column amount (or quantity, trips, loads, pallets), or one column for"
    " each period, such as Q1 or 2027.",
    WRITE_A_MAP,
)
AMOUNT_MISSING = Template("amount-missing", "The amount is missing. Write 0 for none.")
LIST_REPEATED = Template(
    "list-repeated",
    "This list has the same flows as the one above it, so they would count twice. Remove one, or set `add ="
    " true` in a map.",
    WRITE_A_MAP,
)
LIST_PASTED_TWICE = Template(
    "list-pasted-twice",
    "From here, the list repeats all its rows, so they would count twice. Remove the copy, or set `add ="
    " true` in a map.",
    WRITE_A_MAP,
)
VERSIONS_WOULD_ADD_UP = Template(
    "versions-would-add-up",
    'The rows for {values} would be added to each other. Choose some with `only = {{ "{header}" = "{first}"'
    ' }}` in a map. To add them up, set this column to "skip".',
    WRITE_A_MAP,
)
ROWS_ADDED_UP = Template(
    "rows-added-up",
    "The column {header!r} is not used, so rows that differ only in it are added up. It could be their"
    " period, or it could choose among them.",
    WRITE_A_MAP,
)

# Charts.

CHART_WITHOUT_AMOUNTS = Template(
    "chart-without-amounts",
    "This chart is not used, because it holds neither amounts nor ratings.",
    WRITE_A_MAP,
)
CHART_OF_DISTANCES = Template(
    "chart-of-distances",
    "This chart is not used. By its name, {caption!r}, it holds distances or times.",
    WRITE_A_MAP,
)
CHART_OF_COSTS = Template(
    "chart-of-costs",
    "This chart is not used. By its name, {caption!r}, it holds costs. If they are each flow's cost per"
    ' load and unit of length, set `is = "flow_costs"` in a map. Otherwise set `is = "skip"`.',
    WRITE_A_MAP,
)
CHART_READ_AS_FLOWS = Template(
    "chart-read-as-flows", "This chart is read as flows, though it is called {caption!r}.", WRITE_A_MAP
)
CHART_READ_AS_WEIGHTS = Template(
    "chart-read-as-weights",
    "These figures are read as weights of closeness, but they could be flows.",
    WRITE_A_MAP,
)
CHART_WITHOUT_NAMES = Template(
    "chart-without-names",
    "This chart has no names, so its rows and columns are taken in the order of the departments.",
)
CHART_LABEL_REPEATED = Template(
    "chart-label-repeated",
    "{name!r} stands twice in this chart. If these are two charts, put a blank row between them.",
    WRITE_A_MAP,
)
CHART_COLUMN_WITHOUT_NAME = Template(
    "chart-column-without-name",
    "This column of the chart has no department above it. Add the name, or clear the column.",
)
CHART_ROWS_AS_SOURCES = Template(
    "chart-rows-as-sources",
    "The rows are read as the sources, but by {corner!r} they could be the targets. Set `rows_are` in a map.",
    WRITE_A_MAP,
)
CHART_ROWS_AS_TARGETS = Template(
    "chart-rows-as-targets",
    "The rows are read as the targets because of {corner!r}, but they could be the sources. Set `rows_are`"
    " in a map.",
    WRITE_A_MAP,
)
RATINGS_DIFFER = Template(
    "ratings-differ",
    "{first!r} and {second!r} are rated {rating} here, but {other} in {cell}. Keep one of the two.",
)
FLOW_COSTS_NOT_A_CHART = Template(
    "flow-costs-not-a-chart",
    "A table of flow_costs must be a chart. A list of flows has its costs in the column transport_cost.",
)
FLOW_COSTS_WITH_ROUTINGS = Template(
    "flow-costs-with-routings",
    "A cost for each flow cannot be given to routings. Give flows instead, or skip this chart.",
)
