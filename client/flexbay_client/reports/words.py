"""The wording and number formats that all outputs share."""

import re

from flexbay.v1 import (
    Distance,
    Instance,
    PeriodPlan,
    Placement,
    Result,
    Risk,
    Rule,
    RuleKind,
    Status,
    Stretch,
    Wall,
)
from flexbay_client.structures import is_free

# Control characters and text direction overrides, and what XML cannot hold.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
# A department is a sliver beyond this aspect ratio.
SLIVER = 8
BUSIEST_STRETCHES = 6
_SHAPE_ADVICE = "add the column max_aspect_ratio (3, say) or min_side to the departments"


def plain(text: str) -> str:
    """Return a user's text on one line, with nothing that a terminal or a file format would obey."""
    return _UNPRINTABLE.sub(lambda found: " " if found[0].isspace() else "\ufffd", text)


def money(value: float) -> str:
    return f"{value:,.2f}"


def period_name(instance: Instance, index: int) -> str:
    return plain(instance.periods[index].name) or f"Period {index + 1}"


def point(x: float, y: float) -> str:
    return f"({round(x, 2):z.10g}, {round(y, 2):z.10g})"


def place(placement: Placement | None) -> str:
    if placement is None:
        return ""
    size = " × ".join(f"{round(side, 2):.10g}" for side in (placement.width, placement.height))
    return f"{size} at {point(placement.x, placement.y)}"


def aisle_name(instance: Instance, stretch: Stretch) -> str:
    """Empty for a way that is on no aisle's centre line."""
    if not stretch.HasField("obstacle_index"):
        return ""
    return plain(instance.obstacles[stretch.obstacle_index].name) or f"Aisle {stretch.obstacle_index + 1}"


def busiest_stretches(instance: Instance, plan: PeriodPlan) -> list[tuple[str, str, float]]:
    """Return each one's aisle, ends and traffic. Those too short to be seen are left out."""
    least = 0.005 * max(instance.floor.width, instance.floor.height)
    return [
        (
            aisle_name(instance, each),
            f"{point(each.x, each.y)} to {point(each.end_x, each.end_y)}",
            each.amount,
        )
        for each in plan.stretches
        if each.HasField("obstacle_index") and each.end_x - each.x + each.end_y - each.y >= least
    ][:BUSIEST_STRETCHES]


def cost_parts(instance: Instance) -> tuple[str, ...]:
    """Return the fields of Cost that are shown, the total last."""
    return "handling", "rearrangement", "fleet", *["closeness"] * bool(instance.closeness), "total"


def _shapeless(instance: Instance) -> list[str]:
    return [
        each.name
        for each in instance.departments
        if not (each.fixed or each.width or any(each.max_aspect_ratio) or any(each.min_side))
    ]


def unlimited_shapes(instance: Instance) -> str:
    """Warn of departments that a plan may make as thin as it likes; empty if there are none."""
    names = _shapeless(instance)
    others = f" and {len(names) - 1:,} more have" if names[1:] else " has"
    return (
        f"{names[0]!r}{others} no limit on shape, so a plan may make slivers; {_SHAPE_ADVICE}"
        if names
        else ""
    )


def slivers(instance: Instance, result: Result) -> str:
    """Warn of the thinnest department that has no limit on its shape; empty if none is very thin."""
    names = set(_shapeless(instance))
    sides = [
        (sorted((each.width, each.height)), each.department)
        for plan in result.solution.periods
        for each in plan.placements
        if each.department in names
        and max(each.width, each.height) > SLIVER * min(each.width, each.height) > 0
    ]
    if not sides:
        return ""
    (short, long), name = min(sides, key=lambda each: each[0][0] / each[0][1])
    return f"{name!r} is {short:.3g} × {long:.3g}, since nothing limits its shape; {_SHAPE_ADVICE}"


def _of_devices(result: Result) -> str:
    if not result.solution.periods[0].fleet:
        return ""
    if result.status == Status.STATUS_OPTIMAL:
        return " Only the devices and the fleet are proven the cheapest, for this layout."
    return f" Other devices could save at most {result.gap:.2%} on this layout."


def verdict(result: Result) -> str:
    """Say in plain words what is known about the result."""
    # Only a search states its workers. What an evaluation proves is of its own layout.
    if result.HasField("lower_bound") and result.solution.periods and not result.statistics.workers:
        return f"Priced as given; another layout may cost less.{_of_devices(result)}"
    if result.status == Status.STATUS_OPTIMAL:
        return "Optimal: proven" + (f" to within {result.gap:.4%}." if result.gap >= 5e-7 else ".")
    if result.HasField("gap"):
        return f"Feasible, and proven to be at most {result.gap:.2%} above the least cost."
    if result.HasField("solution"):
        return "Feasible: it keeps every limit, but is not proven to be the cheapest."
    return "Infeasible." if result.status == Status.STATUS_INFEASIBLE else "No plan."


