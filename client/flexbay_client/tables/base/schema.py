"""The tables and their columns: what they mean, and what else people call them."""

import functools
import re
from typing import NamedTuple

from flexbay_client.tables.base.sheet import Sheet
from flexbay_client.tables.base.vocabulary import fold, mentions, words


class Column(NamedTuple):
    name: str
    meaning: str
    # Separated by commas. They go before the words of the vocabulary.
    synonyms: str = ""
    required: bool = False

    @property
    def words(self) -> set[str]:
        return {fold(each) for each in (self.name, *self.synonyms.split(",")) if each}


_CENTRE = "department,dept,work centre,work center,workstation"
_PERIOD = Column(
    "period",
    "The period's name or number. Without this column, a row holds for all.",
    "date,month,year,quarter,week",
)
_LOAD = Column(
    "units_per_load",
    "Units that travel as one load. Default 1.",
    "load size,unit load,units per pallet,lot size,batch size",
)
_PART = Column("part", "The part's name.", "product,item,article,material,sku,part number,part no", True)

COLUMNS = {
    "floor": (
        Column("name", "A label for the plant.", "plant,plant name"),
        Column("width", "The hall's extent along x.", "floor width", True),
        Column("height", "The hall's extent along y.", "floor height", True),
        Column(
            "keep_idle_devices",
            "Yes: idle devices stay, and pay in every idle period. No: they pay once, and leave.",
        ),
        Column(
            "structure", "free: any rectangles. bays: strips across the hall. Blank: bays, if they will do."
        ),
        Column("clearance", "Free placement: the least gap between two departments."),
        Column("distance", "rectilinear (the default), or aisles: flows travel along the aisles."),
        Column(
            "bay_direction", "Bays: vertical (the default), horizontal, or either for the better of the two."
        ),
        Column("aisle_width", "Bays: the free width between neighbouring bays.", "aisle"),
        Column("relaxed_bays", "Bays: yes if a bay need not fill the hall. For halls with spare floor."),
        Column("single_layout", "Yes: one layout serves all periods."),
    ),
    "periods": (
        Column("number", "1, 2, 3 and so on, in order of time.", "no,nr,index"),
        Column("name", "A label or a date.", "period,period name,date,month,year,quarter,week"),
        Column("max_bays", "Bays: the largest number of them. Blank: no limit.", "bays"),
        Column("working_minutes", "Minutes that one device can work in the period. Default 480.", "minutes"),
        Column(
            "max_rearrangement_cost",
            "The most that moves may cost on entering it. Blank: no limit.",
            "move budget",
        ),
        Column("max_moves", "The most departments that may move on entering it. Blank: no limit."),
    ),
    "departments": (
        Column("name", "Unique among the departments.", _CENTRE + ",department name", True),
        Column(
            "area",
            "Floor area; 0 in a period in which it is closed. Blank for a machine.",
            "size,floor area,space",
            True,
        ),
        Column(
            "max_aspect_ratio", "The longer side over the shorter, at most. Blank: no limit.", "aspect ratio"
        ),
        Column("min_side", "The shortest side allowed. Blank: no limit.", "minimum side,shortest side"),
        Column("move_fixed_cost", "The cost of moving or reshaping it at all.", "move cost,fixed move cost"),
        Column("move_distance_cost", "The cost per unit of length that it moves.", "variable move cost"),
        Column("fixed", "Yes: it keeps its rectangle of current_layout."),
        Column("width", "With height: a machine of this size, which may be turned."),
        Column("height", "The machine's other side on the floor."),
        Column("keep_orientation", "Yes: the machine may not be turned."),
        Column("count", "So many like machines, each of this size, share the flows. Default 1."),
        Column("code", "A number or short name by which other tables may refer to it."),
    ),
    "devices": (
        Column("name", "Unique among the devices.", "device,type,vehicle,equipment,device name", True),
        Column("capacity", "Loads per trip.", "", True),
        Column("speed", "Length per minute.", "", True),
        Column("handling_minutes", "Minutes to load and unload, per trip.", "handling time"),
        Column("loaded_share", "The share of travel that is done with a load. Default 1."),
        Column("transport_cost", "Cost per load and unit of length."),
        Column("purchase_cost", "Cost of each device bought.", "price,purchase price"),
        Column("operating_cost", "Cost of each device in use, per period.", "running cost"),
        Column("idle_cost", "Cost of each idle device."),
        Column("owned", "Devices on hand before the first period."),
        Column("max_count", "The most that may work in a period. Blank: no limit."),
        Column(
            "rental_cost",
            "Cost of renting one for a period, besides operating it. Blank: not for rent.",
            "rent",
        ),
        Column("max_utilization", "The share of its working minutes that may be planned. Default 1."),
    ),
    "flows": (
        _PERIOD,
        Column("source", "The department that sends.", "from,origin,from department", True),
        Column("target", "The department that receives.", "to,destination,to department", True),
        Column("amount", "Loads in the period.", "quantity,qty,volume,flow,loads,trips"),
        Column("capacity", "As `capacity [device]`: that device's capacity for this flow."),
        Column(
            "transport_cost",
            "Without devices: per load and unit of length. As `transport_cost [device]`: on that device.",
        ),
        Column("forbidden", "As `forbidden [device]`: yes if that device may not carry this flow."),
    ),
    "routings": (
        _PART,
        Column(
            "step",
            "A number that orders the part's steps. Without it, the rows' order does.",
            "operation,op,sequence,seq,operation number",
        ),
        Column("department", "Where the step is done.", _CENTRE, True),
        Column("route", "In place of step and department: all steps in one cell, as in Saw > Mill."),
        Column("demand", "Units to make; on any one of the part's rows.", "quantity,qty,volume"),
        _LOAD,
    ),
    "closeness": (
        Column("department", "One of a pair that should be near to each other, or far.", "", True),
        Column("other_department", "The other.", "other", True),
        Column("rating", "A (absolutely necessary), E, I, O, U (unimportant) or X (undesirable).", "", True),
        Column("weight", "Cost per unit of distance, in place of the rating's 10, 5, 2, 1, 0 or -10."),
    ),
    "docks": (
        Column("name", "A door or dock that flows may start or end at.", "dock,door", True),
        Column("x", "From the left wall.", "", True),
        Column("y", "From the bottom wall.", "", True),
    ),
    "obstacles": (
        Column("name", "A label for a pillar, an aisle, or the missing corner of an L.", "obstacle"),
        Column("x", "The left edge.", "left", True),
        Column("y", "The lower edge.", "bottom", True),
        Column("width", "The extent along x.", "", True),
        Column("height", "The extent along y.", "", True),
        Column("kind", "solid (the default) or aisle.", "type"),
        Column("planned", "Yes: it is yet to be built, so what stands on it today must move."),
    ),
    "current_layout": (
        Column(
            "department",
            "Its rectangle today. Leaving it costs in the first period.",
            _CENTRE + ",name",
            True,
        ),
        Column("x", "The left edge.", "left", True),
        Column("y", "The lower edge.", "bottom", True),
        Column("width", "The extent along x.", "", True),
        Column("height", "The extent along y.", "", True),
        Column("bay", "Not read; it may come along with a result's placements."),
    ),
    "rules": (
        Column("kind", "touch_wall, touch_aisle, inside_zone, adjacent or min_distance.", "rule,type", True),
        Column(
            "department", "The department that the rule is for. touch_aisle: blank for all.", _CENTRE, True
        ),
        Column("other_department", "adjacent and min_distance: the second department.", "other"),
        Column("wall", "touch_wall: left, right, bottom, top, or any (the default)."),
        Column("distance", "min_distance: between nearest points. adjacent, touch_aisle: the least border."),
        Column("x", "inside_zone: the zone's left edge."),
        Column("y", "inside_zone: its lower edge."),
        Column("width", "inside_zone: its extent along x."),
        Column("height", "inside_zone: its extent along y."),
        Column("name", "A label for messages and reports.", "reason"),
    ),
    "demand": (_PART, _PERIOD, Column("demand", "Units to make.", "quantity,qty,amount,volume"), _LOAD),
}
# The meanings in the vocabulary that name a column. `length`, `depth` and `year` stand in for others.
_SIDES = {name: name for name in ("width", "height", "length", "depth")}
_TIME = {"period": "period", "year": "year"}
MEANINGS = {
    "floor": {"name": "name", **_SIDES},
    "periods": {"name": "name period year"},
    "departments": {
        "area": "area",
        "name": "name department process",
        "code": "code",
        "max_aspect_ratio": "aspect",
        "min_side": "min_side",
        "move_fixed_cost": "move_cost",
        "fixed": "fixed",
        "count": "count",
        **_SIDES,
    },
    "devices": {
        "name": "name device",
        "capacity": "capacity",
        "speed": "speed",
        "handling_minutes": "handling",
        "transport_cost": "flow_cost",
        "max_utilization": "utilization",
    },
    "flows": {
        "source": "source first",
        "target": "target second",
        "amount": "amount",
        "transport_cost": "flow_cost",
        **_TIME,
    },
    "routings": {
        "part": "part",
        "step": "step",
        "department": "department",
        "route": "route",
        "demand": "demand output",
        "units_per_load": "load",
    },
    "closeness": {
        "department": "source first department",
        "other_department": "target second",
        "rating": "rating",
        "weight": "weight",
    },
    "docks": {"name": "name dock"},
    "obstacles": {"name": "name obstacle", **_SIDES},
    "current_layout": {"department": "name department", **_SIDES},
    "rules": {"department": "department"},
    "demand": {"part": "part", "demand": "demand output", "units_per_load": "load", **_TIME},
}
# Columns that name something, those that hold other text, and those that hold yes or no. The rest hold
# numbers.
LABELS = {"name", "code", "department", "other_department", "source", "target", "part", "period", "year"}
TEXTS = {"route", "kind", "wall", "structure", "bay_direction", "rating"}
TRUTHS = {
    "keep_idle_devices",
    "relaxed_bays",
    "single_layout",
    "fixed",
    "keep_orientation",
    "forbidden",
    "planned",
}
LENGTHS = {"area", "min_side", "clearance", "aisle_width", "distance", "x", "y", *_SIDES}
# The columns of the flows that stand once for each device, and those that may stand once for each period.
TERMS = ("capacity", "transport_cost", "forbidden")
PERIODIC = {"amount", "demand", "area", "max_aspect_ratio", "min_side"} | {
    column.name
    for table in ("departments", "devices")
    for column in COLUMNS[table]
    if column.name.endswith("_cost")
}

