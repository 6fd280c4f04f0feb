"""How covariates become the columns of a regression, whatever their gaps, outliers and rare classes."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.forecast.estimators.newton import Prior

LENGTH = "length"
INSTALL_YEAR = "install_year"
UNKNOWN = "unknown"
LEAST_CABLES = 20
LEAST_FAILURES = 5
STUB_FAILURE_SHARE = 0.02
"""Below the length under which this share of the failures lie, failures are in proportion to length. The log
says next to nothing of such stubs, and an exponent under 1 would give them any rate per metre."""
MOST_CLASSES = 15
CLASS_DEVIATION = 1.5
"""Of the prior on each class's log rate, about the mean of the classes."""
NUMBER_DEVIATION = 1.0
"""Of the prior on the change in log rate over one standard deviation of a number."""
_LOGARITHMS = {LENGTH: 0.0} | dict.fromkeys(
    ("customers", "annual_kwh", "earlier_outages", "repair_pieces", "renewed_pieces", "joints"), 1.0
)
"""Covariates that enter as the logarithm of their value plus this."""


@dataclass(frozen=True)
class Number:
    """A numeric covariate: one standardised column, and one that marks gaps if there are enough of them."""

    name: str
    centre: float
    spread: float
    limits: tuple[float, float]
    marks_gaps: bool

    @classmethod
    def learn(cls, values: pd.Series, failures: Floats) -> Self | None:
        numbers = _transformed(values)
        known = numbers[np.isfinite(numbers)]
        if not len(known) or np.ptp(known) <= 1e-9 * np.abs(known).max():
            return None
        # A value far outside the rest, such as a placeholder, would otherwise set the slope or the forecast.
        low, high = np.quantile(known, [0.01, 0.99])
        reach = high - low if high > low else np.inf
        limits = max(low - reach, known.min()), min(high + reach, known.max())
        if values.name == LENGTH and failures.any():
            some = failures > 0
            shortest = np.quantile(
                numbers[some], STUB_FAILURE_SHARE, weights=failures[some], method="inverted_cdf"
            )
            limits = (shortest if shortest < known.max() else known.min(), np.inf)
        known = known.clip(*limits)
        spread = max(known.std(), np.ptp(known) / 10)
        return cls(str(values.name), known.mean(), spread, limits, len(numbers) - len(known) >= LEAST_CABLES)

    @property
    def step(self) -> float:
        """The round change in the value for which its effect is reported."""
        return float(np.log(2) if self.name in _LOGARITHMS else 10 ** np.round(np.log10(self.spread)))

    @property
    def terms(self) -> list[tuple[str, float]]:
        """Each column's name, and the factor that turns its coefficient into the reported effect."""
        per = "doubling" if self.name in _LOGARITHMS else f"{self.step:g}"
        return [(f"{self.name}, per {per}", self.step / self.spread)] + self.marks_gaps * [
            (f"{self.name} missing", 1.0)
        ]

    @property
    def is_value(self) -> list[bool]:
        """Which columns stand for a value and not for a gap."""
        return [True] + self.marks_gaps * [False]

    @property
    def prior(self) -> tuple[Floats, Floats]:
        """Failures are expected to grow in proportion to length; other effects to be moderate."""
        mean = [self.spread if self.name == LENGTH else 0.0] + self.marks_gaps * [0.0]
        deviation = self.spread / 2 if self.name == LENGTH else NUMBER_DEVIATION
        return np.array(mean), np.diag([deviation**-2] + self.marks_gaps * [CLASS_DEVIATION**-2])

    def columns(self, values: pd.Series) -> list[Floats]:
        numbers = _transformed(values)
        gaps = ~np.isfinite(numbers)
        # The Cox baseline offsets install year at every age.
        numbers = numbers if self.name == INSTALL_YEAR else numbers.clip(*self.limits)
        standard = np.where(gaps, 0, (numbers - self.centre) / self.spread)
        return [standard, gaps.astype(float)] if self.marks_gaps else [standard]


def _transformed(values: pd.Series) -> Floats:
    numbers = values.to_numpy(float)
    shift = _LOGARITHMS.get(str(values.name))
    return numbers if shift is None else np.log(np.maximum(numbers + shift, shift or 1e-5))


