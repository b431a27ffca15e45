"""Messages about the columns and the rows of a list."""

from flexbay_client.catalogue.remedies import WRITE_A_MAP
from flexbay_client.catalogue.template import Template

# Columns.

COLUMN_MISSING = Template(
    "column-missing", "The {kind} table has no column for {columns}. Add or rename a column.", WRITE_A_MAP
)
AREA_COLUMN_MISSING = Template(
    "area-column-missing",
    "The departments have no column that reads as their area. Add a column area, or the columns length and"
    " width. A map can also give all departments one area.",
    WRITE_A_MAP,
)
COLUMN_NOT_RECOGNISED = Template(
    "column-not-recognised",
    "The column {header!r} is not recognised, so it is not used. {suggestion}",
    WRITE_A_MAP,
)
COLUMN_WITHOUT_HEADER = Template(
    "column-without-header", "This column has no header, so it is not used.", WRITE_A_MAP
)
COLUMNS_CLASH = Template(
    "columns-clash",
    "The columns {other!r} and {header!r} mean the same. Remove or rename one of them.",
    WRITE_A_MAP,
)
COLUMN_REPEATED = Template(
    "column-repeated", "The column {header!r} means the same as the column at {other}. Remove one of them."
)
COLUMN_GUESSED = Template("column-guessed", "The column {header!r} is taken for the {field}.", WRITE_A_MAP)
COUNT_AMBIGUOUS = Template(
    "count-ambiguous",
    "The column {header!r} is not used. It could count identical machines that each have the row's area, or"
    " the machines within that area. For identical machines, rename it to count.",
    WRITE_A_MAP,
)
HIDDEN_COLUMNS_READ = Template(
    "hidden-columns-read",
    "flexbay also reads the hidden columns: {columns}. A map can skip them.",
    WRITE_A_MAP,
)
SPEED_UNIT_WRONG = Template(
    "speed-unit-wrong", "A speed must be a length per minute. Convert the column {header!r}, and rename it."
)
UNIT_IGNORED = Template(
    "unit-ignored", "{bracket} is taken for a unit, and is ignored. flexbay does not convert units."
)

# Columns for periods.

PERIOD_COLUMN_MISSING = Template(
    "period-column-missing",
    "The {field} has a column for some periods, but none for {period!r}. Add that column.",
)
PERIOD_COLUMN_AMBIGUOUS = Template(
    "period-column-ambiguous",
    "flexbay cannot tell whether these columns are periods: {headers}. Rename or remove them.",
    WRITE_A_MAP,
)
PERIOD_COLUMNS_GUESSED = Template(
    "period-columns-guessed",
    "The columns {headers} are taken for periods, because they can be nothing else.",
    WRITE_A_MAP,
)
PERIOD_OR_PART = Template(
    "period-or-part",
    "The column {header!r} is not used. It could be a period, or a part of one {field}.",
    WRITE_A_MAP,
)
AMOUNT_COLUMN_AMBIGUOUS = Template(
    "amount-column-ambiguous",
    "The {field} could be in the column {header!r}, or by period in {others}. Remove the columns that are"
    " not meant.",
    WRITE_A_MAP,
)

# Rows.

ROW_TOO_LONG = Template(
    "row-too-long",
    "The row is longer than the header. Put quotes around each cell that contains {delimiter!r}.",
)
BLANKS_FILLED_DOWN = Template(
    "blanks-filled-down", "A blank cell in the column {header!r} is read like the cell above it."
)
HIDDEN_ROWS_READ = Template(
    "hidden-rows-read",
    'flexbay also reads what is hidden: {rows}. To leave hidden rows out, set `hidden_rows = "skip"` in a'
    " map.",
    WRITE_A_MAP,
)
TOTAL_OR_NAME = Template(
    "total-or-name",
    "{label!r} could be a name, or a total that does not add up. Put it under `keep_rows` or `skip_rows` in"
    " a map.",
    WRITE_A_MAP,
)
TOTAL_READ_AS_NAME = Template(
    "total-read-as-name", "{label!r} is taken as a name, but it could be a total that does not add up."
)
SUM_ROW_SKIPPED = Template(
    "sum-row-skipped",
    "{label!r} is the sum of the other rows, so it is left out. To read it, put it under `keep_rows` in a"
    " map.",
    WRITE_A_MAP,
)
