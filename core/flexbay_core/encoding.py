"""Between the Layout and Chromosome messages and layout arrays."""

from collections.abc import Sequence

import numpy as np

from flexbay.v1 import Chromosome, Layout
from flexbay_core.faults import Faults, quoted
from flexbay_core.plant import BREAK, Array, Plant, length_slot, new_layouts
from flexbay_core.problem import Problem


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


def layout_message(problem: Problem, layout: Array) -> Layout:
    message = Layout()
    for period in range(len(layout)):
        bays = message.periods.add().bays
        for bay in bays_of(problem.plant, layout, period):
            bays.add(departments=[problem.departments[department] for department in bay])
    return message


def read_layout(problem: Problem, message: Layout, faults: Faults) -> Array:
    """Return the message as a layout array. Raises InvalidInputError."""
    _check_period_count(problem, len(message.periods), faults)
    layout: Array = new_layouts(problem.plant, 1)[0]
    number = {name: index for index, name in enumerate(problem.departments)}
    for period, given in enumerate(message.periods):
        area = problem.plant.spaces["area"][period]
        bays: list[list[int]] = [[] for _ in given.bays]
        seen = set()
        for index, bay in enumerate(given.bays):
            for position, name in enumerate(bay.departments):
                field = f"periods[{period}].bays[{index}].departments[{position}]"
                if name not in number:
                    faults.unknown(field, "department", name, number)
                elif name in seen:
                    faults.add(field, f"{quoted(name)} is placed twice in this period")
                elif not area[number[name]]:
                    faults.add(field, f"{quoted(name)} is absent in this period (its area is 0)")
                else:
                    bays[index].append(number[name])
                seen.add(name)
        for name, index in number.items():
            if area[index] and name not in seen:
                faults.add(f"periods[{period}].bays", f"{quoted(name)} is not placed")
        write_bays(layout[period], bays, len(number))
    faults.raise_if_any()
    return layout


def gene_ceilings(plant: Plant) -> Array:
    """Return the excluded upper end of each period's genes, as a column."""
    ceilings: Array = plant.periods["max_bays"][:, None] + 1.0
    return ceilings


def read_genes(problem: Problem, message: Chromosome, faults: Faults) -> Array:
    """Return the genes as a [period, department] array. Raises InvalidInputError."""
    _check_period_count(problem, len(message.periods), faults)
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


def _check_period_count(problem: Problem, count: int, faults: Faults) -> None:
    if count != len(problem.periods):
        faults.add("periods", f"has {count} periods; the instance has {len(problem.periods)}")
        faults.raise_if_any()
