"""Plausible truths behind a forecast, from the published `cable_curves` and `age_curves` alone.

The truth differs from the forecast by a factor of each cable's own (gamma, from `own_cv`) and by factors that
cables share (log-normal): the fleet's level, each ageing class's level and age curve, and a drift by calendar
year. Every factor has mean 1. A column that an older folder lacks stands for no doubt.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats, Ints
from riskpipe.forecast.curves import FailureCurves

_ERRORS = ("level_sd", "own_shape_error", "shared_shape_error")


@dataclass(frozen=True)
class SharedDraws:
    """In draw d, a cable on curve c at age a in plan year t fails `by_age[d, c, a] * by_year(n)[d, t]` times
    as often as forecast, apart from its own frailty."""

    by_age: Floats
    """Factors on `FailureCurves.baselines`: (draws, curves, ages)."""
    drift: Floats
    """The change in the log of every rate per calendar year: (draws,)."""
    drift_sd: float

    def by_year(self, years: int) -> Floats:
        """Factors for each coming year: (draws, years)."""
        ahead = np.arange(years)
        return np.exp(self.drift[:, None] * ahead - (self.drift_sd * ahead) ** 2 / 2)

    def totals(self, curve: Ints, age: Ints, amounts: Floats, wait: int = 0) -> Floats:
        """Each draw's sum of `amounts` that are in proportion to failures: (cables, coming years).

        `age` has the same shape, and `curve` one value for each cable. The first of the years is `wait`
        years after the forecast's first.
        """
        draws, curves, ages = self.by_age.shape
        years = amounts.shape[1]
        cell = (curve[:, None] * ages + np.clip(age, 0, ages - 1)) * years + np.arange(years)
        summed = np.bincount(cell.ravel(), amounts.ravel(), curves * ages * years).reshape(-1, years)
        return (self.by_age.reshape(draws, -1) @ summed * self.by_year(wait + years)[:, wait:]).sum(axis=1)


class _SharedErrors:
    """The standard errors of what cables have in common, by curve and age."""

    def __init__(self, tables: Mapping[str, pd.DataFrame]) -> None:
        curves = tables["age_curves"].sort_values(["curve", "age_years"])
        curves = curves.reindex(columns=["curve", "ageing_class", "drift_sd", *_ERRORS])
        shape = (curves["curve"].nunique(), -1)
        self._errors = [curves[name].astype(float).fillna(0).to_numpy().reshape(shape) for name in _ERRORS]
        # The old and the new cables of one class err together.
        classes = curves["ageing_class"].to_numpy().reshape(shape)[:, 0]
        self._kind = pd.factorize(classes, use_na_sentinel=False)[0]
        self._fleet_sd = float(tables["cable_curves"]["shared_sd"].iloc[0])
        self._drift_sd = float(curves["drift_sd"].astype(float).fillna(0).iloc[0])
        self._key = (np.array(self._errors).tobytes(), self._kind.tobytes(), self._fleet_sd, self._drift_sd)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _SharedErrors) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    def draw(self, count: int, seed: int) -> SharedDraws:
        random, (level, own, shared) = np.random.default_rng(seed), self._errors
        of_fleet, of_shape, of_drift = random.standard_normal((3, count, 1, 1))
        of_level, of_own_shape = random.standard_normal((2, count, len(self._kind), 1))[:, :, self._kind]
        logs = self._fleet_sd * of_fleet + shared * of_shape + level * of_level + own * of_own_shape
        variance = self._fleet_sd**2 + shared**2 + level**2 + own**2
        return SharedDraws(np.exp(logs - variance / 2), self._drift_sd * of_drift.ravel(), self._drift_sd)


def draw_shared(tables: Mapping[str, pd.DataFrame], count: int, seed: int) -> SharedDraws:
    """Draw what cables have in common. The cost does not grow with the number of cables."""
    return _kept_draws(_SharedErrors(tables), count, seed)


@lru_cache(1)
def _kept_draws(errors: _SharedErrors, count: int, seed: int) -> SharedDraws:
    """The plan's limits, the outlook and the checks of the evidence all ask for the same draws."""
    draws = errors.draw(count, seed)
    draws.by_age.flags.writeable = draws.drift.flags.writeable = False
    return draws


def draw_curves(tables: Mapping[str, pd.DataFrame], seed: int) -> FailureCurves:
    """Return one plausible truth for each cable. Of replacements nothing is known one by one.

    Curves have no calendar, so the drift is laid along age; a replacement's counts from its first year.
    """
    return next(draw_many_curves(tables, [seed]))


def draw_many_curves(tables: Mapping[str, pd.DataFrame], seeds: Iterable[int]) -> Iterator[FailureCurves]:
    """Yield `draw_curves` for each seed, reading the tables only once."""
    cables, errors = tables["cable_curves"], _SharedErrors(tables)
    curves = FailureCurves.from_tables(cables, tables["age_curves"])
    variance = np.maximum(cables["own_cv"].to_numpy(float) ** 2, 1e-12)
    for seed in seeds:
        shared, own = errors.draw(1, seed), np.random.default_rng([seed, 1]).gamma(1 / variance, variance)
        drift = np.exp(shared.drift[0] * np.arange(curves.baselines.shape[1]))
        yield replace(
            curves,
            baselines=curves.baselines * shared.by_age[0] * drift,
            level=curves.level * own / drift[np.clip(curves.age, 0, len(drift) - 1)],
        )