def against_today(instance: Instance, result: Result) -> str:
    """Say what the plan saves against changing nothing; empty if the instance has no current layout."""
    if not result.HasField("baseline"):
        unplaced = "Changing nothing has no price: a department with flows has no place today."
        return unplaced if instance.current_layout and result.HasField("solution") else ""
    baseline = result.baseline
    if not any(plan.moves for plan in result.solution.periods) and abs(baseline.saving) < 0.005:
        return "This plan moves nothing, and costs what changing nothing does."
    share = f" ({abs(baseline.saving) / baseline.cost.total:.1%})" if baseline.cost.total else ""
    verb = "saves" if baseline.saving >= 0 else "costs more, by"
    text = f"Changing nothing costs {money(baseline.cost.total)}."
    text += f" This plan {verb} {money(abs(baseline.saving))}{share}."
    if baseline.HasField("payback_period_index"):
        when = period_name(instance, baseline.payback_period_index)
        text += f" The moves have paid for themselves by the end of {when}."
    else:
        text += " The moves do not pay for themselves within these periods."
    return text + (" Changing nothing would break limits, though." if baseline.violations else "")


def under_risk(risk: Risk) -> str:
    text = (
        f"If each flow varies by {risk.variation:.0%} (correlation {risk.correlation:g}, "
        f"{risk.samples:,} samples), the cost is {money(risk.mean_cost)} on average,"
        f" with a standard deviation of {money(risk.cost_std_dev)};"
        f" nine times in ten it lies between {money(risk.cost_p05)} and {money(risk.cost_p95)}."
    )
    short = f" The chance that some fleet falls short at some time is {risk.shortfall_probability:.0%}."
    return text + (short if risk.shortfalls else "")


def rule_text(rule: Rule) -> str:
    wall = (
        "an outer"
        if rule.wall < Wall.WALL_LEFT
        else "the " + Wall.Name(rule.wall).removeprefix("WALL_").lower()
    )
    zone = f"{rule.width:g} × {rule.height:g} at ({rule.x:g}, {rule.y:g})"
    demand = {
        RuleKind.RULE_KIND_TOUCH_WALL: f"touches {wall} wall",
        RuleKind.RULE_KIND_TOUCH_AISLE: "borders an aisle"
        + f" along {rule.distance:g}" * bool(rule.distance),
        RuleKind.RULE_KIND_INSIDE_ZONE: f"lies in the zone of {zone}",
        RuleKind.RULE_KIND_ADJACENT: f"is adjacent to {rule.other_department}",
        RuleKind.RULE_KIND_MIN_DISTANCE: f"keeps at least {rule.distance:g} from {rule.other_department}",
    }[rule.kind]
    return f"{rule.department or 'Every department'} {demand}" + (f" ({rule.name})" if rule.name else "")


def conditions(instance: Instance) -> list[str]:
    """Return the plant's rules and other optional limits, in words."""
    floor, fixed = instance.floor, [each.name for each in instance.departments if each.fixed]
    return [
        *[f"Fixed in place: {', '.join(fixed)}"] * bool(fixed),
        *["Flows travel along the aisles"] * (floor.distance == Distance.DISTANCE_AISLES),
        *[f"Departments keep {floor.clearance:g} apart"] * bool(floor.clearance),
        *[f"No department is moved onto an obstacle or aisle: {len(instance.obstacles)} are given"]
        * bool(instance.obstacles),
        *(
            f"{each.name} is {each.width:g} × {each.height:g}" + ", and is not turned" * each.keep_orientation
            for each in instance.departments
            if each.width and not each.fixed
        ),
        *map(rule_text, instance.rules),
        *[f"Aisles of {floor.aisle_width:g} lie between the bays"]
        * bool(floor.aisle_width and not is_free(instance)),
        *["One layout serves all periods"] * instance.single_layout,
        *(
            f"{period_name(instance, index)}: moves cost at most {money(period.max_rearrangement_cost)}"
            for index, period in enumerate(instance.periods)
            if period.HasField("max_rearrangement_cost")
        ),
        *(
            f"{period_name(instance, index)}: departments that move: at most {period.max_moves}"
            for index, period in enumerate(instance.periods)
            if period.HasField("max_moves")
        ),
        *(f"{each.name}: {each.owned} owned already" for each in instance.devices if each.owned),
        *(
            f"{each.name}: at most {each.max_count}"
            for each in instance.devices
            if each.HasField("max_count")
        ),
    ]
