"""The tuning constants that plan the cycles of free placement. A pair is a range from which each cycle draws.

A *start fraction* is the part of the cooling schedule that a cycle skips. Iterations are counted for each
active department. Lengths are in `Units`.
"""

# The length of a cycle

# The most of the remaining search that the first cycle takes, and that any other takes.
FIRST_CYCLE_SHARE = 0.15
CYCLE_SHARE = 0.7
# The first cycle is short, to have a fair plan early.
FIRST_ITERATIONS = 1500
# The range of the factor on a cycle's penalties.
PENALTY_FACTOR = 0.4, 2.0

# The choice of a parent and of its part

# A search with time to spare would soon have made the most of a few layouts, so it looks at more of them. Its
# *breadth* goes from 0 to 1 between these evaluations of a worker, over (departments × periods)².
BREADTH_EVALUATIONS = 25_000, 70_000
BROAD_ELITE_SIZE = 24
# The share of the search that goes to fresh starts, without breadth and with all of it.
FRESH_SHARES = 0.12, 0.25
# This times the share of the search that is left is the share of the elite from which a parent is drawn.
ELITE_FOCUS = 1.8
# An exponent that favours the best of these.
ELITE_BIAS = 1.5
# The number of departments in a part.
PART_SIZE = 5, 20
# A part consists of the nearest departments, but their distances are blurred by one of these lengths.
PART_BLURS = (1, 1, 4)
# The share of the cycles on one layout that keep to a run of stages.
SPAN_SHARE = 0.5
# A cycle gets one of these numbers of random periods at which another stage starts.
EXTRA_STAGE_COUNTS = (0, 1, 1, 2, 6)
# The shares of the cycles in which departments hold random spare areas: before there is a plan, and
# afterwards.
RANDOM_HELD_SHARES = 0.6, 0.1
# The share of the cycles in which they give up what they hold.
RELEASED_SHARE = 0.4

# Cycles of the coordinates engine

FRESH_ITERATIONS = 4000, 16000
PART_ITERATIONS = 1500, 4000
# The shares of the cycles that reheat a whole layout, that cross two, and that mirror a part. The others
# anneal a part as it is.
REHEAT_SHARE = 0.03
CROSSOVER_SHARE = 0.15
MIRROR_SHARE = 0.05
FRESH_START_FRACTION = 0, 0.3  # if there is a current layout
REHEAT_START_FRACTION = 0.2, 0.55
PART_START_FRACTION = 0, 0.4
DISTURBED_START_FRACTION = 0.3, 0.6  # after crossing or mirroring
INFEASIBLE_START_FRACTION = 0.2, 0.7
# A crossover takes the departments whose rectangles differ by more than this.
CROSSOVER_DIFFERENCE = 0.3
# If the largest areas take more than this share of the floor, a fresh start needs a stage for each set of
# areas.
ONE_STAGE_FILL = 0.85
# The hot phase of a cycle ends at this fraction of the schedule, and the cold phase begins.
COLD_PHASE_FRACTION = 0.58
# In the hot phase, the flows' weights are raised to one of these powers.
FLOW_EXPONENTS = (0.5, 0.7, 0.7, 1.0)
# In this share of the cycles on a part, up to this many departments around it yield in the cold phase.
YIELDING_SHARE = 0.67
MAX_YIELDING = 30

# Cycles of the slicing and mosaic engines. Their iterations are multiplied by the active departments again.

TREE_ITERATIONS = 40, 400
MOSAIC_ITERATIONS = 8, 60
TREE_START_FRACTION = 0.05, 0.5
MOSAIC_START_FRACTION = 0.2, 0.6
# The share of the trees that start afresh, at first, and of the others that cover the whole floor.
TREE_FRESH_SHARE = 0.4
TREE_WHOLE_FLOOR_SHARE = 0.15
TREE_FRESH_SHARE_WITHOUT_PLAN = 0.67
# A factor on the share of fresh trees and on their iterations, on a tight floor with machines or pins.
TIGHT_FRESH_EFFORT = 2.5
# The share of the trees in a region that start from its present cuts.
REGION_WARM_SHARE = 0.5
REGION_TRIES = 10
# The shares of the trees with pins that pack: before there is a plan, and afterwards. Their temperatures get
# a factor.
PACKING_SHARES = 0.9, 0.4
PACKING_HEAT = 0.7, 30
PACKING_ITERATIONS = 100, 600
# While there is no plan, a packing tree is repaired if the floor has spare room and the tree's violation is
# at most this. The repair can give that room to the cells that lack it.
REPAIRABLE_VIOLATION = 0.45
# This share of the other trees that do not fit is repaired too. Another tree is cheaper.
FAILED_PACKING_REPAIR_SHARE = 0.1
# On a tight floor with machines, this share of the other trees is *loose*. Such a tree has no empty leaves,
# and its penalty factor is multiplied by the second figure.
LOOSE_SHARE = 0.8
LOOSE_PENALTY_FACTOR = 0.04
# The empty leaves take one of these shares of the spare floor. The rest enlarges all cells.
SPARE_SHARES = (1, 1, 0.8)
# On a floor with the second of the SLICING_FILLS, this share of the trees has no empty leaves.
NO_SPARES_SHARE = 0.7

