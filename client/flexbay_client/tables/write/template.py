"""The workbook that `flexbay init` writes: a small made-up plant, with every column explained."""

from flexbay.v1 import Instance, ObstacleKind, Structure
from flexbay_client.tables.base.schema import COLUMNS
from flexbay_client.tables.formats.workbook_writer import Tables
from flexbay_client.tables.write.instance import tables_of

NOTES = {f"{table}.{column.name}": column.meaning for table, columns in COLUMNS.items() for column in columns}
_ADVICE = (
    "All figures are made up: replace them with yours, then run `flexbay solve FILE --output plan.html`.",
    "For a new, empty hall, delete the rows of current_layout and obstacles, and the yes under fixed.",
    "Use one unit of length and one currency throughout. Time is in minutes.",
    "Where a figure changes over time, add a column for each period, such as `area [2028]`.",
    "Give flows, routings or both; they add up. Sheets without rows and blank optional columns do no harm.",
    "A relationship chart goes into closeness, or on a sheet of its own as a matrix of A, E, I, O, U and X.",
    "Flows may also have a column for each period, or be a from-to chart on a sheet such as `flows 2027`.",
)


def template() -> Tables:
    instance = Instance(name="My plant (made-up figures)", floor={"width": 40, "height": 24})
    instance.floor.structure, instance.floor.clearance = Structure.STRUCTURE_FREE, 0.5
    instance.obstacles.add(name="Yard", x=28, y=17, width=12, height=7)
    instance.obstacles.add(
        name="Main aisle", y=10.5, width=40, height=2.5, kind=ObstacleKind.OBSTACLE_KIND_AISLE
    )
    for x in (10.25, 25.25):
        instance.obstacles.add(name="Pillar", x=x, y=5, width=0.5, height=0.5)
    for name, areas, (x, y, width) in (
        ("Receiving", [80], (0, 14, 8)),
        ("Machining", [140], (26, 0, 14)),
        ("Welding", [100], (0, 0, 10)),
        ("Assembly", [120, 150], (16, 14, 12)),
        ("Shipping", [90], (12, 0, 9)),
    ):
        instance.departments.add(
            name=name, area=areas, max_aspect_ratio=[4], move_fixed_cost=[800], move_distance_cost=[10]
        )
        instance.current_layout.add(department=name, x=x, y=y, width=width, height=10)
    instance.departments[0].fixed = True
    for name, capacity, speed, minutes, costs in (
        ("Pallet truck", 1, 50, 1, (0.6, 400, 450, 40)),
        ("Forklift", 2, 110, 2.5, (0.4, 2600, 900, 200)),
    ):
        device = instance.devices.add(
            name=name, capacity=capacity, speed=speed, handling_minutes=minutes, loaded_share=0.6
        )
        for kind, cost in zip(("transport", "purchase", "operating", "idle"), costs, strict=True):
            getattr(device, f"{kind}_cost").append(cost)
    for name, amount in (("2027", 200), ("2028", 80)):
        period = instance.periods.add(name=name, working_minutes=480)
        period.flows.add(source="Receiving", target="Welding", amount=amount)
        period.flows.add(source="Welding", target="Assembly", amount=amount)
    steps = ["Receiving", "Machining", "Assembly", "Shipping"]
    instance.routings.add(part="Pump", steps=steps, demand=[1200, 4000], units_per_load=10)
    tables = tables_of(instance, every_column=True)
    explained = [[table, column.name, column.meaning] for table in tables for column in COLUMNS[table]]
    advice = [["all", "", line] for line in _ADVICE]
    return {"help": [["sheet", "column", "meaning"], *advice, *explained], **tables}
