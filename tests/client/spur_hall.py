"""A made-up hall with doors, whose costs are worked by hand."""

from tests.support.halls import drawing, hall, placements, rectangle, square

FAR = "<b>=far"
TODAY = {"a": (0, 0, 4, 4), "b": (16, 0, 4, 4), FAR: (8, 12, 4, 4)}
SPUR = (9, 6, 2, 6)
# Ten loads drive 3 + 8 + 9 from a to FAR, and one drives 3 + 16 + 3 from a to b.
HANDLING = 10 * 20 + 22
SPUR_COST = 6 * 3
TOTAL = HANDLING + SPUR_COST


def spur_hall(**floor):
    """All departments but b are fixed. FAR has no door today, and only a spur can give it one."""
    return hall(
        20,
        16,
        {"a": {"fixed": True}, "b": square(4), FAR: {"fixed": True}},
        ("a", FAR, 10),
        ("a", "b", 1),
        floor={"distance": "DISTANCE_DOORS", "aisle_width": 2, "aisle_cost": 3} | floor,
        obstacles=[{"name": "Main aisle", "kind": "OBSTACLE_KIND_AISLE", **rectangle(0, 4, 20, 2)}],
        current_layout=placements(**TODAY),
    )


def spur_layout():
    layout = drawing(TODAY)
    layout.aisles.add(**rectangle(*SPUR))
    return layout
