"""Turns an Instance into a Problem, once."""

import uuid
from dataclasses import dataclass, field

import numpy as np

from flexbay.v1 import Distance, Instance
from flexbay_core.model.closeness import ties_of
from flexbay_core.model.faults import Faults
from flexbay_core.model.hall import Hall, aisle_numbers, hall_of, is_free, with_areas
from flexbay_core.model.limits import MAX_FLEET, MAX_RESULT_BYTES
from flexbay_core.model.lists import table_of
from flexbay_core.model.plant import (
    BROKEN,
    DEVICE,
    FLOW,
    PERIOD,
    PRICES,
    SPACE,
    TERMS,
    UNLIMITED_COUNT,
    WIDTH,
    Plant,
    Rects,
    flow_periods,
)
from flexbay_core.model.routings import with_routed_flows
from flexbay_core.model.site import may_stand, rule_numbers, rule_records, today_rects
from flexbay_core.model.validation import check_instance
from flexbay_core.runtime.arrays import NEVER, Array
from flexbay_core.runtime.tasks import give_way

DEFAULT_WORKING_MINUTES = 480.0
# What a result takes besides names: for a flow, a department in a period, and a stretch of way.
FLOW_BYTES, PLACE_BYTES, STRETCH_BYTES = 38, 110, 50


@dataclass(frozen=True, eq=False)
class Problem:
    """A valid instance: its arrays, and what is needed to speak of it in the user's terms."""

    plant: Plant
    departments: tuple[str, ...]
    nodes: tuple[str, ...]  # the departments, then the docks
    rules: tuple[str, ...]
    rule_numbers: tuple[int, ...]  # the position among those of each of the plant's rules
    devices: tuple[str, ...]
    periods: tuple[str, ...]
    max_aspect_ratio: Array  # [period, department], NEVER if there is no limit
    min_side: Array  # [period, department]
    hall: Hall
    # Lets an executor send the problem to each worker once.
    key: str = field(default_factory=lambda: uuid.uuid4().hex)

    def __post_init__(self) -> None:
        for part in self.plant:
            if isinstance(part, np.ndarray):
                part.flags.writeable = False

    def __setstate__(self, state: dict[str, object]) -> None:
        # Pickling drops the read-only flag, for which Numba would compile everything again.
        self.__dict__.update(state)
        self.__post_init__()


def build_problem(instance: Instance, faults: Faults | None = None) -> Problem:
    """Return the instance as a Problem. Raises InvalidInputError, which includes earlier `faults`."""
    faults = faults or Faults()
    earlier = len(faults.found)
    check_instance(instance, faults)
    faults.raise_if_any(earlier)
    instance = with_areas(instance)
    floor, today = instance.floor, today_rects(instance)
    area, ratio, side = _shapes(instance, today)
    periods, flows, terms = _flows(with_routed_flows(instance))
    periods["today_violation"] = 10 * BROKEN * np.count_nonzero(~may_stand(today, area, ratio, side), axis=1)
    ties = ties_of(instance, area)
    bounds = np.searchsorted(ties["period"], np.arange(len(periods) + 1))
    periods["first_tie"], periods["end_tie"] = bounds[:-1], bounds[1:]
    has_today, directions = bool(instance.current_layout), max(floor.bay_direction, 1)
    plant = Plant(
        width=floor.width,
        height=floor.height,
        spacing=floor.clearance if is_free(instance) else floor.aisle_width,
        directions=directions,
        relaxed=floor.relaxed_bays,
        single_layout=instance.single_layout,
        has_today=has_today,
        is_plain=not (
            directions != 1 or floor.aisle_width or floor.relaxed_bays or has_today or instance.rules
        ),
        has_caps=bool(
            ((periods["max_rearrangement"] < NEVER) | (periods["max_moves"] < UNLIMITED_COUNT)).any()
        ),
        keep_idle_devices=instance.keep_idle_devices,
        periods=periods,
        spaces=_spaces(instance, area, ratio, side),
        flows=flows,
        ties=ties,
        terms=terms,
        prices=_prices(instance, periods["minutes"]),
        devices=np.array(
            [
                (
                    each.owned,
                    each.max_count if each.HasField("max_count") else UNLIMITED_COUNT,
                    each.max_utilization or 1,
                )
                for each in instance.devices
            ],
            DEVICE,
        ),
        rules=rule_records(instance),
        today=today,
    )
    _check_fleet_sizes(plant, faults)
    _check_result_size(instance, plant, faults)
    faults.raise_if_any(earlier)
    return Problem(
        plant,
        departments=tuple(department.name for department in instance.departments),
        nodes=_nodes(instance),
        rules=tuple(rule.name for rule in instance.rules),
        rule_numbers=rule_numbers(instance),
        devices=tuple(device.name for device in instance.devices),
        periods=tuple(period.name for period in instance.periods),
        max_aspect_ratio=ratio,
        min_side=side,
        hall=hall_of(instance, today),
    )


