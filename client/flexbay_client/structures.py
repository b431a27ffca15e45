"""Whether an instance has bays, free placement or doors, and what follows from that for its layouts."""

from flexbay.v1 import Distance, Instance, Layout, ObstacleKind, Solution, Structure


def has_doors(instance: Instance) -> bool:
    return instance.floor.distance == Distance.DISTANCE_DOORS


def has_given_aisles(instance: Instance) -> bool:
    return any(obstacle.kind == ObstacleKind.OBSTACLE_KIND_AISLE for obstacle in instance.obstacles)


def may_lay_aisles(instance: Instance) -> bool:
    floor = instance.floor
    allows_none = floor.HasField("max_new_aisles") and floor.max_new_aisles == 0
    return has_doors(instance) and floor.aisle_width > 0 and not allows_none


def is_free(instance: Instance) -> bool:
    floor = instance.floor
    if floor.structure:
        return floor.structure == Structure.STRUCTURE_FREE
    return bool(
        instance.obstacles
        or floor.clearance
        or has_doors(instance)
        or any(department.fixed or department.width for department in instance.departments)
    )


def adopt_structure(instance: Instance, layout: Layout) -> None:
    """Give the instance the structure of a result's layout, which --structure may have chosen."""
    if any(period.placements for period in layout.periods):
        instance.floor.structure = Structure.STRUCTURE_FREE
    elif is_free(instance) and any(period.bays for period in layout.periods):
        instance.floor.structure = Structure.STRUCTURE_BAYS


def set_distance(instance: Instance, distance: Distance) -> None:
    """The width of new aisles goes with the doors, or it would be taken for that of aisles between bays."""
    if has_doors(instance) and distance != Distance.DISTANCE_DOORS:
        instance.floor.ClearField("aisle_width")
    instance.floor.distance = distance


def adopt_doors(instance: Instance, solution: Solution) -> None:
    """Give the instance doors if and only if a result has them, which a flag may have chosen.

    The result of another plant changes nothing. Errors about its aisles would hide that it does not belong.
    """
    names = {department.name for department in instance.departments}
    placed = {placement.department for plan in solution.periods for placement in plan.placements}
    if len(solution.periods) != len(instance.periods) or not placed <= names:
        return
    if solution.layout.aisles:
        aisle = solution.layout.aisles[0]
        instance.floor.distance = Distance.DISTANCE_DOORS
        instance.floor.aisle_width = min(aisle.width, aisle.height)
    elif any(plan.doors for plan in solution.periods):
        instance.floor.distance = Distance.DISTANCE_DOORS
    elif has_doors(instance) and any(plan.HasField("cost") for plan in solution.periods):
        has_traffic = any(plan.stretches for plan in solution.periods)
        set_distance(instance, Distance.DISTANCE_AISLES if has_traffic else Distance.DISTANCE_RECTILINEAR)


def free_layout(solution: Solution) -> Layout:
    """Return a solution's rectangles and new aisles as a layout, whatever its own structure."""
    layout = Layout(aisles=solution.layout.aisles)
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
