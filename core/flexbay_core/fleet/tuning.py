"""The tuning constants of the evaluators."""

# A period with at most this many flows is small enough for branch and bound.
FEW_FLOWS = 48
# With at most this many in a period, and few in all, a search prices each layout as the fast evaluator does.
VERY_FEW_FLOWS = 12

# Branch and bound

# The subgradient steps that improve the time prices before the search.
SUBGRADIENT_STEPS = 40
# Each step aims to raise the bound by this share.
SUBGRADIENT_TARGET = 0.05
# The factors on the step length after a step that has raised the bound, and after one that has not.
STEP_GROWTH = 1.2
STEP_DECAY = 0.7
# Flows are branched on by their regret, plus this share of their cost. Small flows fill the last gaps best.
COST_IN_BRANCHING_ORDER = 0.05

# The fast evaluator

# The most rounds in which each pair of types shares its flows anew.
MAX_PAIR_ROUNDS = 4
# How many devices more or fewer than now are considered.
COUNT_REACH = 2
# With few flows, the fleets of up to this many types are chosen together, among this many combinations.
MAX_RESIZED_TYPES = 5
MAX_RESIZED_FLEETS = 512
MAX_RESIZE_ROUNDS = 60
# The most nodes of branch and bound: for the present fleet, for one other fleet, and for a whole round.
PRESENT_FLEET_NODES = 2000
OTHER_FLEET_NODES = 50_000
RESIZE_ROUND_NODES = 400_000
# A gain of this share of the cost is not worth a node.
NEGLIGIBLE_GAIN = 2e-4

# The repair of a fleet that is too large

REPAIR_PRICE_STEPS = 16
# The first change of a time price's logarithm, and the factor on it after each step.
REPAIR_FIRST_CHANGE = 1.5
REPAIR_CHANGE_DECAY = 0.75
REPAIR_PASSES = 4
REPAIR_NODES = 4000

# The scip evaluator

# About how long it takes to put one choice of device into a model, and to have SCIP read it.
SECONDS_PER_CHOICE = 2e-5
# The nodes of one solve of the master model, when rounds are counted.
MASTER_NODES = 200
# The most rounds on the table of fleets, and the rounds after which hopeless fleets leave it.
TABLE_ROUNDS = 300
ROUNDS_PER_CROP = 4
MAX_TABLE_CELLS = 1_000_000
# The table's first bounds try these multiples of each usual time price, as far as that many cells allow.
FIRST_PRICE_MULTIPLES = (1.0, 0.0, 1e4, 2.0, 0.5)
MAX_FIRST_BOUND_CELLS = 3_000_000
# A period's first SCIP model has this many extra choices for each further type, and this many nodes.
FIRST_CHOICES = 16
FIRST_SCIP_NODES = 200
# The nodes of a period's own branch and bound: at first, and when its bound must become tighter.
FIRST_NODES = 20_000
MORE_NODES = 1_000_000
# In a relaxation, a device beyond the fleet costs this multiple of all offers together.
OVERTIME_FACTOR = 100
