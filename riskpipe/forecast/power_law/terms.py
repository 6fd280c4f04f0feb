"""What the log rate owes to age, vintage and calendar year.

    (shape + class shape - 1) · log age + vintage(year laid) + level(year) + weather(year)

Only the common shape is always there. Each other term is a group of small effects, which the fit uses only if
the data speak for it. Vintage and level are random walks, so neighbouring years are held alike.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag

from riskpipe.arrays import Floats, Ints
from riskpipe.forecast.failure_log import FailureLog
from riskpipe.forecast.power_law.exposure import Exposure
from riskpipe.indexing import sums

SHAPE, CLASS_SHAPE, WEATHER = "shape", "shape by class", "hard and mild years"
LEVEL, CLASS_LEVEL = "level by year", "level by year and class"
VINTAGE, CLASS_VINTAGE = "vintage", "vintage by class"
RANGES = {
    WEATHER: (0.05, 0.5),
    LEVEL: (0.02, 0.3),
    CLASS_SHAPE: (0.2, 1.5),
    CLASS_VINTAGE: (0.03, 0.3),
    CLASS_LEVEL: (0.02, 0.2),
    VINTAGE: (0.03, 0.3),
}
"""The deviations that each group may have; for a random walk, of one year's step in the log rate."""
VINTAGE_SLOPE_SHARE = 0.25
"""Later vintages that are steadily better look just like ageing with a falling level. The first reading would
carry a few mild years on for ever, so the vintages' walk keeps only this share of its slope."""
LEAST_AGE_YEARS = 0.25
LEVEL_STEP_YEARS, VINTAGE_STEP_YEARS, MOST_VINTAGE_STEPS = 4, 8, 16


