"""The delay rate by maximum likelihood, its limits, and the test of fit."""

import math
from dataclasses import dataclass

import numpy as np
import scipy
from scipy.special import chdtrc, xlogy

from riskpipe.arrays import Floats
from riskpipe.maintenance.circuits.history import InspectionHistory

_LOG_DELAYS = np.linspace(math.log(0.5), math.log(3650), 45)
"""The mean delays that are tried, in days. Dates cannot show a shorter one."""
_DROP_95 = 3.841458820694124 / 2
MIN_FAILURES = 10
"""With fewer, the profile's χ² limits cannot be trusted."""
_MIN_EXPECTED = 5


@dataclass(frozen=True)
class DelayFit:
    """The mean delay 1 / λ in days, with 95% limits. A limit that the data do not set is NaN."""

    days: float
    low: float
    high: float
    failures: int

    def is_identified(self, max_ratio: float) -> bool:
        return self.failures >= MIN_FAILURES and self.high <= max_ratio * self.low


@dataclass(frozen=True)
class FitTest:
    chi_square: float = math.nan
    degrees_of_freedom: int | None = None
    p_value: float = math.nan


def profile_log_likelihood(history: InspectionHistory, delay_rate: float) -> Floats:
    """Return each cohort's Poisson-process log-likelihood, up to a constant.

    Each component's defect rate is at its best value, n / ∫ u dt, which leaves Σ log u(t) - Σ n log ∫ u dt.
    So λ is judged by when failures come, and not by how many a component has.
    """
    at_failures, exposure = history.rates(delay_rate)
    cohort = history.cohort[history.failure_stretch]
    timing = np.bincount(cohort, np.log(np.maximum(at_failures, 1e-300)), history.cohorts)
    return timing - xlogy(history.failures, exposure).sum(axis=1)


def fit_delays(history: InspectionHistory) -> list[DelayFit]:
    """Fit each cohort's delay. A circuit enters a cohort with the defects that its rates would have left.

    It maximises `profile_log_likelihood` over mean delays 1 / λ from half a day to ten years. The 95% limits
    are the delays at which it lies χ²(1) / 2 = 1.92 below the top. The result has one entry per cohort, in
    days.
    """
    profiles = np.array([profile_log_likelihood(history, math.exp(-delay)) for delay in _LOG_DELAYS])
    fine = np.linspace(_LOG_DELAYS[0], _LOG_DELAYS[-1], 9001)
    counts = history.failures[:, history.dated].sum(axis=1)
    fits = []
    for profile, count in zip(
        scipy.interpolate.CubicSpline(_LOG_DELAYS, profiles)(fine).T, counts, strict=True
    ):
        plausible = np.flatnonzero(profile >= profile.max() - _DROP_95)
        low = math.exp(fine[plausible[0]]) if plausible[0] > 0 else math.nan
        high = math.exp(fine[plausible[-1]]) if plausible[-1] < len(fine) - 1 else math.nan
        fits.append(DelayFit(math.exp(fine[profile.argmax()]), low, high, int(count)))
    return fits


def chi_square_test(
    history: InspectionHistory, cohort: int, delay_rate: float, defect_rates: Floats, fitted: int
) -> FitTest:
    """Compare failures with the model by time since the last inspection, in classes that expect 5 or more.

    `defect_rates` is α by component. `fitted` counts the parameters, of α and λ, that came from these data.
    """
    counted = (history.cohort == cohort) & history.dated[history.component]
    if not counted.any():
        return FitTest()
    since, at = history.stretches.days_since_inspection, history.failure_stretch
    failure_days = (since[at] + history.failure_offset)[counted[at]]
    since, length = since[counted], history.stretches.length[counted]
    weight, deficit = defect_rates[history.component[counted]], 1 - history.start_rates(delay_rate)[counted]

    def expected_within(days: float) -> float:
        span = np.clip(days - since, 0, length)
        return float(weight @ (span + deficit * np.expm1(-delay_rate * span) / delay_rate))

    edges = np.unique(np.ceil(np.geomspace(1, max((since + length).max(), 1), 50)))
    cumulative = np.array([expected_within(edge) for edge in edges])
    least = max(_MIN_EXPECTED, cumulative[-1] / 12)
    closing, before = [], 0.0
    for position, total in enumerate(cumulative):
        if total - before >= least and cumulative[-1] - total >= _MIN_EXPECTED:
            closing.append(position)
            before = total
    expected = np.diff([0, *cumulative[closing], cumulative[-1]])
    if len(expected) <= fitted or cumulative[-1] < _MIN_EXPECTED:
        return FitTest()
    observed = np.bincount(np.searchsorted(edges[closing], failure_days), minlength=len(expected))
    statistic, freedom = float(((observed - expected) ** 2 / expected).sum()), len(expected) - fitted
    return FitTest(statistic, freedom, float(chdtrc(freedom, statistic)))
