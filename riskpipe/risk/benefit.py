"""What replacing a cable avoids and gains."""

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats
from riskpipe.config.risk import RiskSettings
from riskpipe.forecast.curves import FailureCurves


def avoided_failures(curves: FailureCurves, plan_years: int, settings: RiskSettings) -> Floats:
    """Return the discounted failures avoided by replacing each cable (rows) in each plan year (columns).

    For year y that is the sum, over t from y up to `benefit_years`, of γ^t [old(t) - new(t - y)]. All years
    share that end, so that waiting can only lose benefit on a bad cable, and the worst go first.
    """
    curve_count, age_count = curves.baselines.shape
    years = np.arange(settings.benefit_years)
    starts = np.arange(plan_years)[:, None]
    weight = (years >= starts) / (1 + settings.discount_rate) ** years

    # The sums depend on a cable only through its curve and age, so they are tabulated once.
    each_curve = np.arange(curve_count)[:, None, None]
    old = curves.baseline(each_curve, np.arange(age_count)[:, None] + years) @ weight.T
    new = (curves.baseline(each_curve, years - starts) * weight).sum(axis=2)
    kept = curves.level[:, None] * old[curves.curve, np.clip(curves.age, 0, age_count - 1)]
    avoided = kept - curves.new_level[:, None] * new[curves.new_curve]
    # Where old and new are alike, rounding must not leave a benefit for the plan to buy.
    return np.where(np.abs(avoided) > 1e-9 * kept, avoided, 0)


def discounted_years(plan_years: int, settings: RiskSettings) -> Floats:
    """Return what 1 a year is worth from each plan year y: the sum of γ^t, from y up to `benefit_years`."""
    years = np.arange(settings.benefit_years)
    return (years >= np.arange(plan_years)[:, None]) @ (1 + settings.discount_rate) ** -years.astype(float)


def yearly_gains(cables: pd.DataFrame) -> Floats:
    """Return what each cable costs a year more than its replacement would, apart from failures."""
    if "yearly_gain" not in cables:
        return np.zeros(len(cables))
    return cables["yearly_gain"].to_numpy(float, na_value=0)
