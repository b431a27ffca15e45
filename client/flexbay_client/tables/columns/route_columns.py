"""The columns of a routing that its headers do not name: operations, machines, and a route that goes on."""

import itertools
import re

from flexbay_client.tables.base.sheet import Cell
from flexbay_client.tables.cells.numbers import looks_numeric, number_or_zero
from flexbay_client.tables.cells.routes import split_route, step_number
from flexbay_client.tables.columns.assignment import Candidates, ColumnAssignment, Sample, mostly
from flexbay_client.tables.columns.header_meanings import Basis, HeaderMeaning


def find_route_columns(found: ColumnAssignment, rivals: Candidates, sample: Sample) -> None:
    if rivals.get("route"):
        found.route_overflow = spill_of(sample, rivals["route"][0])
    if rivals.get("department") or rivals.get("route"):
        return
    found.operations = _operations(found, sample)
    found.route_overflow = _untitled_names(sample, found.operations[-1]) if found.operations else []
    found.machines = [] if found.operations else _machines(rivals, sample)
    taken = [*found.operations, *found.machines]
    if not taken and len(centres := _centres(found, rivals, sample)) == 1:
        taken = centres
    found.unknown = [header for header in found.unknown if header not in taken]
    found.qualified = [each for each in found.qualified if each[2] not in taken]
    for name in list(rivals):
        rivals[name] = [header for header in rivals[name] if header not in taken]
    if len(taken) == 1:
        found.meanings[taken[0].column], rivals["department"] = (
            HeaderMeaning("department", Basis.PARTIAL),
            taken,
        )


def _operations(found: ColumnAssignment, sample: Sample) -> list[Cell]:
    numbered, others, places = dict[Cell, int](), dict[Cell, int](), sample.places
    rests = {header: rest for name, rest, header in found.qualified if name in ("step", "department")}
    for header, rest in [*rests.items(), *((header, header.text) for header in found.unknown)]:
        number = re.fullmatch(r"\W*(\d{1,6})\W*(?:st|nd|rd|th)?", rest)
        holds_names = mostly([bool(places.matches(cell)) for cell in sample.cells(header)])
        if number and not places.matches(header):
            (numbered if header in rests or holds_names else others)[header] = int(number[1])
    # Beside columns that hold departments, one with other names holds misspelt ones.
    if numbered:
        numbered |= {header: number for header, number in others.items() if _holds_names(sample, header)}
    return sorted(numbered, key=numbered.__getitem__) if len(numbered) > 1 else []


def _machines(rivals: Candidates, sample: Sample) -> list[Cell]:
    headers, entry = sample.detected.headers, sample.detected.entry
    mapping = [header for header in headers if entry.meaning_of(header) == "machine"]
    free = [each for each in headers if each not in rivals.get("part", [])[:1] and not entry.meaning_of(each)]
    named = list(filter(sample.places.matches, free))
    return [*mapping, *named] if len(mapping) + len(named) > 1 else []


def _centres(found: ColumnAssignment, rivals: Candidates, sample: Sample) -> list[Cell]:
    """Return the columns that hold the departments' names, as "Operation" and "Process" may."""
    return [
        header
        for header in (*found.unknown, *rivals.get("step", ()))
        if sample.holds_places(header)
        and not any(map(looks_numeric, sample.cells(header)))
        and not sample.detected.entry.meaning_of(header)
    ]


def _holds_names(sample: Sample, header: Cell) -> bool:
    cells = (cell for cell in sample.all_cells(header) if not cell.is_blank)
    return any(sample.places.matches(cell) or not looks_numeric(cell) for cell in cells)


def _untitled_names(sample: Sample, header: Cell) -> list[int]:
    """Return the columns right of this one that have no header, and hold names."""
    titled = {each.column for each in sample.detected.headers}

    def goes_on(column: int) -> bool:
        return column not in titled and _holds_names(sample, header._replace(column=column))

    return list(itertools.takewhile(goes_on, itertools.count(header.column + 1)))


def spill_of(sample: Sample, route: Cell) -> list[int]:
    """Return the columns that hold a route's next steps. Beside whole routes, other text is a note."""
    columns = _untitled_names(sample, route)
    if not columns or sample.holds_places(route):
        return columns
    stops = (stop for cell in sample.cells(route) for stop in split_route(cell, sample.places)[1:])
    has_steps = sample.holds_places(route._replace(column=columns[0]))
    return columns if has_steps and not any(map(sample.places.matches, stops)) else []


def order_alike(sample: Sample, one: Cell, two: Cell) -> bool:
    """Whether two columns of steps' numbers rise and fall together."""
    pairs = [
        [step_number(cell) or number_or_zero(cell, ".") for cell in own] for own in sample.pairs(one, two)
    ]
    return all(
        (after[0] - before[0]) * (after[1] - before[1]) > 0 or before == after
        for before, after in itertools.pairwise(pairs)
    )
