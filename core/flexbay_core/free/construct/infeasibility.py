"""Says in words why no plan was found."""

import numpy as np

from flexbay_common.words import listed, sentences
from flexbay_core.free.construct.proofs import MAX_NAMED, broken_rules, infeasibility_proofs, names_of
from flexbay_core.free.layout.feasibility import find_collisions
from flexbay_core.geometry.rectangles import Rects, covered_area
from flexbay_core.model.problem import Problem
from flexbay_core.pricing.broken_rules import rule_label


def explain_failure(problem: Problem, infeasible_layout: Rects) -> str:
    """Return what rules out any plan or, failing that, what is wrong with the search's best layout."""
    if proofs := infeasibility_proofs(problem):
        return sentences(*proofs)
    return sentences(_about_collisions(problem, infeasible_layout), _about_rules(problem, infeasible_layout))


def _about_collisions(problem: Problem, layout: Rects) -> str:
    data = problem.data
    collisions = find_collisions(problem, layout)
    if not len(collisions):
        return ""
    # Of a fixed department and another, it is the other that needs a place.
    is_fixed = problem.is_fixed[collisions["department"]]
    unplaced = np.where(is_fixed & (collisions["other"] >= 0), collisions["other"], collisions["department"])
    worst_first = np.argsort(-np.bincount(unplaced, data.spacing - collisions["gap"]), kind="stable")
    names = names_of(problem, worst_first[np.isin(worst_first, unplaced)])
    period = int(collisions["period"][0])
    sides = np.sqrt(problem.shapes.area[period])
    floor_area = (data.width + data.spacing) * (data.height + data.spacing)
    open_area = floor_area - covered_area(problem.obstacles, data.width, data.height)
    share = np.square(sides[sides > 0] + data.spacing).sum() / open_area
    subject = "the departments and their clearance" if data.spacing else "the departments"
    fill = f"In period {period + 1}, {subject} take {share:.0%} of the open floor."
    return f"No place was found for {names}. {fill}"


def _about_rules(problem: Problem, layout: Rects) -> str:
    numbers = np.unique(broken_rules(problem, layout)["number"]).tolist()
    if not numbers:
        return ""
    labels = listed(rule_label(problem, number) for number in numbers[:MAX_NAMED])
    noun = "rule" if len(numbers) == 1 else "rules"
    return f"The search could not keep all rules at once. Look at {noun} {labels}."
