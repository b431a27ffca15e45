"""The types of handling device that are on offer."""

from flexbay_client.tables.base.column import Column, Content
from flexbay_client.tables.base.table_kind import TableKind
from flexbay_client.tables.kinds.shared import by_its_columns
from flexbay_client.tables.readers.kind_reader import ListReader
from flexbay_client.tables.rows.message_rows import rows_of

DEVICES = TableKind(
    name="devices",
    columns=(
        Column(
            "name",
            "It must be unique among the devices.",
            Content.LABEL,
            synonyms="device,type,vehicle,equipment,device name",
            is_required=True,
        ),
        Column("capacity", "The loads per trip.", is_required=True),
        Column("speed", "The length per minute.", is_required=True),
        Column(
            "handling_minutes", "The minutes to load and unload, per trip.", Content.MINUTES, "handling time"
        ),
        Column(
            "loaded_share", "The share of the travel that is done with a load. Default: 1.", Content.SHARE
        ),
        Column("transport_cost", "The cost per load and unit of length.", is_per_period=True),
        Column(
            "purchase_cost",
            "The cost of each device bought.",
            synonyms="price,purchase price",
            is_per_period=True,
        ),
        Column(
            "operating_cost",
            "The cost of each device in use, per period.",
            synonyms="running cost",
            is_per_period=True,
        ),
        Column("idle_cost", "The cost of each idle device.", is_per_period=True),
        Column("owned", "The number of devices on hand before the first period."),
        Column("max_count", "The most devices that may work in a period. Blank: no limit."),
        Column(
            "rental_cost",
            "The cost of renting one for a period, besides operating it. Blank: it cannot be rented.",
            synonyms="rent",
            is_per_period=True,
        ),
        Column(
            "max_utilization",
            "The share of its working minutes that may be planned. Default: 1.",
            Content.SHARE,
        ),
    ),
    vocabulary={
        "name": "name device",
        "capacity": "capacity",
        "speed": "speed",
        "handling_minutes": "handling",
        "transport_cost": "flow_cost",
        "max_utilization": "utilization",
    },
    is_evident=by_its_columns,
    reader=ListReader,
    write=lambda instance: rows_of(instance, "devices"),
)
