"""The tables and their columns: what they mean, and what else people call them."""

import re
from typing import Any, NamedTuple

from flexbay_client.tables.grid import word


class Column(NamedTuple):
    name: str
    meaning: str
    synonyms: str = ""  # separated by commas
    required: bool = False

    @property
    def words(self) -> set[str]:
        return {word(each) for each in (self.name, *self.synonyms.split(",")) if each}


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
        Column("height", "The hall's extent along y.", "floor height,depth", True),
        Column(
            "keep_idle_devices",
            "Yes: idle devices stay, and pay in every idle period. No: they pay once, and leave.",
        ),
        Column(
            "structure", "free: any rectangles. bays: strips across the hall. Blank: bays, if they will do."
        ),
        Column("clearance", "Free placement: the least gap between two departments."),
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
        Column("height", "The machine's other side on the floor.", "depth"),
        Column("keep_orientation", "Yes: the machine may not be turned."),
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
    ),
    "flows": (
        _PERIOD,
        Column("source", "The department that sends.", "from,origin,from department", True),
        Column("target", "The department that receives.", "to,destination,to department", True),
        Column("amount", "Loads in the period.", "quantity,qty,volume,flow,loads,trips"),
        Column("capacity", "As `capacity [device]`: that device's capacity for this flow."),
        Column("transport_cost", "As `transport_cost [device]`: that device's cost for this flow."),
        Column("forbidden", "As `forbidden [device]`: yes if that device may not carry this flow."),
    ),
    "routings": (
        _PART,
        Column(
            "step",
            "A number that orders the part's steps.",
            "operation,op,sequence,seq,operation number",
            True,
        ),
        Column("department", "Where the step is done.", _CENTRE, True),
        Column("demand", "Units to make; on any one of the part's rows.", "quantity,qty,volume"),
        _LOAD,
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
        Column("height", "The extent along y.", "depth", True),
        Column("kind", "solid (the default) or aisle.", "type"),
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
        Column("height", "The extent along y.", "depth", True),
        Column("bay", "Not read; it may come along with a result's placements."),
    ),
    "rules": (
        Column("kind", "touch_wall, inside_zone, adjacent or min_distance.", "rule,type", True),
        Column("department", "The department that the rule is for.", _CENTRE, True),
        Column("other_department", "adjacent and min_distance: the second department.", "other"),
        Column("wall", "touch_wall: left, right, bottom, top, or any (the default)."),
        Column("distance", "min_distance: between the nearest points. adjacent: the least common border."),
        Column("x", "inside_zone: the zone's left edge."),
        Column("y", "inside_zone: its lower edge."),
        Column("width", "inside_zone: its extent along x."),
        Column("height", "inside_zone: its extent along y."),
        Column("name", "A label for messages and reports.", "reason"),
    ),
    "demand": (_PART, _PERIOD, Column("demand", "Units to make.", "quantity,qty,amount,volume"), _LOAD),
}
HEADER_WORDS = {each for columns in COLUMNS.values() for column in columns for each in column.words}
TOTAL_WORDS = {
    "total",
    "totals",
    "sum",
    "grandtotal",
    "subtotal",
    "summe",
    "gesamt",
    "toplam",
    "totale",
    "totaal",
}
# Sheets and columns that are for people alone.
REMARK_WORDS = {
    "help",
    "readme",
    "note",
    "notes",
    "comment",
    "comments",
    "remark",
    "remarks",
    "field",
    "description",
}

_TABLE_WORDS = {word(name): table for table in COLUMNS for name in (table, table.removesuffix("s"))}
_TABLE_WORDS |= {
    "hall": "floor",
    "workcentres": "departments",
    "workcenters": "departments",
    "routes": "routings",
    "doors": "docks",
    "today": "current_layout",
}


def table_of(name: str) -> tuple[str, str] | None:
    """Return the table that a sheet or file holds and, for one such as "flows Q1", the rest of its name."""
    if word(name) in _TABLE_WORDS:
        return _TABLE_WORDS[word(name)], ""
    chart = re.fullmatch(r"\s*(?:flows?|from[ _-]?to)(?![a-z])[\s_-]*(.*?)\s*", name, re.IGNORECASE)
    return ("flows", chart[1]) if chart else None


def choices(enum: Any) -> dict[int, str]:
    """Return an enum's values as tables spell them: RULE_KIND_TOUCH_WALL is touch_wall."""
    prefix = enum.values[0].name.removesuffix("UNSPECIFIED")
    return {value.number: value.name.removeprefix(prefix).lower() for value in enum.values[1:]}