@dataclass(frozen=True)
class Classes:
    """A text covariate: one column for each class but the reference, which has the most failures."""

    name: str
    labels: list[str]
    """The reference first; last, if there are rare classes, their pool."""
    positions: Ints
    """Of each category's label."""
    pooled: list[str]

    @classmethod
    def learn(cls, values: pd.Series, failures: Floats, own_classes: Collection[str]) -> Self | None:
        names, codes = values.array.categories, values.array.codes
        cables, failed = np.bincount(codes, minlength=len(names)), np.bincount(codes, failures, len(names))
        order = np.lexsort((-cables, -failed))
        common = order[((cables >= LEAST_CABLES) | (failed >= LEAST_FAILURES))[order]][:MOST_CLASSES]
        favoured = np.flatnonzero(names.isin(own_classes) & (cables > 0))
        kept = np.r_[common, np.setdiff1d(favoured, common)]
        rare = np.setdiff1d(np.flatnonzero(cables), kept)
        labels = [*names[kept], *(["rare classes"] if len(rare) else [])]
        # A class that the fit never met goes with the rare ones, or else with the reference.
        positions = np.full(len(names), len(kept) if len(rare) else 0)
        positions[kept] = np.arange(len(kept))
        return cls(str(values.name), labels, positions, list(names[rare])) if len(labels) > 1 else None

    @property
    def terms(self) -> list[tuple[str, float]]:
        return [(f"{self.name}: {label} against {self.labels[0]}", 1.0) for label in self.labels[1:]]

    @property
    def is_value(self) -> list[bool]:
        return [label != UNKNOWN for label in self.labels[1:]]

    @property
    def prior(self) -> tuple[Floats, Floats]:
        contrasts = len(self.labels) - 1
        return np.zeros(contrasts), (np.eye(contrasts) - 1 / len(self.labels)) / CLASS_DEVIATION**2

    def columns(self, values: pd.Series) -> list[Floats]:
        position = self.positions[values.array.codes]
        return [(position == label).astype(float) for label in range(1, len(self.labels))]


@dataclass(frozen=True)
class Design:
    covariates: dict[str, Number | Classes]
    left_out: dict[str, str]
    """Each candidate that is not among them, with the reason."""

    @classmethod
    def learn(cls, frame: pd.DataFrame, failures: Floats, new_materials: Collection[str] = ()) -> Self:
        """Learn from the rows to be fitted. Text columns are categorical, with a class for unknown values."""
        found = {
            name: Classes.learn(values, failures, new_materials if name == "material" else ())
            if isinstance(values.dtype, pd.CategoricalDtype)
            else Number.learn(values, failures)
            for name, values in frame.items()
        }
        return cls(
            {name: covariate for name, covariate in found.items() if covariate},
            {name: "constant or unknown" for name, covariate in found.items() if not covariate},
        )

    def without(self, names: Collection[str], reason: str) -> Self:
        kept = {name: covariate for name, covariate in self.covariates.items() if name not in names}
        dropped = {name: reason for name in self.covariates if name in names}
        return replace(self, covariates=kept, left_out=self.left_out | dropped)

    def without_gap_marks(self, names: Collection[str]) -> Self:
        """For values that only removed cables lack, where a gap would give away how the cable ended."""
        changed = {
            name: replace(covariate, marks_gaps=False)
            for name, covariate in self.covariates.items()
            if name in names and isinstance(covariate, Number)
        }
        return replace(self, covariates=self.covariates | changed)

    def within(self, columns: float) -> Self:
        """Keep covariates, in their order, while they fit in so many columns."""
        excess = []
        for name, covariate in self.covariates.items():
            if len(covariate.terms) <= columns:
                columns -= len(covariate.terms)
            else:
                excess.append(name)
        return self.without(excess, "too few failures")

    @cached_property
    def owners(self) -> list[str]:
        """The covariate of each column."""
        return [name for name, covariate in self.covariates.items() for _ in covariate.terms]

    def columns_of(self, names: Collection[str]) -> Bools:
        return np.array([owner in names for owner in self.owners], bool)

    def matrix(self, frame: pd.DataFrame, intercept: bool = False) -> Floats:
        columns = [np.ones(len(frame))] if intercept else []
        columns += [
            column for name, known in self.covariates.items() for column in known.columns(frame[name])
        ]
        return np.array(columns).reshape(len(columns), len(frame)).T

    def offset(self, frame: pd.DataFrame) -> Floats:
        """The part of the log rate that is in proportion to length: all, or that below the stub length."""
        log_length, known = _transformed(frame[LENGTH]), self.covariates.get(LENGTH)
        return np.minimum(log_length - known.limits[0], 0) if isinstance(known, Number) else log_length

    def effects(
        self, frame: pd.DataFrame, coefficients: Floats, only: Collection[str] = ()
    ) -> dict[str, Floats]:
        """Each covariate's part of the log rate, or that of `only` some."""
        return {
            name: coefficients[self.columns_of([name])] @ np.array(covariate.columns(frame[name]))
            for name, covariate in self.covariates.items()
            if name in only or not only
        }

    def prior(self) -> Prior:
        count = len(self.owners)
        mean, precision = np.zeros(count), np.zeros((count, count))
        for name, covariate in self.covariates.items():
            own = self.columns_of([name])
            mean[own], precision[np.ix_(own, own)] = covariate.prior
        return Prior(mean, precision)
