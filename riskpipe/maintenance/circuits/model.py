"""Failures and cost at a fixed inspection interval (after Christer's delay-time concept).

Defects arise at the rate α a day, and each turns into a failure after an exponential delay with rate λ. An
inspection removes the share β of the defects present. Inspections are T days apart, and have long been.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from riskpipe.arrays import Floats, Ints
from riskpipe.config.maintenance import InspectedComponent

DAYS_PER_YEAR = 365


def relative_failure_rate(
    days_since: ArrayLike, interval: ArrayLike, delay_rate: float, detection: float
) -> Floats:
    """Return v(t) / α = 1 - β exp(-λt) / (1 - (1 - β) exp(-λT)), t days after an inspection."""
    return 1 - _removed(interval, delay_rate, detection) * np.exp(-delay_rate * np.asarray(days_since))


def failing_share(interval: ArrayLike, delay_rate: float, detection: float) -> Floats:
    """Return the share of defects that become failures: the mean of v(t) / α. D(T) is 365 α times this."""
    x = delay_rate * np.asarray(interval)
    return 1 + _removed(interval, delay_rate, detection) * np.expm1(-x) / x


def _removed(interval: ArrayLike, delay_rate: float, detection: float) -> Floats:
    return detection / (detection - (1 - detection) * np.expm1(-delay_rate * np.asarray(interval)))


def yearly_per_circuit(
    component: InspectedComponent,
    intervals: Ints,
    per_circuit_year: float,
    delay_rate: float | None,
    detection: float,
    inspection_cost: float,
) -> tuple[Floats, Floats]:
    """Return a component's yearly failures per circuit at each interval, and the cost with inspections."""
    share = failing_share(intervals, delay_rate, detection) if delay_rate else np.ones(len(intervals))
    failures = per_circuit_year * share
    price = inspection_cost if component.inspection_cost is None else component.inspection_cost
    return failures, failures * component.failure_cost + DAYS_PER_YEAR / intervals * price


def advise_intervals(
    components: Sequence[InspectedComponent],
    per_circuit_year: Floats,
    delay_rate: float | None,
    detection: float,
    inspection_cost: float,
    circuits: int,
) -> pd.DataFrame:
    """Return each component's cheapest whole-day interval, and the yearly totals before and after.

    `per_circuit_year` holds each component's defects. With no delay rate it holds their failures, and today's
    intervals stay, as far as their limits allow: nothing then tells what another interval would do.
    """
    rows = []
    for component, rate in zip(components, per_circuit_year, strict=True):
        today, limit = component.current_interval_days, component.max_interval_days
        days = np.arange(1, max(today, limit) + 1)
        failures, cost = yearly_per_circuit(component, days, rate, delay_rate, detection, inspection_cost)
        best = int(cost[:limit].argmin()) + 1 if delay_rate else min(today, limit)
        rows.append(
            {
                "component": component.name,
                "per_circuit_year": rate,
                "current_interval_days": today,
                "interval_days": best,
                "failures_before": circuits * failures[today - 1],
                "failures_after": circuits * failures[best - 1],
                "cost_before": circuits * cost[today - 1],
                "cost_after": circuits * cost[best - 1],
            }
        )
    return pd.DataFrame(rows)
