"""Between the Layout and Chromosome messages and layout arrays."""

from collections.abc import Sequence

import numpy as np

from flexbay.v1 import BayDirection, Chromosome, Layout, PeriodLayout
from flexbay_core.bays.rows import (
    BREAK,
    GAP_BEFORE_BAY,
    GAP_IN_BAY,
    HORIZONTAL,
    TODAY,
    length_slot,
    new_layouts,
    style_slot,
    styles_of,
)
from flexbay_core.model.faults import Faults
from flexbay_core.model.plant import Plant
from flexbay_core.model.problem import Problem, check_period_count
from flexbay_core.model.roll_call import RollCall
from flexbay_core.runtime.arrays import Array


def write_bays(row: Array, bays: Sequence[Sequence[int]], departments: int) -> None:
    """Fill a layout row. Departments that `bays` leaves out join the last bay."""
    tokens = [token for bay in bays if len(bay) for token in (*bay, BREAK)]
    tokens[-1:] = [*sorted(set(range(departments)) - set(tokens)), BREAK]
    row[: length_slot(departments)] = BREAK
    row[: len(tokens)] = tokens
    row[length_slot(departments)] = len(tokens)


def bays_of(plant: Plant, layout: Array, period: int) -> list[list[int]]:
    """Return a period's bays, without the departments that are absent."""
    area = plant.spaces["area"][period].tolist()
    bays: list[list[int]] = [[]]
    for token in layout[period, : layout[period, length_slot(len(area))]].tolist():
        if token == BREAK:
            bays.append([])
        elif area[token]:
            bays[-1].append(token)
    return [bay for bay in bays if bay]


def today_layout(plant: Plant) -> Array:
    """Return the layout that keeps today's rectangles in every period."""
    layout: Array = new_layouts(plant, 1)[0]
    for row in layout:
        write_bays(row, [], plant.spaces.shape[1])
    styles_of(plant, layout)[:] |= TODAY
    return layout


def gaps_of(plant: Plant, rows: Array) -> Array:
    """Return a view of the departments' gap flags; empty unless bays are relaxed."""
    return rows[..., style_slot(plant.spaces.shape[1]) + 1 :]


def layout_message(problem: Problem, layout: Array) -> Layout:
    plant, message = problem.plant, Layout()
    styles = styles_of(plant, layout)
    if plant.directions != 1:
        is_turned = styles[(styles & TODAY).argmin()] & HORIZONTAL
        message.direction = (
            BayDirection.BAY_DIRECTION_HORIZONTAL if is_turned else BayDirection.BAY_DIRECTION_VERTICAL
        )
    for period, style in enumerate(styles):
        out, gaps = message.periods.add(keep_current=bool(style & TODAY)), gaps_of(plant, layout[period])
        bays = [] if out.keep_current else bays_of(plant, layout, period)
        for index, bay in enumerate(bays):
            written = out.bays.add(departments=[problem.departments[department] for department in bay])
            if plant.relaxed:
                written.far_departments = int(np.count_nonzero(np.cumsum(gaps[bay] & GAP_IN_BAY)))
                out.far_bays = out.far_bays or (len(bays) - index) * bool((gaps[bay] & GAP_BEFORE_BAY).any())
    return message


def read_layouts(problem: Problem, message: Layout, faults: Faults) -> Array:
    """Return one layout, or two if the message leaves the direction open. Raises InvalidInputError."""
    plant, earlier = problem.plant, len(faults.found)
    check_period_count(problem, len(message.periods), faults)
    faults.choice("direction", message.direction, BayDirection)
    directions = (message.direction or plant.directions) & plant.directions
    if not directions:
        faults.add("direction", "is not the floor's bay_direction")
    layout = today_layout(plant)
    for period, given in enumerate(message.periods):
        here = faults.within(f"periods[{period}].")
        if given.placements:
            here.add(
                "placements",
                "need free placement: set floor.structure to STRUCTURE_FREE, or use --structure free",
            )
        elif not given.keep_current:
            styles_of(plant, layout)[period] = 0
            _read_bays(problem, period, given, layout[period], here)
        elif not plant.has_today or given.bays or given.far_bays:
            here.add("keep_current", "needs a current_layout in the instance, and no bays in this period")
    faults.raise_if_any(earlier)
    layouts = np.array([layout, layout])
    styles_of(plant, layouts)[:] = styles_of(plant, layout) & TODAY | [[0], [HORIZONTAL]]
    return layouts[[bool(directions & 1), bool(directions & 2)]]


def _read_bays(problem: Problem, period: int, given: PeriodLayout, row: Array, faults: Faults) -> None:
    plant, roll = problem.plant, RollCall(problem, period, faults)
    bays: list[list[int]] = [[] for _ in given.bays]
    for index, bay in enumerate(given.bays):
        for position, name in enumerate(bay.departments):
            field = f"bays[{index}].departments[{position}]"
            if (department := roll.call(field, name)) is not None:
                bays[index].append(department)
        if _is_gap(f"bays[{index}].far_departments", bay.far_departments, len(bays[index]), plant, faults):
            gaps_of(plant, row)[bays[index][-bay.far_departments]] |= GAP_IN_BAY
    if _is_gap("far_bays", given.far_bays, len(bays), plant, faults):
        gaps_of(plant, row)[[each for bay in bays[-given.far_bays :] for each in bay][:1]] |= GAP_BEFORE_BAY
    roll.close("bays")
    write_bays(row, bays, len(problem.departments))


def _is_gap(field: str, count: int, most: int, plant: Plant, faults: Faults) -> bool:
    if count and not plant.relaxed:
        faults.add(field, "needs floor.relaxed_bays")
    return plant.relaxed and faults.number(field, count, most=most) and count > 0


def gene_ceilings(plant: Plant) -> Array:
    """Return the excluded upper end of each period's genes, as a column."""
    ceilings: Array = plant.periods["max_bays"][:, None] + 1.0
    return ceilings


def read_genes(problem: Problem, message: Chromosome, faults: Faults) -> Array:
    """Return the genes as a [period, department] array. Raises InvalidInputError."""
    check_period_count(problem, len(message.periods), faults)
    count = len(problem.departments)
    for period, ceiling in enumerate(gene_ceilings(problem.plant)[:, 0].tolist()):
        genes = message.periods[period].genes
        if len(genes) != count:
            faults.add(f"periods[{period}].genes", f"has {len(genes)} genes for {count} departments")
            continue
        for index, gene in enumerate(genes):
            if not 1 <= gene < ceiling:
                faults.add(f"periods[{period}].genes[{index}]", f"must lie in [1, {ceiling:g}), not {gene}")
    faults.raise_if_any()
    return np.array([list(period.genes) for period in message.periods])
