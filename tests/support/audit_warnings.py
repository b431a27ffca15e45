"""The warnings that follow from a plan's rectangles, stated once more."""

import itertools

from flexbay.v1 import Distance, Rating
from tests.support.geometry import (
    current_rects,
    gaps,
    given_aisles,
    in_current_place,
    is_same_place,
    rects_of,
    slack_of,
    solid_obstacles,
)
from tests.support.network import Network

# What is measured from a drawing may be off by this many times the usual slack.
DRAWING = 100


def audit_warnings(instance, result):
    """Assert that a feasible result has exactly the warnings that it should, apart from `large_fleet`."""
    periods = [rects_of(plan) for plan in result.solution.periods]
    concerned = {
        "no_door": _without_door(instance, periods),
        "door_added": _given_a_door(instance, periods),
        "blocked_aisle": {""} if _has_blocked_aisle(instance) else set(),
        "size_differs": _on_other_size(instance, periods),
        "reopens_elsewhere": _reopened_elsewhere(instance, periods),
    }
    for code, departments in concerned.items():
        assert {warning.department for warning in result.warnings if warning.code == code} == departments, (
            code
        )
    pairs = _unwanted_neighbours(instance, periods)
    named = [warning.department for warning in result.warnings if warning.code == "unwanted_neighbours"]
    assert len(named) == len(pairs)
    assert set(named) <= set().union(*pairs)


def _without_door(instance, periods):
    if instance.floor.distance == Distance.DISTANCE_DOORS or not given_aisles(instance):
        return set()
    network = Network(instance)
    return {
        name
        for rects in periods
        for name in rects.keys() - in_current_place(instance, rects)
        if not network.doors(name, rects[name])
    }


def _given_a_door(instance, periods):
    if instance.floor.distance != Distance.DISTANCE_DOORS or not given_aisles(instance):
        return set()
    network = Network(instance)
    lacking = {name for name, rect in current_rects(instance).items() if not network.doors(name, rect)}
    return lacking & set().union(*periods)


def _has_blocked_aisle(instance):
    slack = DRAWING * slack_of(instance)
    for aisle, obstacle in itertools.product(given_aisles(instance), solid_obstacles(instance)):
        along, across = gaps(aisle, obstacle)
        if aisle[3] > aisle[2]:
            along, across = across, along
        if along < -slack and -across >= min(aisle[2:]) - slack:
            return True
    return False


def _on_other_size(instance, periods):
    today = current_rects(instance)
    staying = set().union(*(in_current_place(instance, rects) for rects in periods))
    found = set()
    for department in instance.departments:
        if department.width and department.name in staying:
            sides = sorted((department.width, department.height))
            if not is_same_place(sides, sorted(today[department.name][2:]), DRAWING * slack_of(instance)):
                found.add(department.name)
    return found


def _reopened_elsewhere(instance, periods):
    found = set()
    for department in instance.departments:
        if not any([*department.move_fixed_cost, *department.move_distance_cost]):
            continue
        places = [rects.get(department.name) for rects in (current_rects(instance), *periods)]
        open_in = [period for period, place in enumerate(places) if place]
        for earlier, later in itertools.pairwise(open_in):
            if later > earlier + 1 and not is_same_place(places[earlier], places[later], slack_of(instance)):
                found.add(department.name)
    return found


def _unwanted_neighbours(instance, periods):
    """With a clearance, departments that face each other across it share a border."""
    slack = DRAWING * slack_of(instance)
    found = set()
    for rated, rects in itertools.product(instance.closeness, periods):
        is_unwanted = rated.weight < 0 if rated.HasField("weight") else rated.rating == Rating.RATING_X
        pair = frozenset((rated.department, rated.other_department))
        if is_unwanted and pair <= rects.keys():
            along, across = sorted(gaps(rects[rated.department], rects[rated.other_department]))
            if across <= instance.floor.clearance + slack and along < -slack:
                found.add(pair)
    return found
