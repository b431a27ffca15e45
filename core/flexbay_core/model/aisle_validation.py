"""Finds what is wrong with an instance's aisles, for the distance and the rules that need them."""

from collections.abc import Sequence

from flexbay.v1 import Distance, Instance, RuleKind
from flexbay_core.model.faults import Faults, quoted
from flexbay_core.model.hall import aisle_numbers, centred
from flexbay_core.model.limits import MAX_AISLES, MAX_LINKS
from flexbay_core.model.network import linked_pairs, pieces_of

MAX_NAMED = 4


def check_aisles(instance: Instance, are_sound: bool, faults: Faults) -> None:
    """`are_sound`: the floor's and the obstacles' numbers are fine."""
    floor, numbers = instance.floor, aisle_numbers(instance)
    faults.choice("floor.distance", floor.distance, Distance)
    is_along = floor.distance == Distance.DISTANCE_AISLES
    needing = ["floor.distance"] * is_along + [
        f"rules[{index}].kind"
        for index, rule in enumerate(instance.rules)
        if rule.kind == RuleKind.RULE_KIND_TOUCH_AISLE
    ]
    for field in () if numbers else needing:
        faults.add(field, "needs an aisle, but no obstacle has the kind aisle")
    if not (is_along and numbers and are_sound):
        return
    links = linked_pairs(centred(instance.obstacles)[:, numbers], max(floor.width, floor.height))
    if len(numbers) > MAX_AISLES or links.shape[1] > MAX_LINKS:
        faults.add(
            "floor.distance",
            f"travel along aisles takes at most {MAX_AISLES} aisles that meet in {MAX_LINKS} places;"
            f" here {len(numbers):,} meet in {links.shape[1]:,}",
        )
    elif len(pieces := pieces_of(len(numbers), links)) > 1:
        names = [
            quoted(name) if (name := instance.obstacles[each].name) else f"obstacle {each + 1}"
            for each in numbers
        ]
        listed = _listed([_listed([names[each] for each in piece], ", ") for piece in pieces], "; ")
        faults.add("floor.distance", f"the aisles form {len(pieces)} pieces that do not touch: {listed}")


def _listed(texts: Sequence[str], separator: str) -> str:
    more = [f"and {len(texts) - MAX_NAMED} more"] * (len(texts) > MAX_NAMED)
    return separator.join([*texts[:MAX_NAMED], *more])
