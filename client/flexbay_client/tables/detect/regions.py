"""The part of a sheet that a table takes, and the rules for where it ends."""

from dataclasses import dataclass

from flexbay_client.tables.base.detected_table import DetectedTable
from flexbay_client.tables.base.sheet import Cell, Sheet, texts_of
from flexbay_client.tables.base.vocabulary import is_word
from flexbay_client.tables.cells.names import Names, name_key, name_keys
from flexbay_client.tables.cells.numbers import looks_numeric
from flexbay_client.tables.columns.header_meanings import names_a_field

MAX_TITLES = 3
# A title stands at most so many rows above its table.
MAX_TITLE_DISTANCE = 7


@dataclass
class Region:
    """For a transposed table, these rows and columns differ from the table's own."""

    table: DetectedTable
    sheet: Sheet
    top: int  # with its titles
    left: int
    last_column: int
    bottom: int
    right: int

    @classmethod
    def of(cls, table: DetectedTable, sheet: Sheet) -> "Region":
        if table.sheet.is_transposed:
            return cls(
                table,
                sheet,
                top=table.left,
                left=table.top,
                last_column=table.bottom - 1,
                bottom=table.last_column + 1,
                right=table.bottom + 1,
            )
        return cls(table, sheet, table.top, table.left, table.last_column, table.bottom, table.right)

    def overlaps(self, left: int, last_column: int) -> bool:
        return self.left <= last_column and left <= self.last_column

    def cells(self, row: int) -> list[Cell]:
        return self.sheet.filled_cells(row, self.left, self.last_column + 1)

    def surely_includes(self, row: int, places: Names) -> bool:
        """Return whether a row below the header is data of this table, and cannot begin another."""
        table = self.table
        has_known_end = table.bottom <= len(self.sheet.rows)
        if table.sheet.is_transposed or row <= table.first_data_row or has_known_end:
            return True
        follows_a_full_row = len(self.cells(row - 1)) > 1
        if table.chart is None:
            return places.knows(self.sheet.stored_cell(row, self.left)) or follows_a_full_row
        cells = self.cells(row)
        label = self.sheet.stored_cell(row, table.chart.corner.column)
        header_keys = name_keys(table.headers)
        is_new_header = len(cells) > 2 and all(
            places.knows(cell) and not looks_numeric(cell) for cell in cells[1:]
        )
        if not is_new_header and (places.knows(label) or name_key(label.text) in header_keys):
            return True
        repeats_the_header = name_keys(cells[-len(header_keys) :]) == header_keys
        return follows_a_full_row and not repeats_the_header

    def ends_before(self, row: int, places: Names) -> bool:
        """Return whether a row after a gap is a note, or the header of something unknown."""
        table = self.table
        cells = self.cells(row)
        if not cells or row < table.first_data_row or self.cells(row - 1) or table.kind.may_lack_numbers:
            return False
        # A single cell before a full row is a title, and not a closing note.
        if len(cells) == 1 and any(len(self.cells(below)) > 1 for below in range(row + 1, row + 4)):
            return False
        if table.chart and row - table.first_data_row > len(table.chart.targets):
            return True
        has_figures = any(map(looks_numeric, self.cells(table.first_data_row)))
        is_text = not any(looks_numeric(cell) or places.knows(cell) for cell in cells)
        begins_like_a_header = not table.chart and names_a_field(table.kind, cells[0].text)
        return (
            (has_figures or begins_like_a_header) and is_text and texts_of(cells) != texts_of(table.headers)
        )


class Regions:
    """The regions on one sheet, from the top down."""

    def __init__(self, sheet: Sheet, places: Names) -> None:
        self.sheet = sheet
        self.places = places
        self.all: list[Region] = []

    def around(self, run: list[Cell]) -> list[Region]:
        """Return the regions that have not ended above these cells."""
        first = run[0]
        return [
            region
            for region in self.all
            if first.row < region.bottom and region.overlaps(first.column, run[-1].column)
        ]

    def titles_above(self, row: int, left: int, last_column: int) -> list[Cell]:
        """Return the single cells above a header, the nearest first."""
        titles: list[Cell] = []
        for above in range(row - 1, max(row - 1 - MAX_TITLE_DISTANCE, -1), -1):
            cells = self.sheet.filled_cells(above, max(left - 1, 0), last_column + 1)
            cells = [cell for cell in cells if not is_word(cell.text, "source", "target")]
            if not cells:
                continue
            if len(cells) > 1 or len(titles) == MAX_TITLES or not self._may_be_title(cells[0], row):
                break
            titles.append(cells[0])
        return titles

    def _may_be_title(self, cell: Cell, header_row: int) -> bool:
        owners = self.around([cell])
        if self.places.knows(cell) or any(len(region.cells(cell.row)) > 1 for region in owners):
            return False
        if any(cell.row <= region.table.first_data_row for region in owners):
            return False
        is_set_apart = cell.row == header_row - 1 and not self.sheet.filled_cells(cell.row - 1)
        return is_set_apart or not any(region.table.kind.may_have_one_column for region in owners)

    def add(self, table: DetectedTable) -> None:
        """Begin a table, and end those above it. If it only continues one of them, it is not added."""
        region = Region.of(table, self.sheet)
        header_row = region.top
        table.titles = self.titles_above(header_row, region.left, region.last_column)
        above = [
            other
            for other in self.all
            if other.top < header_row < other.bottom
            and other.overlaps(region.left, region.last_column)
            and (other.table.top != table.top or other.table.sheet is not table.sheet)
        ]
        if any(_continues(other.table, table) for other in above):
            return
        if table.titles:
            region.top = table.titles[-1].row
        for other in above:
            other.bottom = region.top
        self.all.append(region)

    def set_borders(self) -> None:
        """End each table where its neighbour on the right begins, and give it the ends that were found."""
        for region in self.all:
            for other in self.all:
                if (
                    other.left > region.last_column
                    and other.top < region.bottom
                    and region.top < other.bottom
                ):
                    region.right = min(region.right, other.left)
            if not region.table.sheet.is_transposed:
                region.table.bottom = region.bottom
                region.table.right = region.right

    def rows_outside(self) -> list[list[Cell]]:
        """Return the cells that belong to no table and are no title, row by row."""
        titles = {title for region in self.all for title in region.table.titles}
        rows = []
        areas = [(range(each.top, each.bottom), range(each.left, each.right)) for each in self.all]
        for row, values in enumerate(self.sheet.rows):
            spans = [columns for own_rows, columns in areas if row in own_rows]
            if any(span.start == 0 and span.stop >= len(values) for span in spans):
                continue
            cells = [
                cell
                for cell in self.sheet.filled_cells(row)
                if all(cell.column not in span for span in spans)
            ]
            if not titles.issuperset(cells):
                rows.append(cells)
        return rows


def _continues(earlier: DetectedTable, table: DetectedTable) -> bool:
    """Return whether a header only repeats, as on each page of an export."""
    if table.chart or table.is_in_map or texts_of(earlier.headers) != texts_of(table.headers):
        return False
    has_new_title = texts_of(table.titles[:1]) not in ([], texts_of(earlier.titles[:1]))
    # Amounts under a new title are those of another period.
    return not (earlier.kind.lists_amounts and has_new_title)