def _nodes(instance: Instance) -> tuple[str, ...]:
    return (
        *(department.name for department in instance.departments),
        *(dock.name for dock in instance.docks),
    )


def _shapes(instance: Instance, today: Rects) -> tuple[Array, Array, Array]:
    """Return the [period, department] areas, largest aspect ratios and shortest sides."""
    area, ratio, side = (
        table_of([getattr(each, name) for each in instance.departments], len(instance.periods))
        for name in ("area", "max_aspect_ratio", "min_side")
    )
    for index, each in enumerate(instance.departments):
        if each.fixed:
            area[area[:, index] > 0, index], ratio[:, index], side[:, index] = (
                today[WIDTH:, index].prod(),
                0,
                0,
            )
        elif each.width:
            area[area[:, index] > 0, index] = each.width * each.height
    ratio[(ratio == 0) | (area == 0)], side[area == 0] = NEVER, 0
    if instance.single_layout:
        area[:], ratio[:], side[:] = area.max(axis=0), ratio.min(axis=0), side.max(axis=0)
    return area, ratio, side


def _spaces(instance: Instance, area: Array, ratio: Array, side: Array) -> Array:
    spaces = np.zeros(area.shape, SPACE)
    for name in ("move_fixed_cost", "move_distance_cost"):
        spaces[name] = table_of([getattr(each, name) for each in instance.departments], len(spaces))
    spaces["area"] = area
    spaces["min_width"] = np.maximum(np.sqrt(area / ratio), side)
    spaces["max_width"] = np.minimum(np.sqrt(area * ratio), area / np.maximum(side, 1 / NEVER))
    return spaces


def _prices(instance: Instance, minutes: Array) -> Array:
    periods = len(minutes)
    prices = np.zeros((periods, len(instance.devices)), PRICES)
    for name in ("purchase", "operating", "idle"):
        prices[name] = table_of([getattr(device, f"{name}_cost") for device in instance.devices], periods)
    prices["rental"] = table_of([device.rental_cost or [NEVER] for device in instance.devices], periods)
    per_period = prices["operating"] + np.minimum(prices["purchase"].mean(axis=0) / periods, prices["rental"])
    prices["per_minute"] = per_period / minutes[:, None]
    return prices


def _flows(instance: Instance) -> tuple[Array, Array, Array]:
    periods = np.zeros(len(instance.periods), PERIOD)
    merged = [_period_flows(instance, index) for index in range(len(periods))]
    counts = [len(flows) for flows, _ in merged]
    periods["end_flow"] = np.cumsum(counts)
    periods["first_flow"] = periods["end_flow"] - counts
    periods["max_bays"] = [period.max_bays or len(instance.departments) for period in instance.periods]
    periods["minutes"] = [period.working_minutes or DEFAULT_WORKING_MINUTES for period in instance.periods]
    periods["max_rearrangement"] = [
        period.max_rearrangement_cost if period.HasField("max_rearrangement_cost") else NEVER
        for period in instance.periods
    ]
    periods["max_moves"] = [
        period.max_moves if period.HasField("max_moves") else UNLIMITED_COUNT for period in instance.periods
    ]
    flows, terms = zip(*merged, strict=True)
    return periods, np.concatenate(flows), np.concatenate(terms)


