"""Each cohort's delay, defect rate and component shares, from its history and what the user gives."""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from riskpipe.arrays import Floats
from riskpipe.maintenance.circuits.fit import DelayFit, FitTest, chi_square_test, fit_delays
from riskpipe.maintenance.circuits.history import InspectionHistory

FITTED, GIVEN, NOT_IDENTIFIED = "fitted", "given", "not identified"
TOTALS = ["failures_before", "failures_after", "cost_before", "cost_after"]
_UNSEEN = 0.5
"""Jeffreys' half a failure: what is counted where none was seen."""


@dataclass(frozen=True)
class Delay:
    basis: str
    rate: float | None
    """λ; None if it is not identified."""
    low_days: float = math.nan
    high_days: float = math.nan

    def columns(self, test: FitTest) -> dict[str, Any]:
        return {
            "basis": self.basis,
            "delay_days": 1 / self.rate if self.rate else math.nan,
            "delay_days_low": self.low_days,
            "delay_days_high": self.high_days,
            **asdict(test),
        }


@dataclass(frozen=True)
class CohortModel:
    delay: Delay
    per_day: float
    """Defects per circuit-day; failures where the delay is not identified."""
    shares: Floats
    test: FitTest


def choose_delays(history: InspectionHistory, given: Sequence[float | None], max_ratio: float) -> list[Delay]:
    fits = [None] * len(given) if all(given) else fit_delays(history)
    return [_delay(rate, fit, max_ratio) for rate, fit in zip(given, fits, strict=True)]


def _delay(given: float | None, fit: DelayFit | None, max_ratio: float) -> Delay:
    if given or fit is None:
        return Delay(GIVEN, given)
    if fit.is_identified(max_ratio):
        return Delay(FITTED, 1 / fit.days, fit.low, fit.high)
    return Delay(NOT_IDENTIFIED, None, fit.low, fit.high)


def exposures(history: InspectionHistory, delays: Sequence[Delay]) -> Floats:
    """Return the expected failures per unit of each cohort's rate, by cohort and component."""
    days = history.totals(history.stretches.length)
    return np.array(
        [history.rates(delay.rate)[1][row] if delay.rate else days[row] for row, delay in enumerate(delays)]
    )


def shrunk_shares(failures: Floats, exposure: Floats, prior_failures: float) -> Floats:
    """Return each component's share of each cohort's defects: (n w + k pooled) / (n + k).

    w is the share of the failures once each component's are divided by its exposure, since one that is
    inspected more often shows fewer of its defects. Where all are inspected alike, it is the plain share.
    """
    counts = failures.sum(axis=1, keepdims=True)
    rates = np.divide(failures, exposure, out=np.zeros(failures.shape), where=failures > 0)
    weighted = np.divide(counts * rates, rates.sum(axis=1, keepdims=True), out=rates, where=counts > 0)
    pooled = (weighted.sum(axis=0) + _UNSEEN) / (counts.sum() + _UNSEEN * failures.shape[1])
    prior = np.where(counts > 0, prior_failures, 1)
    return (weighted + prior * pooled) / (counts + prior)


def model_cohort(
    history: InspectionHistory,
    cohort: int,
    delay: Delay,
    exposure: Floats,
    shares: Floats,
    *,
    failures: float,
    given_per_day: float | None,
) -> CohortModel:
    """`failures` also counts those of no known component, which tell how many but not when."""
    weight = float(shares @ exposure)
    per_day = given_per_day
    if per_day is None:
        per_day = max(failures, _UNSEEN) / weight if weight > 0 else math.nan
    test, timed = FitTest(), history.failures[cohort]
    if delay.rate and weight > 0:
        if given_per_day is None:
            rates = np.divide(timed, exposure, out=np.zeros(len(timed)), where=timed > 0)
        else:
            rates = given_per_day * shares * (timed.sum() / failures if failures else 1)
        fitted = (given_per_day is None) + (delay.basis == FITTED)
        test = chi_square_test(history, cohort, delay.rate, rates, fitted)
    return CohortModel(delay, per_day, shares, test)
