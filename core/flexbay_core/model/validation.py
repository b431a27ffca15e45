"""Finds everything that is wrong with an Instance."""

from collections.abc import Sequence

from flexbay.v1 import Department, Device, Flow, Instance
from flexbay_core.model import limits
from flexbay_core.model.closeness import check_closeness
from flexbay_core.model.faults import LARGEST, Faults, quoted
from flexbay_core.model.hall import is_free, with_areas
from flexbay_core.model.hall_validation import check_hall
from flexbay_core.model.lists import in_period
from flexbay_core.model.plant import TOLERANCE
from flexbay_core.model.site_validation import check_site
from flexbay_core.runtime.tasks import give_way

DEPARTMENT_LISTS = ("area", "max_aspect_ratio", "min_side", "move_fixed_cost", "move_distance_cost")
DEVICE_LISTS = ("transport_cost", "purchase_cost", "operating_cost", "idle_cost", "rental_cost")


def check_instance(instance: Instance, faults: Faults) -> None:
    """Add the instance's faults to `faults`."""
    if not _check_sizes(instance, faults):
        return
    instance = with_areas(instance)
    faults.name("name", instance.name)
    width = faults.number("floor.width", instance.floor.width, positive=True)
    height = faults.number("floor.height", instance.floor.height, positive=True)
    _check_names("departments", [department.name for department in instance.departments], faults)
    _check_names("devices", [device.name for device in instance.devices], faults)
    _check_names("periods", [period.name for period in instance.periods], faults, required=False)
    _check_names("docks", [dock.name for dock in instance.docks], faults)
    check_site(instance, width and height, faults)
    periods = len(instance.periods)
    sound = [
        department
        for index, department in enumerate(instance.departments)
        if _check_department(f"departments[{index}]", department, periods, faults)
    ]
    for index, device in enumerate(instance.devices):
        _check_device(f"devices[{index}]", device, periods, faults)
    _check_routings(instance, sound, faults)
    check_closeness(instance, faults)
    check_hall(instance, sound, width and height, faults)
    are_bays = width and height and not is_free(instance)
    if instance.single_layout and are_bays:
        _check_single_layout(instance, sound, faults)
    for index, period in enumerate(instance.periods):
        give_way()
        field = f"periods[{index}]"
        faults.number(f"{field}.max_bays", period.max_bays)
        if period.HasField("working_minutes"):
            faults.number(f"{field}.working_minutes", period.working_minutes, positive=True)
        faults.number(f"{field}.max_rearrangement_cost", period.max_rearrangement_cost)
        faults.number(f"{field}.max_moves", period.max_moves)
        areas = {department.name: in_period(department.area, index) for department in sound}
        needed, floor = sum(areas.values()), instance.floor.width * instance.floor.height
        if are_bays and needed > floor * (1 + TOLERANCE):
            faults.add(field, f"the departments need an area of {needed:.10g}; the floor has {floor:.10g}")
        if len(sound) == len(instance.departments) and not needed:
            faults.add(field, "no department is present: every area is 0")
        _check_flows(instance, index, {name for name, area in areas.items() if not area}, faults)


def _check_single_layout(instance: Instance, sound: Sequence[Department], faults: Faults) -> None:
    needed, floor = (
        sum(max(department.area) for department in sound),
        instance.floor.width * instance.floor.height,
    )
    if needed > floor * (1 + TOLERANCE):
        faults.add(
            "single_layout",
            f"the departments' largest areas add up to {needed:.10g}; the floor has {floor:.10g}",
        )


