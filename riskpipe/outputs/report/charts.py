"""The report's three kinds of chart, laid out for `templates/charts.html` to draw."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from riskpipe.arrays import Floats
from riskpipe.outputs.report.axes import Axis, linear_axis, ratio_axis
from riskpipe.outputs.text.wording import clipped, number

MOST_POINTS = 400
MOST_BARS = 30


@dataclass(frozen=True)
class Series:
    name: str
    """For the legend; empty to stay out of it."""
    x: ArrayLike
    y: ArrayLike
    colour: str
    style: Literal["line", "dashed", "steps", "dots", "line dots", "columns", "ring"] = "line"
    band: tuple[ArrayLike, ArrayLike] | None = None
    """Lower and upper limits, shaded around a line."""


@dataclass(frozen=True)
class PlottedSeries:
    """A series in percentages of the plot, from its top left corner."""

    name: str
    colour: str
    style: str
    points: list[list[float]]
    band: list[list[float]]


@dataclass(frozen=True)
class Plot:
    kind: ClassVar[str] = "plot"
    x: Axis
    y: Axis
    x_title: str
    y_title: str
    traces: list[PlottedSeries]
    column_width: float


def plot(series: Sequence[Series], x_title: str, y_title: str, *, x_unit: str = "", y_unit: str = "") -> Plot:
    """Lay out series on common axes. Columns stand on whole numbers; points without a value are left out."""
    tables = [_points(one) for one in series]
    joined = np.vstack([np.empty((0, 4)), *tables])
    x, y = linear_axis(joined[:, 0], x_unit), linear_axis(joined[:, 1:].ravel(), y_unit)
    traces = []
    for one, table in zip(series, tables, strict=True):
        across, down = x.place(table[:, 0]), np.round(100 - y.place(table[:, 1:]), 2)
        placed = np.column_stack([across, down])
        known = placed[np.isfinite(down).all(axis=1)]
        band = np.concatenate([known[:, [0, 2]], known[::-1, [0, 3]]])
        if len(table):
            points = placed[:, :2].tolist()
            traces.append(PlottedSeries(clipped(one.name, 60), one.colour, one.style, points, band.tolist()))
    return Plot(x, y, x_title, y_title, traces, round(min(70 / (x.high - x.low), 14), 2))


def _points(series: Series) -> Floats:
    """Return x, y and the two limits as columns, thinned to a number that a chart can show."""
    unknown = np.full(np.shape(series.x), np.nan)
    columns = (series.x, series.y, *(series.band or (unknown, unknown)))
    table = np.column_stack([np.asarray(column, float) for column in columns])
    table = table[np.isfinite(table[:, :2]).all(axis=1)]
    table = table[np.argsort(table[:, 0], kind="stable")]
    if len(table) > MOST_POINTS:
        table = table[np.linspace(0, len(table) - 1, MOST_POINTS).round().astype(int)]
    if series.style == "steps":
        table = np.c_[np.repeat(table[:, 0], 2)[1:], np.repeat(table[:, 1:], 2, axis=0)[:-1]]
    return table


@dataclass(frozen=True)
class Bar:
    label: str
    value: float
    text: str
    colour: str


@dataclass(frozen=True)
class Bars:
    """Horizontal bars from zero, each with its figure. A value below zero has a figure but no bar."""

    kind: ClassVar[str] = "bars"
    bars: Sequence[Bar]

    def width(self, bar: Bar) -> float:
        return (
            round(100 * bar.value / max(b.value for b in self.bars if b.value > 0), 2) if bar.value > 0 else 0
        )


@dataclass(frozen=True)
class Ratio:
    label: str
    value: float
    low: float
    high: float

    @property
    def is_clear(self) -> bool:
        """Whether the limits exclude 1."""
        return self.low > 1 or self.high < 1

    @property
    def text(self) -> str:
        return _factor(self.value)

    @property
    def limits(self) -> str:
        return f"{_factor(self.low)} to {_factor(self.high)}" if self.low <= self.high else "no limits"


def _factor(value: float) -> str:
    return f"{value:.2f}" if 0.1 <= value < 10 else number(value, 2)


@dataclass(frozen=True)
class ForestPlot:
    """Ratios with their limits, on a logarithmic axis."""

    kind: ClassVar[str] = "forest"
    ratios: Sequence[Ratio]

    @property
    def axis(self) -> Axis:
        return ratio_axis(np.array([(ratio.value, ratio.low, ratio.high) for ratio in self.ratios]))
