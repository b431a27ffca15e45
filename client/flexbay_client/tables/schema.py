"""The tables and their columns: what they mean, and what else people call them."""

import re
from typing import NamedTuple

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
    ),
    "periods": (
        Column("number", "1, 2, 3 and so on, in order of time.", "no,nr,index"),
        Column("name", "A label or a date.", "period,period name,date,month,year,quarter,week"),
        Column("max_bays", "The largest number of bays. Blank: no limit.", "bays"),
        Column("working_minutes", "Minutes that one device can work in the period. Default 480.", "minutes"),
    ),
    "departments": (
        Column("name", "Unique among the departments.", _CENTRE + ",department name", True),
        Column("area", "Floor area; 0 in a period in which it is closed.", "size,floor area,space", True),
        Column(
            "max_aspect_ratio", "The longer side over the shorter, at most. Blank: no limit.", "aspect ratio"
        ),
        Column("min_side", "The shortest side allowed. Blank: no limit.", "minimum side,shortest side"),
        Column("move_fixed_cost", "The cost of moving or reshaping it at all.", "move cost,fixed move cost"),
        Column("move_distance_cost", "The cost per unit of length that it moves.", "variable move cost"),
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
}


def table_of(name: str) -> tuple[str, str] | None:
    """Return the table that a sheet or file holds and, for one such as "flows Q1", the rest of its name."""
    if word(name) in _TABLE_WORDS:
        return _TABLE_WORDS[word(name)], ""
    chart = re.fullmatch(r"\s*(?:flows?|from[ _-]?to)(?![a-z])[\s_-]*(.*?)\s*", name, re.IGNORECASE)
    return ("flows", chart[1]) if chart else None
