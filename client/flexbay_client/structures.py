"""Whether an instance has bays or free placement, and what follows from that for its layouts."""

from flexbay.v1 import Instance, Layout, Solution, Structure


def is_free(instance: Instance) -> bool:
    floor = instance.floor
    if floor.structure:
        return floor.structure == Structure.STRUCTURE_FREE
    return bool(
        instance.obstacles
        or floor.clearance
        or any(department.fixed or department.width for department in instance.departments)
    )


def adopt_structure(instance: Instance, layout: Layout) -> None:
    """Give the instance the structure of a result's layout, which --structure may have chosen."""
    if any(period.placements for period in layout.periods):
        instance.floor.structure = Structure.STRUCTURE_FREE
    elif is_free(instance) and any(period.bays for period in layout.periods):
        instance.floor.structure = Structure.STRUCTURE_BAYS


def free_layout(solution: Solution) -> Layout:
    """Return a solution's rectangles as a layout, whatever its own structure."""
    layout = Layout()
    for plan in solution.periods:
        add = layout.periods.add().placements.add
        for placement in plan.placements:
            add(
                department=placement.department,
                x=placement.x,
                y=placement.y,
                width=placement.width,
                height=placement.height,
            )
    return layout
