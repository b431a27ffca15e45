"""What stands in the way of any plan, in words."""

import copy
import functools
import itertools
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from flexbay_core.free.holes import Holes
from flexbay_core.free.legality import clashes, slack_of
from flexbay_core.free.stages import Stages, Units, narrowest
from flexbay_core.model.faults import quoted
from flexbay_core.model.hall import covered
from flexbay_core.model.limits import MAX_PERIODS
from flexbay_core.model.plant import INSIDE_ZONE, MOVE_TOLERANCE, Rects, standing_rects
from flexbay_core.model.problem import Problem
from flexbay_core.pricing.frontage import frontage_misses
from flexbay_core.pricing.rules import rule_excesses
from flexbay_core.pricing.violations import rule_label
from flexbay_core.runtime.arrays import NEVER

MAX_NAMED = 5


def impossibilities(problem: Problem) -> list[str]:
    """Return facts of which each proves that there is no plan."""
    plant = problem.plant
    stages = Stages(problem, np.arange(len(plant.periods)), np.zeros(len(plant.flows)), Units(1, 1))
    return list(itertools.islice(itertools.chain(_homeless(stages), _frozen(stages)), MAX_NAMED))


def _homeless(stages: Stages) -> Iterator[str]:
    needs, fixed = stages.needs, stages.hall.fixed
    must_move = (needs["area"] > 0) & (needs["may_stand"] == 0)
    if not must_move.any():
        return
    least = narrowest(needs["area"], needs["ratio"], needs["side"])[must_move].min()
    # For a proof, the holes are more lenient than any check of a layout.
    empty = Holes(stages.problem, least * (1 - 1e-5), slack=3 * slack_of(stages.plant))

    @functools.lru_cache(maxsize=MAX_PERIODS)
    def holes_beside(present: bytes) -> Holes:
        holes = copy.copy(empty)
        for other in np.flatnonzero(np.frombuffer(present, bool)):
            holes.block(stages.plant.today[:, other], stages.plant.spacing)
        return holes

    floors = [(fixed & (area > 0)).tobytes() for area in needs["area"]]
    for department in np.flatnonzero(must_move.any(axis=0)).tolist():
        shapes = needs[["area", "ratio", "side"]][:, department].tolist()
        cases = {
            (floors[stage], shapes[stage]): stage for stage in np.flatnonzero(must_move[:, department])[::-1]
        }
        for stage in sorted(cases.values()):
            need = needs[stage, department]
            if cause := _cause(stages, holes_beside(floors[stage]), need, department):
                when = f" in period {stage + 1}" if len(set(shapes)) > 1 else ""
                yield f"{_described(stages, need, department)} {cause}{when}."
                break


def _cause(stages: Stages, holes: Holes, need: Any, department: int) -> str:
    if need["side"] ** 2 > need["area"] * (1 + 4 * MOVE_TOLERANCE):
        return "has too little area for such sides"
    if holes.openings(stages, need, department)[1].size:
        return ""
    rules = stages.plant.rules
    has_zone = ((rules["kind"] == INSIDE_ZONE) & (rules["department"] == department)).any()
    return "fits nowhere in its zone" if has_zone else "fits nowhere"


def _described(stages: Stages, need: Any, department: int) -> str:
    width, height = stages.hall.sides[:, department]
    if width:
        traits = [f"{width:g} × {height:g}", *["unturned"] * (not stages.hall.may_turn[department])]
    else:
        traits = [f"area {need['area']:g}", *[f"at most {need['ratio']:g}:1"] * bool(need["ratio"] < NEVER)]
        traits += [f"sides of at least {need['side']:g}"] * bool(need["side"])
    return f"{quoted(stages.problem.departments[department])} ({', '.join(traits)})"


def _frozen(stages: Stages) -> Iterator[str]:
    """Rules among fixed departments that are broken, and moves that are needed but not allowed."""
    problem, plant, needs = stages.problem, stages.plant, stages.needs[0]
    for index in np.flatnonzero(rule_excesses(plant, standing_rects(plant)).any(axis=0)).tolist():
        if stages.hall.fixed[list(plant.rules[["department", "other"]][index].item())].all():
            label = rule_label(problem, problem.rule_numbers[index])
            yield f"Rule {label} is broken today, by departments that are fixed."
    stranded = frontage_misses(problem, standing_rects(plant)).any(axis=0) & stages.hall.fixed
    if stranded.any():
        names = _listed(problem, np.flatnonzero(stranded))
        yield f"Fixed, and without the border with an aisle that a rule demands: {names}."
    forced = np.flatnonzero(needs["is_linked"] & ~needs["may_stand"])
    count, cost = len(forced), needs["fixed_cost"][forced].sum()
    for field, is_broken in (
        ("max_moves", count > plant.periods["max_moves"][0]),
        ("max_rearrangement_cost", cost > plant.periods["max_rearrangement"][0] * (1 + 1e-9)),
    ):
        if is_broken:
            yield (
                f"Today's rectangle will not do for {_listed(problem, forced)}, but the first period's"
                f" {field} allows no such change."
            )


def _listed(problem: Problem, departments: Iterable[int]) -> str:
    names = [quoted(problem.departments[each]) for each in departments]
    return ", ".join(names[:MAX_NAMED]) + f" and {len(names) - MAX_NAMED} more" * (len(names) > MAX_NAMED)


def obstructions(problem: Problem, miss: Rects) -> str:
    """Return what rules out any plan or, failing that, what spoils the nearest miss."""
    if facts := impossibilities(problem):
        return " ".join(facts)
    plant, found, remarks = problem.plant, clashes(problem, miss), []
    if len(found):
        period, gap = int(found["period"][0]), plant.spacing
        sides = np.sqrt(plant.spaces["area"][period])
        room = (plant.width + gap) * (plant.height + gap) - covered(
            problem.hall.obstacles, plant.width, plant.height
        )
        share = np.square(sides[sides > 0] + gap).sum() / room
        ranked = np.argsort(-np.bincount(found["department"], -found["gap"] + gap), kind="stable")
        who = "the departments and their clearance" if gap else "the departments"
        remarks.append(
            f"No place was found for {_listed(problem, ranked[np.isin(ranked, found['department'])])}."
        )
        remarks.append(f"In period {period + 1} {who} take {share:.0%} of the open floor.")
    numbers = {
        problem.rule_numbers[index] for index in np.flatnonzero(rule_excesses(plant, miss).any(axis=0))
    }
    numbers.update(problem.hall.frontage_rule[frontage_misses(problem, miss).any(axis=0)].tolist())
    broken = [rule_label(problem, number) for number in sorted(numbers)]
    if broken:
        remarks.append(f"Not every rule could be kept at once: see {', '.join(broken[:MAX_NAMED])}.")
    return " ".join(remarks)