# Dissection

# It is for a floor with pins that is at least this full, and has at most this many departments.
DISSECTION_FILL = 0.995
MAX_DISSECTED_DEPARTMENTS = 60
# An attempt follows this share of the cycles. The trees that pack need the rest of the time.
DISSECTION_SHARE = 0.5

# Guillotine packing

# It is for a floor with machines that is at least this full, and has at most this many obstacles and fixed
# departments. It has the same limit on departments as a dissection.
GUILLOTINE_FILL = 0.95
MAX_GUILLOTINE_PINS = 16
# These follow each cycle, and take about half as long as it.
GUILLOTINE_ATTEMPTS = 8

# Cycles of the rows engine. Their iterations are multiplied by the members again.

ROW_ITERATIONS = 40, 400
ROW_START_FRACTION = 0.2, 0.7
# Less the share of the search that is done, this is the share of the cycles that start hot.
ROW_HOT_START_SHARE = 0.8

# The selection of an engine

# The share of the search that an engine keeps, however little it brings.
MIN_ENGINE_SHARE = 0.04
# The same for trees on a tight floor with machines or pins, as a multiple of their prior. All shares are then
# scaled to add up to 1.
MIN_RIGID_SLICING_SHARE = 2.5
# Rewards and efforts fade by a factor of e over this share of the search.
MEMORY = 0.3
# An engine's prior counts like a reward that took this share of the search.
PRIOR_EFFORT = 0.3
# A new best layout has the reward 1. Each lower rank in the elite has this share of the one above.
RANK_REWARD = 0.3
# Mosaics take part on a floor that is fuller than the first share. A floor that is emptier than the second
# has few regions.
FULL_FLOOR = 0.97
ROOMY_FLOOR = 0.8
# Between these two fills, the prior goes from the first figure to the second. On a full floor, coordinates
# seldom become feasible.
COORDINATES_FILLS = 0.93, 0.97
COORDINATES_PRIORS = 1.0, 0.05
SLICING_FILLS = 0.91, 0.95
SLICING_PRIORS = 0.2, 1.0
# The prior of mosaics relative to slicing.
MOSAIC_PRIOR = 0.8

# The elite

# Layouts are similar if their departments lie less than this many of their sides apart, on average. The two
# figures hold at the beginning of the search and at its end.
DIVERSITY_THRESHOLD = 0.4, 0.1
MAX_ELITE_BYTES = 4_000_000
# A cycle that leaves every centre within this length of an elite layout has most likely found nothing new.
# Only this share of such cycles is repaired and priced.
KNOWN_DISTANCE = 0.15
KNOWN_RECHECK_SHARE = 0.1
# A layout is kept if it costs at most this share more than its parent.
PARENT_MARGIN = 0.01
# A layout is worth repairing if its rough cost is at most this share too high, and the repair is given up
# once the cost is this share too high.
ROUGH_MARGIN = 0.015
REPAIR_MARGIN = 0.002
# To decide between equal plans, moves that are free add up to this share of the cost. So does parking.
TIE_BREAK = 2e-7
# For that, a plan that costs nothing is taken to cost this.
NOMINAL_COST = 1e-20
# Layouts are recombined up to this many departments × periods, with this many of the elite, and with at most
# this many candidates for a period.
MAX_RECOMBINED_SIZE = 1000
RECOMBINED_ELITE = 4
MAX_CANDIDATES = 48

# The patterns of flows

