"""Between rows and other forms of a layout: lists of bays, and the Layout and Chromosome messages."""

from collections.abc import Sequence

import numpy as np

from flexbay.v1 import BayDirection, Chromosome, Layout, PeriodLayout
from flexbay_common.words import counted
from flexbay_core.bays.rows import (
    BREAK,
    GAP_BEFORE_BAY,
    GAP_IN_BAY,
    HORIZONTAL,
    KEEP_CURRENT,
    BayLayout,
    Genes,
    Row,
    direction_flag,
    flags_of,
    gap_flags_of,
    length_slot,
    new_layouts,
)
from flexbay_core.model.data import HORIZONTAL_BAYS, VERTICAL_BAYS, ProblemData
from flexbay_core.model.faults import Faults
from flexbay_core.model.layout_checks import PlacedDepartments, check_aisles_have_doors, check_period_count
from flexbay_core.model.problem import Problem
from flexbay_core.runtime.arrays import Floats


def write_bays(row: Row, bays: Sequence[Sequence[int]], department_count: int) -> None:
    """Fill a row. The departments that `bays` leaves out join the last bay."""
    items = [item for bay in bays if len(bay) for item in (*bay, BREAK)]
    left_out = sorted(set(range(department_count)) - set(items))
    items[-1:] = [*left_out, BREAK]
    row[: length_slot(department_count)] = BREAK
    row[: len(items)] = items
    row[length_slot(department_count)] = len(items)


def bays_of(data: ProblemData, layout: BayLayout, period: int) -> list[list[int]]:
    """Return a period's bays, without the departments that are absent."""
    areas = data.spaces["area"][period].tolist()
    row = layout[period]
    bays: list[list[int]] = [[]]
    for item in row[: row[length_slot(len(areas))]].tolist():
        if item == BREAK:
            bays.append([])
        elif areas[item]:
            bays[-1].append(item)
    return [bay for bay in bays if bay]


def keep_current_layout(data: ProblemData) -> BayLayout:
    """Return the layout that keeps the current rectangles in every period."""
    layout: BayLayout = new_layouts(data, 1)[0]
    for row in layout:
        write_bays(row, [], data.department_count)
    flags_of(data, layout)[:] |= KEEP_CURRENT
    return layout


def layout_message(problem: Problem, layout: BayLayout) -> Layout:
    data = problem.data
    message = Layout()
    if data.directions != VERTICAL_BAYS:
        message.direction = BayDirection.BAY_DIRECTION_VERTICAL
        if direction_flag(data, layout):
            message.direction = BayDirection.BAY_DIRECTION_HORIZONTAL
    for period, flags in enumerate(flags_of(data, layout)):
        period_message = message.periods.add(keep_current=bool(flags & KEEP_CURRENT))
        if not period_message.keep_current:
            _write_period(problem, layout, period, period_message)
    return message


def _write_period(problem: Problem, layout: BayLayout, period: int, message: PeriodLayout) -> None:
    bays = bays_of(problem.data, layout, period)
    gap_flags = gap_flags_of(problem.data, layout[period])
    for index, bay in enumerate(bays):
        bay_message = message.bays.add(
            departments=[problem.department_names[department] for department in bay]
        )
        if problem.data.has_relaxed_bays:
            bay_message.far_departments = int(np.count_nonzero(np.cumsum(gap_flags[bay] & GAP_IN_BAY)))
            if not message.far_bays and (gap_flags[bay] & GAP_BEFORE_BAY).any():
                message.far_bays = len(bays) - index


def read_layouts(problem: Problem, message: Layout, all_faults: Faults) -> BayLayout:
    """Return one layout, or two if the message leaves the direction open. Raises InvalidInputError."""
    data = problem.data
    earlier = all_faults.count
    check_period_count(problem, len(message.periods), all_faults)
    check_aisles_have_doors(problem, message, all_faults)
    all_faults.check_enum("direction", message.direction, BayDirection)
    directions = (message.direction or data.directions) & data.directions
    if not directions:
        all_faults.add("direction", "The floor's bay_direction does not allow this direction.")
    layout = keep_current_layout(data)
    for period, period_message in enumerate(message.periods):
        faults = all_faults.within(f"periods[{period}].")
        if period_message.placements:
            faults.add(
                "placements",
                "Placements need free placement. Set floor.structure to STRUCTURE_FREE, or use"
                " --structure free.",
            )
        elif not period_message.keep_current:
            flags_of(data, layout)[period] = 0
            _read_period(problem, period, period_message, layout[period], faults)
        elif not data.has_current_layout or period_message.bays or period_message.far_bays:
            faults.add(
                "keep_current", "This needs a current_layout in the instance, and no bays in this period."
            )
    all_faults.raise_if_any(earlier)
    layouts = []
    for direction, flag in ((VERTICAL_BAYS, 0), (HORIZONTAL_BAYS, HORIZONTAL)):
        if directions & direction:
            layouts.append(layout.copy())
            flags_of(data, layouts[-1])[:] = flags_of(data, layout) & KEEP_CURRENT | flag
    return np.array(layouts)


def _read_period(problem: Problem, period: int, message: PeriodLayout, row: Row, faults: Faults) -> None:
    data = problem.data
    placed = PlacedDepartments(problem, period, faults)
    gap_flags = gap_flags_of(data, row)
    bays: list[list[int]] = []
    for index, bay_message in enumerate(message.bays):
        bay = []
        for position, name in enumerate(bay_message.departments):
            department = placed.add(f"bays[{index}].departments[{position}]", name)
            if department is not None:
                bay.append(department)
        if _has_gap(f"bays[{index}].far_departments", bay_message.far_departments, len(bay), data, faults):
            gap_flags[bay[-bay_message.far_departments]] |= GAP_IN_BAY
        bays.append(bay)
    if _has_gap("far_bays", message.far_bays, len(bays), data, faults):
        far_departments = [department for bay in bays[-message.far_bays :] for department in bay]
        gap_flags[far_departments[:1]] |= GAP_BEFORE_BAY
    placed.check_complete("bays")
    write_bays(row, bays, data.department_count)


def _has_gap(field: str, far_count: int, count: int, data: ProblemData, faults: Faults) -> bool:
    if far_count and not data.has_relaxed_bays:
        faults.add(field, "This needs floor.relaxed_bays.")
    return data.has_relaxed_bays and faults.check_number(field, far_count, maximum=count) and far_count > 0


def gene_limits(data: ProblemData) -> Floats:
    """Return, as a column, the number below which each period's genes must lie."""
    return np.asarray(data.periods["max_bays"][:, None] + 1.0)


def read_genes(problem: Problem, message: Chromosome, faults: Faults) -> Genes:
    """Raises InvalidInputError."""
    check_period_count(problem, len(message.periods), faults)
    count = problem.data.department_count
    for period, limit in enumerate(gene_limits(problem.data)[:, 0].tolist()):
        genes = message.periods[period].genes
        field = f"periods[{period}].genes"
        if len(genes) != count:
            departments = counted(count, "department")
            faults.add(
                field, f"The list has {counted(len(genes), 'gene')}, but the instance has {departments}."
            )
            continue
        for index, gene in enumerate(genes):
            if not 1 <= gene < limit:
                faults.add(f"{field}[{index}]", f"The gene must lie in [1, {limit:g}), but it is {gene}.")
    faults.raise_if_any()
    return np.array([list(period.genes) for period in message.periods])