def _check_sizes(instance: Instance, faults: Faults) -> bool:
    before = len(faults.found)
    for field, most in limits.MAX_COUNTS.items():
        count = len(getattr(instance, field))
        if not count and field in ("departments", "periods"):
            faults.add(field, "at least one is needed")
        elif count > most:
            faults.add(field, f"there are {count:,}; the limit is {most:,}")
    flows = sum(len(period.flows) for period in instance.periods)
    flows += sum(len(routing.steps) or 1 for routing in instance.routings) * len(instance.periods)
    flows += len(instance.closeness) * len(instance.periods)
    most = min(limits.MAX_FLOWS, limits.MAX_FLOW_DEVICE_PAIRS // max(len(instance.devices), 1))
    if flows > most:
        faults.add(
            "periods", f"there are {flows:,} flows, routing steps and rated pairs; the limit is {most:,}"
        )
    return len(faults.found) == before


def _check_names(
    field: str, names: Sequence[str], faults: Faults, *, required: bool = True, label: str = "name"
) -> None:
    first: dict[str, int] = {}
    for index, name in enumerate(names):
        where = f"{field}[{index}].{label}"
        if not name.strip():
            if required:
                faults.add(where, "must not be empty")
        elif faults.name(where, name) and first.setdefault(name, index) != index:
            faults.add(where, f"{quoted(name)} is already the name of {field}[{first[name]}]")


def _check_department(field: str, department: Department, periods: int, faults: Faults) -> bool:
    """Return whether the department's areas can be read."""
    give_way()
    fine = {
        name: faults.per_period(f"{field}.{name}", getattr(department, name), periods)
        for name in DEPARTMENT_LISTS
    }
    if not department.area:
        faults.add(f"{field}.area", "is missing")
        return False
    for index, area in enumerate(department.area):
        if fine["area"] and area:
            faults.number(f"{field}.area[{index}]", area, positive=True)
    for index, ratio in enumerate(department.max_aspect_ratio):
        if 0 < ratio < 1:
            faults.add(f"{field}.max_aspect_ratio[{index}]", f"must be at least 1, not {ratio:g}")
    return fine["area"]


def _check_device(field: str, device: Device, periods: int, faults: Faults) -> None:
    faults.number(f"{field}.capacity", device.capacity, positive=True)
    faults.number(f"{field}.speed", device.speed, positive=True)
    faults.number(f"{field}.handling_minutes", device.handling_minutes)
    for share in ("loaded_share", "max_utilization"):
        if device.HasField(share):
            faults.number(f"{field}.{share}", getattr(device, share), positive=True, most=1)
    is_limited = device.HasField("max_count") and faults.number(f"{field}.max_count", device.max_count)
    faults.number(f"{field}.owned", device.owned, most=device.max_count if is_limited else limits.MAX_FLEET)
    for name in DEVICE_LISTS:
        faults.per_period(f"{field}.{name}", getattr(device, name), periods)


def _node_names(instance: Instance) -> set[str]:
    return {department.name for department in instance.departments} | {dock.name for dock in instance.docks}


def _check_routings(instance: Instance, sound: Sequence[Department], faults: Faults) -> None:
    _check_names("routings", [routing.part for routing in instance.routings], faults, label="part")
    names, periods = _node_names(instance), range(len(instance.periods))
    closed = {each.name: [period for period in periods if not in_period(each.area, period)] for each in sound}
    for index, routing in enumerate(instance.routings):
        give_way()
        field = f"routings[{index}]"
        readable = faults.per_period(f"{field}.demand", routing.demand, len(periods))
        if not routing.demand:
            faults.add(f"{field}.demand", "is missing")
        if routing.HasField("units_per_load"):
            faults.number(f"{field}.units_per_load", routing.units_per_load, positive=True)
        for position, step in enumerate(routing.steps):
            if position % 1000 == 999:
                give_way()
            missed = [
                period for period in closed.get(step, ()) if readable and in_period(routing.demand, period)
            ]
            if step not in names:
                faults.unknown(f"{field}.steps[{position}]", "department", step, names)
            elif missed:
                cause = f"{quoted(step)} is absent in period {missed[0] + 1}, in which the part has demand"
                faults.add(f"{field}.steps[{position}]", cause)


def _check_flows(instance: Instance, period: int, absent: set[str], faults: Faults) -> None:
    names = _node_names(instance)
    present = names - absent
    devices = {device.name for device in instance.devices}
    forbidden: dict[tuple[str, str], set[str]] = {}
    for index, flow in enumerate(instance.periods[period].flows):
        if index % 1000 == 999:
            give_way()
        source, target, amount = flow.source, flow.target, flow.amount
        has_terms = flow.device_terms or flow.HasField("transport_cost")
        if source in present and target in present and 0 <= amount <= LARGEST and not has_terms:
            continue
        field = f"periods[{period}].flows[{index}]"
        faults.number(f"{field}.amount", amount)
        for end, name in (("source", source), ("target", target)):
            if name not in names:
                faults.unknown(f"{field}.{end}", "department", name, names)
            elif name in absent and amount > 0:
                faults.add(f"{field}.{end}", f"{quoted(name)} is absent in this period (its area is 0)")
        _check_terms(field, flow, devices, faults)
        if devices and amount > 0 and source != target:
            banned = forbidden.setdefault((source, target), set())
            banned.update(terms.device for terms in flow.device_terms if terms.forbidden)
            if devices <= banned:
                pair = f"from {quoted(source)} to {quoted(target)}"
                faults.add(f"{field}.device_terms", f"no device may carry the flow {pair}")


def _check_terms(field: str, flow: Flow, devices: set[str], faults: Faults) -> None:
    if devices and flow.HasField("transport_cost"):
        faults.add(f"{field}.transport_cost", "is for plants without devices; with them, use device_terms")
    else:
        faults.number(f"{field}.transport_cost", flow.transport_cost)
    seen = set()
    for index, terms in enumerate(flow.device_terms):
        where = f"{field}.device_terms[{index}]"
        if terms.device not in devices:
            faults.unknown(f"{where}.device", "device", terms.device, devices)
        elif terms.device in seen:
            faults.add(f"{where}.device", f"{quoted(terms.device)} is named twice for this flow")
        seen.add(terms.device)
        if terms.HasField("capacity"):
            faults.number(f"{where}.capacity", terms.capacity, positive=True)
        if terms.HasField("transport_cost"):
            faults.number(f"{where}.transport_cost", terms.transport_cost)
