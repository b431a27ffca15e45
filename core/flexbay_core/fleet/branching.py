"""Branch and bound on one period's few flows: which device of a given fleet carries each.

Working time gets a price, at which no assignment costs less than a bound. A flow on a device that is not its
cheapest at these prices adds its *regret* to that. The flows with the least regret are varied first.
"""

from typing import NamedTuple

import numpy as np

from flexbay_core.model.plant import LOAD_TOLERANCE
from flexbay_core.runtime.arrays import NEVER, Array, record
from flexbay_core.runtime.jit import entry, inline, unsigned

FEW_FLOWS = 48
# A flow on one device; `load` is in devices, that is, in working periods.
OFFER = record(floats="cost load")
# A step in the prices aims to raise the bound by this share.
AIM = 0.05
PRICE_TURNS = 40


class Effort(NamedTuple):
    steps: int
    slack: float  # the gain that is not worth a step
    turns: int = PRICE_TURNS  # to improve the given prices with


class Branching(NamedTuple):
    """Room for the search. A *depth* is a flow's place in `order`."""

    prices: Array  # [device]
    room: Array  # [device]: what is left of its time
    spare: Array  # [2, device]
    regrets: Array  # [flow, device]
    order: Array  # [depth]
    choices: Array  # [depth]
    sums: Array  # [(regret, cost), depth]: of the flows before it


def new_branching(devices: int) -> Branching:
    regrets, (order, choices) = np.zeros((FEW_FLOWS, devices)), np.zeros((2, FEW_FLOWS + 1), np.int64)
    return Branching(
        np.zeros(devices),
        np.zeros(devices),
        np.zeros((2, devices)),
        regrets,
        order,
        choices,
        np.zeros((2, FEW_FLOWS + 1)),
    )


@inline
def _priced(offers: Array, flow: int, device: int, work: Branching) -> float:
    offer = offers[flow, device]
    return float(offer.cost + work.prices[device] * offer.load if offer.load <= work.room[device] else NEVER)


@inline
def _find_prices(offers: Array, known: float, turns: int, work: Branching) -> None:
    """Raise the bound by subgradient steps from the present prices, and keep the best ones."""
    prices, kept, excess, best, pace = work.prices, work.spare[0], work.spare[1], -NEVER, 1.0
    for _ in range(turns):
        bound = norm = 0.0
        for device in range(len(prices)):
            excess[device], bound = -work.room[device], bound - prices[device] * work.room[device]
        for flow in range(len(offers)):
            least, choice = NEVER, 0
            for device in range(len(prices)):
                priced = _priced(offers, flow, device, work)
                choice, least = device if priced < least else choice, min(least, priced)
            bound += least
            excess[unsigned(choice)] += offers[flow, unsigned(choice)].load
        for device in range(len(prices)):
            kept[device] = prices[device] if bound > best else kept[device]
            excess[device] *= excess[device] > 0 or prices[device] > 0
            norm += excess[device] ** 2
        pace, best = pace * (1.2 if bound > best else 0.7), max(best, bound)
        if best >= known or norm == 0:
            break
        step = pace * (best + min(known - best, AIM * abs(best)) - bound) / norm
        for device in range(len(prices)):
            prices[device] = max(prices[device] + step * excess[device], 0.0)
    for device in range(len(prices) if turns else 0):
        prices[device] = kept[device]


@inline
def _rank(offers: Array, work: Branching) -> float:
    """Fill in the regrets, and the order from the most decided flow on. Return the least priced cost."""
    bound, keys = 0.0, work.sums[0]
    for flow in range(len(offers)):
        least = second = NEVER
        for device in range(len(work.room)):
            priced = _priced(offers, flow, device, work)
            least, second = min(least, priced), min(second, max(least, priced))
        for device in range(len(work.room)):
            work.regrets[flow, device] = _priced(offers, flow, device, work) - least
        # Among those that hardly mind, the small ones are best at filling what is left.
        bound, key, place = bound + least, second - least + 0.05 * least, flow
        while place and keys[place - 1] < key:
            keys[place], work.order[place], place = keys[place - 1], work.order[place - 1], place - 1
        keys[place], work.order[place] = key, flow
    return bound


@inline
def _next_choice(work: Branching, flow: int, last: int) -> int:
    """Return the device that follows `last` by rising regret; the first if that is -1, and -1 after all."""
    regrets, choice = work.regrets[unsigned(flow)], -1
    floor = regrets[last] if last >= 0 else -1.0
    for device in range(len(regrets)):
        is_later = regrets[device] > floor or (regrets[device] == floor and device > last)
        if is_later and (choice < 0 or regrets[device] < regrets[unsigned(choice)]):
            choice = device
    return choice


@entry
def branch(
    offers: Array, in_use: Array, carrier: Array, known: float, effort: Effort, work: Branching
) -> tuple[float, float]:
    """Put an assignment that is cheaper than `known` into `carrier`, if one is found. Return cost and bound.

    `offers` is OFFER [flow, device], with a load of NEVER where forbidden.
    """
    count, (steps, slack, turns), worth = len(offers), effort, 0.0
    for device in range(len(in_use)):
        work.room[device] = in_use[device] / (1 - LOAD_TOLERANCE / 2)
    _find_prices(offers, known - slack, turns, work)
    for device in range(len(in_use)):
        worth += work.prices[device] * work.room[device]
    bound, depth = _rank(offers, work) - worth, 0
    work.choices[0], work.sums[0, 0], work.sums[1, 0] = -1, 0.0, 0.0
    for _ in range(steps):
        flow, last = work.order[depth], work.choices[depth]
        if last >= 0:
            work.room[last] += offers[flow, last].load
        device = work.choices[depth] = _next_choice(work, flow, last)
        regret = work.sums[0, depth] + work.regrets[flow, device]
        if device < 0 or bound + regret >= min(known - slack, NEVER / 2):
            if depth == 0:
                return known, known - slack
            depth -= 1
            continue
        offer = offers[flow, device]
        work.room[device] -= offer.load
        if work.room[device] < 0:
            continue
        if depth + 1 < count:
            work.sums[0, depth + 1], work.sums[1, depth + 1] = regret, work.sums[1, depth] + offer.cost
            depth += 1
            work.choices[depth] = -1
        elif work.sums[1, depth] + offer.cost < known * (1 - 1e-12):
            known = work.sums[1, depth] + offer.cost
            for each in range(count):
                carrier[work.order[each]] = work.choices[each]
    return known, bound