@dataclass(frozen=True)
class TimeTerms:
    """Columns: the common shape, each class's shape, the years, and each class's levels and vintages."""

    reference_age: float
    class_age: Floats
    """The age about which each class's own shape turns: that at which it typically fails."""
    level_knots: Floats
    vintage_knots: Floats
    year_weight: Floats
    """The failures of each year of the log."""
    year_length: Floats
    vintage_weight: Floats
    """Each class's failures about each vintage knot."""

    @classmethod
    def of(cls, log: FailureLog, exposure: Exposure, classes: int) -> Self:
        history, years = log.history, log.years
        km = exposure.by_slot(history.length_km) * exposure.slot_years
        failures = exposure.by_slot(log.by_length) * exposure.slot_years
        failures /= exposure.by_cohort(exposure.slot_years)[exposure.slot_cohort]
        weight = failures + km / km.sum()
        kind, log_age = exposure.ageing_class[exposure.slot_cohort], _log_age(exposure.slot_age)
        typical = weight @ log_age / weight.sum()
        own = (sums(kind, weight * log_age, classes) + 1e-9 * typical) / (sums(kind, weight, classes) + 1e-9)
        last = np.floor(exposure.laid.max())
        steps = min(int(np.ceil((last - exposure.laid.min()) / VINTAGE_STEP_YEARS)), MOST_VINTAGE_STEPS)
        vintages = last - VINTAGE_STEP_YEARS * np.arange(max(steps, 1), -1, -1.0)
        steps = max(int(np.ceil((len(years) - 1) / LEVEL_STEP_YEARS)), 1)
        levels = len(years) - 1 - LEVEL_STEP_YEARS * np.arange(steps, -1, -1.0)
        knot = np.rint(np.interp(exposure.laid, vintages, np.arange(len(vintages)))).astype(np.int64)
        about = sums(kind * len(vintages) + knot[exposure.slot_cohort], weight, classes * len(vintages))
        return cls(
            float(np.exp(typical)),
            np.exp(own),
            levels,
            vintages,
            sums(exposure.slot_year, weight, len(years)) + 1e-9,
            np.minimum(years + 1, history.end) - np.maximum(years, history.start),
            about.reshape(classes, -1) + 1e-9,
        )

    @cached_property
    def _starts(self) -> Ints:
        classes = len(self.class_age)
        sizes = [1, classes, len(self.year_weight), classes * len(self.level_knots), self.vintage_weight.size]
        return np.r_[0, np.cumsum(sizes)]

    def columns(self, kind: Ints, laid: Floats, year: Ints, age: Floats) -> sparse.csr_array:
        """One row for each class, year laid, year of the log and age."""
        _, shapes, years, levels, vintages, size = self._starts
        entries = [
            (np.zeros_like(kind), _log_age(age) - np.log(self.reference_age)),
            (shapes + kind, _log_age(age) - np.log(self.class_age[kind])),
            (years + year, np.ones(len(kind))),
            *_between(levels + kind * len(self.level_knots), self.level_knots, year),
            *_between(vintages + kind * len(self.vintage_knots), self.vintage_knots, laid),
        ]
        column, value = (np.column_stack(part).ravel() for part in zip(*entries, strict=True))
        return sparse.csr_array((value, column, len(entries) * np.arange(len(kind) + 1)), (len(kind), size))

    @cached_property
    def bases(self) -> dict[str, Floats]:
        """By term: what each of its independent effects adds to the coefficient of each column."""
        _, shapes, years, levels, vintages, size = self._starts
        classes, knots = len(self.class_age), len(self.level_knots)
        by_class = [_bends(weight, VINTAGE_STEP_YEARS) for weight in self.vintage_weight]
        blocks = {
            SHAPE: (0, np.ones((1, 1))),
            # A part of a year can be all winter, and says less about the level.
            WEATHER: (years, np.diag(np.maximum(self.year_length, 0.1) ** -0.5)),
            LEVEL: (years, _walk(self.year_weight, 1)),
            VINTAGE: (
                vintages,
                np.tile(_bends(self.vintage_weight.sum(0), VINTAGE_STEP_YEARS), (classes, 1)),
            ),
        }
        if classes > 1:
            blocks |= {
                CLASS_SHAPE: (shapes, np.eye(classes)),
                CLASS_LEVEL: (levels, block_diag(*[_walk(np.ones(knots), LEVEL_STEP_YEARS)] * classes)),
                CLASS_VINTAGE: (vintages, block_diag(*by_class)),
            }
        return {
            name: np.pad(block, ((start, size - start - len(block)), (0, 0)))
            for name in (SHAPE, *RANGES)
            if name in blocks
            for start, block in [blocks[name]]
            if block.size
        }

    def basis(self, names: list[str]) -> Floats:
        return np.hstack([np.zeros((self._starts[-1], 0)), *(self.bases[name] for name in names)])

    def positions(self, names: list[str], first: int) -> dict[str, Ints]:
        """Where the effects of each of these terms stand, if they follow each other from `first` on."""
        ends = first + np.cumsum([0, *(self.bases[name].shape[1] for name in names)])
        return {name: np.arange(ends[i], ends[i + 1]) for i, name in enumerate(names)}


def _log_age(age: Floats) -> Floats:
    return np.log(np.maximum(age, LEAST_AGE_YEARS))


def _between(first: Ints, knots: Floats, value: Floats | Ints) -> list[tuple[Ints, Floats]]:
    """The two knots about each value, with the weights that interpolate between them."""
    place = np.interp(value, knots, np.arange(len(knots)))
    left = np.minimum(place.astype(np.int64), len(knots) - 2)
    return [(first + left, 1 - (place - left)), (first + left + 1, place - left)]


def _walk(weight: Floats, step_years: float) -> Floats:
    """A random walk over knots (rows) by its steps (columns), with a weighted mean of 0."""
    walk = np.tril(np.ones((len(weight), len(weight) - 1)), -1) * np.sqrt(step_years)
    return walk - weight @ walk / weight.sum()


def _bends(weight: Floats, step_years: float) -> Floats:
    """The same with most of its straight line taken out."""
    walk, place = _walk(weight, step_years), np.arange(len(weight))
    line = place - weight @ place / weight.sum()
    return walk - (1 - VINTAGE_SLOPE_SHARE) * np.outer(line, (weight * line) @ walk / (weight @ line**2))
