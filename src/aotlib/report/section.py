"""The parts that a section of the page is made of."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from aotlib.core.record import WHOLE_RECORD
from aotlib.report.style import label, panels

T = TypeVar("T")


@dataclass(frozen=True)
class Picture:
    figure: Figure
    description: str


@dataclass(frozen=True)
class Table:
    """`strong` numbers the rows that are set in bold."""

    name: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    strong: Sequence[int] = ()


Part = str | Picture | Table
"""Text is a paragraph."""


def figure_text(value: Any) -> str:
    if value is None:
        return "–"
    return f"{value:.3g}" if isinstance(value, float) else str(value)


def picture(
    description: str, height: float, plot: Callable[..., None], *arguments: Any, regime: str = ""
) -> Picture:
    figure, axes = panels(height)
    plot(axes, *arguments)
    if regime not in ("", WHOLE_RECORD):
        axes.set_title(label(regime), weight="bold")
    return Picture(figure, description)


def small_multiples(items: Sequence[T], across: int, plot: Callable[[Axes, T], None]) -> Figure:
    columns = min(len(items), across)
    rows = -(-len(items) // columns)
    figure, grid = panels(0.5 + 1.5 * rows, rows, columns, squeeze=False)
    for axes, item in zip(grid.flat, items, strict=False):
        plot(axes, item)
    for axes in grid.flat[len(items) :]:
        axes.set_axis_off()
    return figure