# At the beginning of a search, layouts are also similar if their flows' costs differ by less than this share.
PATTERN_THRESHOLD = 0.14
# Between these numbers of departments × periods, that share falls to 0. A larger search has no time to spare.
PATTERN_SIZES = 35, 60
# A cycle has most likely found nothing new if they differ by less than this share from a cheaper layout's.
KNOWN_PATTERN_SHARE = 0.015
# The share of the parts that are a cluster of flows.
CLUSTER_SHARE = 0.5
# The shares of such a part's size that the cluster has, and that its neighbours add.
CLUSTER_SIZE_SHARE = 0.8
CLUSTER_NEIGHBOUR_SHARE = 0.33
# The range of the random factor on a department's ties with the cluster.
CLUSTER_NOISE = 0.5, 1.0

# The repair

# The most segments in one LP.
LP_SIZE = 70
# Beyond this many departments × stages, annealing gains more than further LPs on a feasible layout.
MAX_REFINED_SIZE = 2 * LP_SIZE
# On a floor that is this full, the LP has no room to gain anything.
NO_ROOM_FILL = 0.9999
MAX_REFINEMENTS = 8
# The share of the cost that a refinement must gain: in the first two rounds, later, and for a longer reach.
EARLY_GAIN = 1e-5
LATE_GAIN = 1e-3
LARGE_GAIN = 5e-3
# If the LP fails, the departments with violations and those within this length are annealed, up to this
# often.
REPAIR_REACH = 0.2
REPAIR_ATTEMPTS = 4
REPAIR_ITERATIONS = 400
# The first attempt's temperature, and the factors on temperature and penalties from one attempt to the next.
REPAIR_TEMPERATURE = 0.01
REPAIR_TEMPERATURE_GROWTH = 2.5
REPAIR_PENALTY_GROWTH = 3.0
REPAIR_MOVE_PENALTY_GROWTH = 10.0
REPAIR_PENALTY_WEIGHT_RATE = 0.3
# The iterations for each department that has moved, in which needless moves are undone.
UNDO_ITERATIONS = 64

# Cycles that aim at a fleet

# The share of those with coordinates or doors that keep the working time within limits, and do not use
# prices.
LIMITED_SHARE = 0.8
FIRST_LOAD_PENALTY = 0.3, 15
# Many short cycles try more sets of moves than a few long ones.
LIMITED_LENGTH_FACTOR = 0.1, 1.0
# The limits may matter far more than the costs, so the unit of cost gets this factor, but at least 1.
COST_FACTOR = 0.3, 15
# They choose the carriers at distances whose logarithms are off by one of these standard deviations.
DISTANCE_SIGMAS = (0, 0.1, 0.3, 1)
# This share of them also gives a few flows a random device.
REASSIGNED_SHARE = 0.3
# At its limits, an annealer ends further from its best layout. This takes the place of ROUGH_MARGIN.
LIMITED_ROUGH_MARGIN = 0.05

# The fit to a fleet

# Up to this many departments × stages, the LP may reach over the whole floor. Otherwise its reach doubles.
SMALL_FIT_SIZE = 12
FIRST_FIT_REACH = 0.4
MAX_FIT_ROUNDS = 6
MAX_CARRIER_ROUNDS = 3
# The shares of a load that the LP leaves free: at first, and if its rounding has overloaded the target.
LOAD_MARGINS = 0.0, 1e-6, 1e-4
SHARED_LOAD_MARGIN = 1e-3
# The share of the overload that a round must remove, and else the share of the cost that it must gain.
LEAST_RELIEF = 0.02
LEAST_FIT_GAIN = 1e-7
# A flow weighs at least this, so that the LP knows it.
LEAST_FLOW_WEIGHT = 1e-6

# Short moves

# They are tried on a cycle's layout if it costs at most this share more than the best.
SHORT_MOVES_MARGIN = 0.15
# After this share of the other aimed cycles, they are tried on the best layout.
SHORT_MOVES_ON_BEST_SHARE = 0.3
# The carriers are chosen as if each flow were shorter or longer, by a random share up to this one.
FLOW_STRETCH = 0.005, 0.2
# If the layout has moves, this share of the attempts takes longer flows.
LONGER_FLOWS_SHARE = 0.25
# One of these numbers of departments is released, by a shift of this many times the `move_tolerance`.
RELEASED_COUNTS = (1, 2, 4, 8)
RELEASE_SHIFT = 10
