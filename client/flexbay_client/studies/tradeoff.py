"""What a few moves save: one search for each limit on the moves, or on their cost."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from flexbay.v1 import Instance, OptimizeOptions, Result, Status
from flexbay_client.errors import input_error
from flexbay_client.reports.pictures.charts import Panel, line_charts
from flexbay_client.reports.units import UnitLabels
from flexbay_client.structures import may_lay_aisles
from flexbay_client.studies.study import Cell, Findings
from flexbay_common.words import sentences


class _Column(NamedTuple):
    # Its header in a CSV file, and its header and format for people.
    name: str
    title: str
    form: str
    is_money: bool = False


_COLUMNS = (
    _Column("moves", "Moves", "d"),
    _Column("spent", "Spent on them", ",.2f", is_money=True),
    _Column("spent_on_aisles", "Spent on aisles", ",.2f", is_money=True),
    _Column("total_cost", "Total cost", ",.2f", is_money=True),
    _Column("saving", "Saving", "z,.2f", is_money=True),
    _Column("saving_pct", "Saving %", "z.1f"),
)


class Point(NamedTuple):
    limit: float  # infinite for none
    result: Result

    @property
    def cost(self) -> float:
        return self.result.solution.cost.total if self.result.HasField("solution") else math.inf

    @property
    def moves(self) -> int:
        return sum(len(plan.moves) for plan in self.result.solution.periods)

    @property
    def spent(self) -> float:
        return self.result.solution.cost.rearrangement


def usual_moves(instance: Instance) -> list[int]:
    """Return 1, 2, 3, 5, 8 and so on, below the number of departments that can move."""
    counts = [1, 2]
    movable = sum(not department.fixed for department in instance.departments)
    while counts[-1] < movable:
        counts.append(counts[-2] + counts[-1])
    return [count for count in counts if count < movable]


class Tradeoff:
    """Each limit holds in every period, in place of the plant's own of that kind. 0 and no limit are added.

    Raises InputError.
    """

    def __init__(self, instance: Instance, limits: Iterable[float], *, are_budgets: bool = False) -> None:
        if not instance.current_layout:
            raise input_error(
                "current_layout", "The plant has no current layout that moves could start from."
            )
        self.instance = instance
        self.units = UnitLabels.of(instance)
        self.are_budgets = are_budgets
        # No limit on moves holds for new aisles, so their cost has a column of its own.
        self.shows_aisles = may_lay_aisles(instance)
        self.limits = sorted({0.0, *limits, math.inf})
        self.points: list[Point] = []

    def next_search(self, options: OptimizeOptions) -> tuple[Instance, OptimizeOptions]:
        """Return the search for the next limit, which starts from the plan of the one before."""
        limit = self.limits[len(self.points)]
        instance = Instance()
        instance.CopyFrom(self.instance)
        next_options = OptimizeOptions()
        next_options.CopyFrom(options)
        for period in instance.periods:
            if limit == math.inf:
                period.ClearField("max_rearrangement_cost" if self.are_budgets else "max_moves")
            elif self.are_budgets:
                period.max_rearrangement_cost = limit
            else:
                period.max_moves = int(limit)
        if self.points and self.points[-1].cost < math.inf:
            next_options.start.CopyFrom(self.points[-1].result.solution.layout)
        return instance, next_options

    def add(self, result: Result) -> None:
        """Take the next search's result. Each limit gets the cheapest plan so far that keeps to it."""
        self.points.append(Point(self.limits[len(self.points)], result))
        for index, point in enumerate(self.points):
            allowed = (other for other in self.points if self._usage(other) <= point.limit * (1 + 1e-9))
            best = min(allowed, key=lambda other: other.cost, default=point)
            if best.cost < point.cost:
                # A bound holds only for the limit under which it was proven.
                lent = Result(
                    status=Status.STATUS_FEASIBLE,
                    solution=best.result.solution,
                    warnings=best.result.warnings,
                )
                if best.result.HasField("baseline"):
                    lent.baseline.CopyFrom(best.result.baseline)
                self.points[index] = Point(point.limit, lent)

    def _usage(self, point: Point) -> float:
        plans = point.result.solution.periods
        return max(
            (plan.cost.rearrangement if self.are_budgets else len(plan.moves) for plan in plans), default=0
        )

    @property
    def planned(self) -> list[Point]:
        return [point for point in self.points if point.cost < math.inf]

    @property
    def reference(self) -> float:
        """What savings are measured from: changing nothing or, if its cost is not known, the first plan."""
        first = self.planned[0]
        return first.result.baseline.cost.total if first.result.HasField("baseline") else first.cost

    def reference_text(self) -> str:
        if not self.planned:
            return self.points[-1].result.message if self.points else ""
        first = self.planned[0].result
        if not first.HasField("baseline"):
            return "The cost of changing nothing is not known, so the savings are against the first plan."
        changes = "the moves and the new aisles" if self.shows_aisles else "the moves"
        return sentences(
            f"Changing nothing costs {self.units.money(self.reference)}.",
            "It would break limits." if first.baseline.violations else "",
            f"The savings are after paying for {changes}.",
        )

    def limit_text(self, limit: float) -> str:
        if limit == math.inf:
            return "no limit"
        return self.units.money(limit) if self.are_budgets else f"{limit:.0f}"

    def header(self) -> list[str]:
        limit = "Budget" if self.are_budgets else "Most moves"
        if len(self.instance.periods) > 1:
            limit += " a period"
        titles = [
            self.units.money_title(column.title) if column.is_money else column.title
            for column in self._columns()
        ]
        return [limit, *titles]

    def _columns(self) -> list[_Column]:
        return [column for column in _COLUMNS if column.name != "spent_on_aisles" or self.shows_aisles]

    def title(self, point: Point) -> str:
        limit = (
            "No limit" if point.limit == math.inf else f"{self.header()[0]}: {self.limit_text(point.limit)}"
        )
        saving = round(self.reference - point.cost, 2)
        if saving < 0:
            return f"{limit}. It costs {self.units.money(-saving)} more."
        return f"{limit}. It saves {self.units.money(saving)}."

    def _figures(self, point: Point) -> Sequence[Cell]:
        if point.cost == math.inf:
            return [None for _ in self._columns()]
        saving = self.reference - point.cost
        figures = {
            "moves": point.moves,
            "spent": point.spent,
            "spent_on_aisles": point.result.solution.cost.aisles,
            "total_cost": point.cost,
            "saving": saving,
            "saving_pct": 100 * saving / (self.reference or 1),
        }
        return [figures[column.name] for column in self._columns()]

    def texts(self) -> list[list[str]]:
        """Return the table's rows, for people."""
        forms = [column.form for column in self._columns()]
        rows = []
        for point in self.points:
            figures = ["no plan" if column.name == "total_cost" else "" for column in self._columns()]
            if point.cost < math.inf:
                figures = list(map(format, self._figures(point), forms))
            rows.append([self.limit_text(point.limit), *figures])
        return rows

    def chart(self, *, headed: bool = False) -> str:
        panels = []
        for label, name in (
            ("departments moved", "moves"),
            (self.units.money_title("spent on moves"), "spent"),
        ):
            curve: list[tuple[float, float]] = []
            for effort, cost in sorted((getattr(point, name), point.cost) for point in self.planned):
                # A plan that takes more and saves no more is no choice.
                if not curve or self.reference - cost > curve[-1][1]:
                    curve.append((effort, self.reference - cost))
            panels.append(
                Panel(
                    "",
                    label,
                    self.units.money_title("saving"),
                    {"saving": curve},
                    least_x_step=name == "moves",
                )
            )
        return line_charts("What moves save", panels, headed=headed)

    def findings(self) -> Findings:
        header = "max_rearrangement_cost" if self.are_budgets else "max_moves"
        rows = [
            [point.limit if point.limit < math.inf else None, *self._figures(point)] for point in self.points
        ]
        columns = header, *(column.name for column in self._columns())
        return Findings(columns, rows, self.chart(headed=True))
