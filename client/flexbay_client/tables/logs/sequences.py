"""Puts the rows of each lot in the order in which it passes the departments."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from flexbay_client.catalogue.logs import BOOKINGS_TIED, ORDER_HAS_SEVERAL_PARTS
from flexbay_client.catalogue.routings import STEPS_SHARED_EQUALLY
from flexbay_client.tables.base.mapping import SKIP
from flexbay_client.tables.base.sheet import Cell, texts_of
from flexbay_client.tables.cells.routes import split_alternatives, step_number
from flexbay_client.tables.logs.encoding import Flags, Integers, Reals
from flexbay_client.tables.logs.log import Log
from flexbay_client.tables.logs.moves import NO_PLACE, Places
from flexbay_client.tables.logs.quantities import part_names
from flexbay_client.tables.logs.timeline import ROW_ORDER_QUESTION, Timeline, times_of_day
from flexbay_client.tables.readers.parts.alternatives import Choice, name_of_step
from flexbay_common.words import quoted, shortened

# If it is open for more than this share of the moves which booking came first, that is an error.
MAX_TIED_SHARE = 0.05


class Sequences(NamedTuple):
    """A lot is an order, or one part of an order. Each array has an entry for each row of the sorted log."""

    orders: Integers
    lots: Integers
    departments: Integers

    @property
    def leads_on(self) -> Flags:
        """For each row but the last, whether its lot's next row is in another department."""
        flags: Flags = same_as_next(self.lots) & ~same_as_next(self.departments)
        return flags

    def selected(self, selection: Flags | Integers) -> "Sequences":
        return Sequences(self.orders[selection], self.lots[selection], self.departments[selection])


def same_as_next(*columns: Integers | Reals) -> Flags:
    """Return for each row but the last whether the next one has the same values."""
    flags: Flags = np.all([column[:-1] == column[1:] for column in columns], axis=0)
    return flags


def step_numbers(log: Log) -> Reals:
    return log.figures("step", lambda cell: step_number(cell) or log.context.numbers.number(cell))


def bookings_in_order(
    log: Log, timeline: Timeline | None, places: Places, numbers: dict[str, int]
) -> Sequences:
    """Sort a log of events by its times, and then by its steps. `numbers` gets a number for each order."""
    keys: list[Reals] = []
    if not log.detected.entry.rows_in_order:
        if timeline:
            keys.append(timeline.times())
        elif log.has("clock"):
            keys.append(times_of_day(log))
        if log.has("step"):
            keys.append(np.nan_to_num(step_numbers(log)))
    sequences, keys = _sorted(log, keys, places.in_column(log, "department"), numbers)
    if keys and (timeline is None or timeline.is_valid):
        _check_ties(log, sequences.leads_on, same_as_next(*keys))
    return sequences


def operations_in_order(log: Log, places: Places, numbers: dict[str, int]) -> Sequences:
    """Sort the operations by their steps. The rows of one step are alternative machines, and share it."""
    context = log.context

    def position_of_step(cell: Cell) -> int:
        machines = split_alternatives(cell, context.places, is_one_step=True)
        return places.position_of(name_of_step(list(map(Choice, machines)), context))

    departments = log.figures("department", position_of_step).astype(np.intc)
    sequences, (steps,) = _sorted(log, [step_numbers(log)], departments, numbers)
    goes_on = same_as_next(sequences.lots, steps)
    shared = np.flatnonzero(goes_on & sequences.leads_on)
    if len(shared) and NO_PLACE not in departments:
        machines = [log.cell("department", position) for position in (shared[0], shared[0] + 1)]
        if not log.detected.is_in_map:
            log.diagnostics.warn(STEPS_SHARED_EQUALLY.at(machines[1], machines=quoted(texts_of(machines))))
        _share_steps(log, sequences.departments, goes_on, places)
    return sequences


def _sorted(
    log: Log, keys: Sequence[Reals], departments: Integers, numbers: dict[str, int]
) -> tuple[Sequences, list[Reals]]:
    """Sort the log by its lots, then by the keys, and then by its rows. Return the keys sorted too."""
    orders = log.numbered("order", numbers)
    lots = _lots(log, orders)
    positions = np.lexsort((*reversed(keys), lots))
    log.keep(positions)
    return Sequences(orders, lots, departments).selected(positions), [key[positions] for key in keys]


def _lots(log: Log, orders: Integers) -> Integers:
    if not log.has("part") or not len(log):
        return orders
    parts = part_names(log).numbers
    # A row without a part belongs to one of the parts of its order.
    part_of_order = np.zeros(orders.max() + 1, np.intc)
    np.maximum.at(part_of_order, orders, parts)
    parts = np.where(parts > 0, parts, part_of_order[orders])
    is_another_part = parts != part_of_order[orders]
    if not is_another_part.any():
        return orders
    if not log.tables[0].columns.is_mapped(log.header("part")):
        order = log.cell("order", int(is_another_part.argmax())).text
        log.diagnostics.warn(ORDER_HAS_SEVERAL_PARTS.at(log.header("part"), order=shortened(order)))
        log.detected.ask(log.header("part"), "part", SKIP)
    return orders.astype(np.int64) * (int(parts.max()) + 1) + parts


def _check_ties(log: Log, leads_on: Flags, is_tied: Flags) -> None:
    ties = np.flatnonzero(leads_on & is_tied)
    if not len(ties):
        return
    total = int(leads_on.sum())
    diagnostic = BOOKINGS_TIED.at(log.cell("department", ties[0] + 1), count=len(ties), total=total)
    log.detected.questions.append(ROW_ORDER_QUESTION)
    if len(ties) > MAX_TIED_SHARE * total:
        log.diagnostics.error(diagnostic)
    else:
        log.diagnostics.warn(diagnostic)


def _share_steps(log: Log, departments: Integers, goes_on: Flags, places: Places) -> None:
    """Give all rows of a step one name for its machines. `goes_on` says if the next row is of that step."""
    starts = np.flatnonzero(np.concatenate(([True], ~goes_on)))
    stops = np.append(starts[1:], len(departments))
    has_several = stops - starts > 1
    shared: dict[frozenset[int], int] = {}
    for start, stop in zip(starts[has_several].tolist(), stops[has_several].tolist(), strict=True):
        machines = frozenset(departments[start:stop].tolist())
        if machines not in shared:
            names = sorted(places.names[machine] for machine in machines)
            shared[machines] = places.position_of(log.context.name_for_step(dict.fromkeys(names, 1.0)))
        departments[start:stop] = shared[machines]
