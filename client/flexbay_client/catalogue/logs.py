"""Messages about logs of events and of moves, and about orders and their operations."""

from flexbay_client.catalogue.remedies import WRITE_A_MAP
from flexbay_client.catalogue.template import Template

# The whole log.

LOG_TOO_LONG = Template(
    "log-too-long",
    "The log has {count:,} rows, but the limit is {limit:,}. Export fewer, or add them up with a query.",
)
LOG_WITHOUT_MOVES = Template(
    "log-without-moves",
    "No row of this log leads from one department to another. Check what its columns are taken for.",
    WRITE_A_MAP,
)
LOG_WITHOUT_PERIODS = Template(
    "log-without-periods",
    "The plant has {count} periods, but this log cannot be shared out among them. Give it a column of dates,"
    " and group them with `--periods`.",
)
LOG_OVERLAPS = Template(
    "log-overlaps",
    'This log and the other flows would add up, and both have {pairs}. Set `is = "skip"` for one of them in a'
    " map, or `add = true` for the log.",
    WRITE_A_MAP,
)
LOG_ROWS_BLANK = Template(
    "log-rows-blank", "A row with a blank {field} is left out. This is the first of {count:,}."
)

# The order of the bookings.

TIME_INVALID = Template(
    "time-invalid",
    "{value!r} is no date or time that flexbay knows. Write one such as 2027-01-31 06:30. If the rows show"
    " the order of the bookings, set `rows_in_order = true` in a map. Then only `--periods` needs the times.",
)
LOG_WITHOUT_ORDER = Template(
    "log-without-order",
    "This log has neither a time nor a step. Add one of them, or set `rows_in_order = true` in a map.",
    WRITE_A_MAP,
)
BOOKINGS_TIED = Template(
    "bookings-tied",
    "This booking has the same time as one of its order in another department, so it is open which came"
    " first. That is so for {count:,} of {total:,} moves. Give the times of day or the steps, or set"
    " `rows_in_order = true` in a map if the rows show the order.",
    WRITE_A_MAP,
)
ORDER_HAS_SEVERAL_PARTS = Template(
    "order-has-several-parts",
    "The order {order!r} has rows for several parts, so each part is followed by itself. If they travel as"
    ' one lot, set this column to "skip" in a map.',
    WRITE_A_MAP,
)

# Quantities and orders.

MOVES_COUNT_ONE_LOAD = Template(
    "moves-count-one-load",
    "No column and no table of orders gives a quantity, so each move counts as one load.",
    WRITE_A_MAP,
)
QUANTITY_VARIES = Template(
    "quantity-varies",
    "The quantity changes between two bookings of one order in one department, and the last one is carried"
    ' on. If each booking is for a part of the order, set this column to "completed" in a map.',
    WRITE_A_MAP,
)
ORDERS_WITHOUT_QUANTITY = Template(
    "orders-without-quantity",
    "An order without a quantity is left out. This is so for {share} of the rows, such as those of {orders}.",
)
ORDERS_NOT_FOUND = Template(
    "orders-not-found",
    "No order of this table has a quantity, such as {orders}. Name the orders alike in all tables.",
    WRITE_A_MAP,
)
ORDERS_LEFT_OUT = Template(
    "orders-left-out",
    "An order without operations causes no flow. Such orders have {share} of all units. This"
    " concerns orders such as {orders}.",
)
ORDER_REPEATED = Template(
    "order-repeated",
    "The order {order!r} has a row already. Keep one of them, or set `add = true` in a map to add them up.",
    WRITE_A_MAP,
)
ORDERS_WITHOUT_OPERATIONS = Template(
    "orders-without-operations",
    "This table is not used. It looks like orders, but no table has their operations or bookings.",
    WRITE_A_MAP,
)
ORDERS_NEEDLESS = Template(
    "orders-needless", "This table is not used. It looks like orders, but the log has its own quantities."
)
LOAD_ZERO = Template("load-zero", "A load must hold more than 0 units.")
