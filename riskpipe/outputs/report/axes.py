"""Axes with round ticks. Places are percentages, so that a chart fits any width with text of one size."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from riskpipe.arrays import Floats
from riskpipe.outputs.text import wording
from riskpipe.schema.base import SHARE, YEAR

_MOST_STEPS = 6


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: dict[float, str]
    is_log: bool = False

    def place(self, values: ArrayLike) -> Floats:
        """Return percentages of the axis' length. What lies beyond an end is put on it."""
        scale = np.log if self.is_log else np.asarray
        inside = np.minimum(np.maximum(np.asarray(values, float), self.low), self.high)
        return (100 * (scale(inside) - scale(self.low)) / (scale(self.high) - scale(self.low))).round(2)


def linear_axis(values: Floats, unit: str = "") -> Axis:
    """Return an axis that holds all finite `values`, and also zero unless they are calendar years."""
    values = values[np.isfinite(values)]
    if unit == YEAR and len(values):
        first, last = values.min(), values.max()
        apart = max(1, round(_round_step((last - first) / _MOST_STEPS)))
        years = range(math.ceil(first / apart) * apart, math.floor(last) + 1, apart)
        return Axis(first - 0.5, last + 0.5, {year: str(year) for year in years})
    low, high = values.min(initial=0), values.max(initial=0)
    if high - low < 1e-12:
        high = low + 1
    step = _round_step((high - low) / _MOST_STEPS)
    ticks = step * np.arange(math.floor(low / step + 1e-9), math.ceil(high / step - 1e-9) + 1)
    return Axis(ticks[0], ticks[-1], {tick: _label(tick, unit, max(high, -low)) for tick in ticks})


def ratio_axis(values: Floats) -> Axis:
    """Return a logarithmic axis around 1, within 0.001 to 1,000."""
    values = values[values > 0]
    low, high = max(values.min(initial=0.9), 1e-3), min(values.max(initial=1.1), 1e3)
    base = next(base for base in (2.0, 10.0, 100.0) if high / low <= base**4)
    powers = range(math.floor(math.log(low, base)), math.ceil(math.log(high, base)) + 1)
    labelled = 2 if len(powers) > 4 else 1
    ticks = {base**power: "" if power % labelled else wording.number(base**power) for power in powers}
    return Axis(min(ticks), max(ticks), ticks, is_log=True)


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(max(least, 1e-12)))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least * (1 - 1e-9))


def _label(tick: float, unit: str, largest: float) -> str:
    if unit == SHARE:
        return f"{wording.number(100 * tick)}%"
    for least, size, suffix in ((1e9, 1e9, "bn"), (1e6, 1e6, "M"), (1e4, 1e3, "k")):
        if tick and largest >= least:
            return wording.number(tick / size) + suffix
    return wording.number(tick)