PLACEMENTS = ("period", "department", "x", "y", "width", "height")

_TABLE_WORDS = {fold(name): table for table in COLUMNS for name in (table, table.removesuffix("s"))}
_TABLE_WORDS |= {
    "hall": "floor",
    "workcentres": "departments",
    "workcenters": "departments",
    "routes": "routings",
    "doors": "docks",
    "today": "current_layout",
}


@functools.cache
def header_words() -> frozenset[str]:
    meanings = {meaning for own in MEANINGS.values() for each in own.values() for meaning in each.split()}
    return words(*meanings).union(*(column.words for columns in COLUMNS.values() for column in columns))


def holds_placements(sheet: Sheet) -> bool:
    """Whether it is a plan's layout, as flexbay writes it, and so no part of the plant."""
    return (
        sheet.name == "placements"
        and tuple(each.text for each in sheet.filled_cells(0, 0, len(PLACEMENTS))) == PLACEMENTS
    )


def table_named(name: str) -> str:
    """Return the table whose own name a sheet or file has, as "flows Q1" does; "" if there is none."""
    if re.match(r"\s*(?:flows?|from[ _-]?to)(?![a-z])", name, re.IGNORECASE):
        return "flows"
    return _TABLE_WORDS.get(fold(name), "")


def table_hinted(text: str) -> str:
    """Return the table that a title or a sheet's name has a word for; "" if there is none."""
    order = ("closeness", "flows", "routings", "demand", "current_layout", "obstacles", "docks", "devices")
    return next(
        (each for each in (*order, "departments", "floor", "periods") if mentions(text, f"sheet_{each}")), ""
    )