def _period_flows(instance: Instance, period: int) -> tuple[Array, Array]:
    """Return one period's FLOW and TERMS records, with repeated pairs added up."""
    give_way()
    number = {name: index for index, name in enumerate(_nodes(instance))}
    devices = instance.devices
    column = {device.name: index for index, device in enumerate(devices)}
    given = [flow for flow in instance.periods[period].flows if flow.amount and flow.source != flow.target]
    amount = np.array([flow.amount for flow in given])
    pairs = np.array([number[flow.source] * len(number) + number[flow.target] for flow in given], np.int64)

    rates = table_of([device.transport_cost for device in devices], len(instance.periods))[period]
    rate = np.tile(rates, (len(given), 1))
    capacity = np.tile([device.capacity for device in devices], (len(given), 1))
    forbidden = np.zeros(rate.shape, np.int64)
    for row, flow in enumerate(given):
        for special in flow.device_terms:
            cell = row, column[special.device]
            forbidden[cell] = special.forbidden
            if special.HasField("capacity"):
                capacity[cell] = special.capacity
            if special.HasField("transport_cost"):
                rate[cell] = special.transport_cost

    distinct, merged = np.unique(pairs, return_inverse=True)

    def added(values: Array) -> Array:
        total = np.zeros((len(distinct), *values.shape[1:]))
        np.add.at(total, merged, values)
        return total

    flows = np.zeros(len(distinct), FLOW)
    flows["source"], flows["target"] = np.divmod(distinct, len(number))
    flows["amount"] = added(amount)
    flows["weight"] = added(
        amount * [each.transport_cost if each.HasField("transport_cost") else 1 for each in given]
    )
    trips = added(amount[:, None] / capacity) / [device.max_utilization or 1 for device in devices]
    terms = np.zeros(trips.shape, TERMS)
    terms["allowed"] = added(forbidden) == 0
    terms["cost_per_length"] = added(amount[:, None] * rate)
    terms["fixed_minutes"] = trips * [device.handling_minutes for device in devices]
    terms["minutes_per_length"] = trips / [device.speed * (device.loaded_share or 1) for device in devices]
    return flows, terms


def _check_fleet_sizes(plant: Plant, faults: Faults) -> None:
    """Refuse figures, most likely in the wrong unit, that could call for an absurd fleet."""
    terms, period = plant.terms, flow_periods(plant)
    longest = terms["fixed_minutes"] + terms["minutes_per_length"] * (plant.width + plant.height)
    for device, minutes in enumerate((longest * terms["allowed"]).T):
        most = (np.bincount(period, minutes, len(plant.periods)) / plant.periods["minutes"]).max()
        if most > MAX_FLEET:
            faults.add(
                f"devices[{device}]",
                f"the flows could need {most:.3g} of these, and the limit is {MAX_FLEET:,};"
                " check the units of amount, capacity, speed and working_minutes",
            )


def _check_result_size(instance: Instance, plant: Plant, faults: Faults) -> None:
    """A result names each flow's ends and device in each period; with a current layout, twice."""
    names = np.array([len(name.encode()) for name in _nodes(instance)])
    device = max((len(each.name.encode()) for each in instance.devices), default=0)
    flows = (names[plant.flows["source"]] + names[plant.flows["target"]] + device + FLOW_BYTES).sum()
    places = ((3 * names[: plant.spaces.shape[1]] + PLACE_BYTES) * (plant.spaces["area"] > 0)).sum()
    stretches = (3 * len(names) + 4 * len(aisle_numbers(instance))) * len(plant.periods) * STRETCH_BYTES
    stretches *= instance.floor.distance == Distance.DISTANCE_AISLES
    if (size := (flows + places + stretches) * (1 + plant.has_today)) > MAX_RESULT_BYTES:
        faults.add(
            "periods",
            f"a result with these {len(plant.flows):,} flows would take about {size >> 20:,} MiB,"
            " and the limit"
            f" is {MAX_RESULT_BYTES >> 20}; use shorter names, or fewer periods or flows",
        )


def check_period_count(problem: Problem, count: int, faults: Faults) -> None:
    """Raises InvalidInputError if a message has another number of periods than the problem."""
    if count != len(problem.periods):
        faults.add("periods", f"has {count} periods; the instance has {len(problem.periods)}")
        faults.raise_if_any()
