"""Line charts and tornado charts, in SVG."""

import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from flexbay.v1 import Result
from flexbay_client.reports.pictures import svg

PANEL_WIDTH = 520
PANEL_HEIGHT = 290


@dataclass(frozen=True)
class Panel:
    title: str
    x_label: str
    y_label: str
    curves: Mapping[str, Sequence[tuple[float, float]]]
    steps: bool = False
    least_x_step: float = 0


def convergence(result: Result) -> list[tuple[float, float]]:
    """Return (seconds, best cost) from a run's first plan to its end."""
    statistics = result.statistics
    points = [(better.elapsed.ToNanoseconds() / 1e9, better.cost) for better in statistics.improvements]
    if points:
        points.append((statistics.elapsed.ToNanoseconds() / 1e9, statistics.improvements[-1].cost))
    return points


class _Axis:
    """Round ticks that cover the values, and their place between two pixel positions."""

    def __init__(self, values: Sequence[float], start: float, end: float, least_step: float = 0) -> None:
        low = min(values, default=0)
        high = max(values, default=1)
        rough = max(high - low, abs(high) * 1e-4, 1e-9, 5 * least_step) / 5
        power = 10 ** math.floor(math.log10(rough))
        step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
        first = math.floor(low / step + 1e-9)
        self.ticks = [
            step * count for count in range(first, max(math.ceil(high / step - 1e-9), first + 1) + 1)
        ]
        self._digits = max(-math.floor(math.log10(step)), 0)
        scale = (end - start) / (self.ticks[-1] - self.ticks[0])
        self.place: Callable[[float], float] = lambda value: start + (value - self.ticks[0]) * scale

    def label(self, tick: float) -> str:
        return f"{tick:,.{self._digits}f}"


def line_charts(title: str, panels: Sequence[Panel], *, headed: bool = True) -> str:
    """Unless `headed`, the title and the legend are left to the page."""
    columns = min(len(panels), 2)
    top = 50 if headed else 0
    names = list(panels[0].curves)
    height = top + math.ceil(len(panels) / columns) * PANEL_HEIGHT
    root = svg.canvas(columns * PANEL_WIDTH, height, title)
    if headed:
        svg.write(root, title, 16, 24, 16, font_weight="bold")
    if headed and len(names) > 1:
        svg.legend(root, names, 16, 46, columns * PANEL_WIDTH)
    for index, panel in enumerate(panels):
        corner = f"{index % columns * PANEL_WIDTH} {top + index // columns * PANEL_HEIGHT}"
        _draw_panel(svg.add(root, "g", transform=f"translate({corner})"), panel)
    return svg.markup(root) + "\n"


def _draw_panel(group: Element, panel: Panel) -> None:
    left = 100
    right = PANEL_WIDTH - 30
    top = 30
    bottom = PANEL_HEIGHT - 46
    points = [point for curve in panel.curves.values() for point in curve]
    across = _Axis([x for x, _ in points], left, right, panel.least_x_step)
    up = _Axis([y for _, y in points], bottom, top)
    svg.write(group, panel.title[:60], left, 20)
    for tick in up.ticks:
        svg.add(group, "line", x1=left, x2=right, y1=up.place(tick), y2=up.place(tick), stroke=svg.GRID)
        svg.write(group, up.label(tick), left - 6, up.place(tick) + 4, 11, text_anchor="end")
    for tick in across.ticks:
        svg.write(group, across.label(tick), across.place(tick), bottom + 16, 11, text_anchor="middle")
    svg.write(group, panel.x_label, (left + right) / 2, bottom + 34, 12, text_anchor="middle")
    svg.write(
        group, panel.y_label, -(top + bottom) / 2, 22, 12, text_anchor="middle", transform="rotate(-90)"
    )
    for index, curve in enumerate(panel.curves.values()):
        placed = [(across.place(x), up.place(y)) for x, y in curve]
        if panel.steps:
            placed[1:] = [point for (_, y), to in itertools.pairwise(placed) for point in ((to[0], y), to)]
        colour = svg.line_colour(index)
        line = " ".join(f"{x:.1f},{y:.1f}" for x, y in placed)
        svg.add(group, "polyline", points=line, fill="none", stroke=colour, stroke_width=2)
        marked = placed[-1:] if panel.steps else placed
        for x, y in marked:
            svg.add(group, "circle", cx=x, cy=y, r=3.5, fill=colour)


def tornado(title: str, bars: Mapping[str, Sequence[float | None]], sides: Sequence[str]) -> str:
    """Draw a bar for each side of each name, the widest swing first. None stands for infeasible."""
    rows = sorted(bars.items(), key=lambda row: -max(abs(value or 0) for value in row[1]))
    width = 760
    top = 64
    pitch = 32
    bottom = top + pitch * len(rows)
    reach = 1.15 * max((abs(value or 0) for _, values in rows for value in values), default=0) or 1
    axis = _Axis([-reach, reach], 180, width - 30)
    root = svg.canvas(width, bottom + 32, title)
    svg.write(root, title, 16, 24, 16, font_weight="bold")
    svg.legend(root, list(sides), 16, 48, width)
    for tick in axis.ticks:
        x = axis.place(tick)
        svg.add(root, "line", x1=x, x2=x, y1=top, y2=bottom, stroke=svg.GRID if tick else svg.INK)
        svg.write(root, axis.label(tick), x, bottom + 16, 11, text_anchor="middle")
    for row, (name, values) in enumerate(rows):
        svg.write(root, name, 16, top + pitch * row + 20)
        for side, value in enumerate(values):
            y = top + pitch * row + 4 + 12 * side
            colour = svg.line_colour(side)
            low, high = sorted((axis.place(0), axis.place(value or 0)))
            svg.add(root, "rect", x=low, y=y, width=high - low, height=11, fill=colour)
            text = "infeasible" if value is None else f"{value:+.2f}"
            falls = (value or 0) < 0
            anchor = "end" if falls else "start"
            svg.write(root, text, low - 4 if falls else high + 4, y + 10, 11, fill=colour, text_anchor=anchor)
    return svg.markup(root) + "\n"
