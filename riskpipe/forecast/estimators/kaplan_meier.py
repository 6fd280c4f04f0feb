"""Kaplan-Meier curves and the log-rank test, with delayed entry."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats, Ints
from riskpipe.forecast.estimators.risk_sets import RiskSets


@dataclass(frozen=True)
class KaplanMeier:
    ages: Floats
    survival: Floats
    """One row per age: the estimate, and its lower and upper 95% log-log limits."""

    def at(self, ages: Floats) -> Floats:
        return np.vstack([np.ones(3), self.survival])[np.searchsorted(self.ages, ages, side="right")]

    def median(self) -> Floats:
        """The first age at which the estimate, and each limit, reaches one half; NaN if it never does."""
        reached = self.survival <= 0.5 + 1e-12
        return np.where(reached.any(axis=0), self.ages[reached.argmax(axis=0)], np.nan)


def kaplan_meier(sets: RiskSets) -> KaplanMeier:
    if not len(sets.ages):
        return KaplanMeier(np.zeros(1), np.ones((1, 3)))
    from lifelines import KaplanMeierFitter  # takes a second or two, which other commands need not pay

    # lifelines refuses data in which, at some age, nobody is at risk. So it gets positions among the failure
    # ages for its times: that closes such gaps, and changes no risk set.
    failed = np.isin(np.arange(len(sets.last)), sets.failures)
    rows = sets.first < sets.last
    fit = KaplanMeierFitter().fit(sets.last[rows], failed[rows], entry=sets.first[rows])
    curves = pd.concat([fit.survival_function_, fit.confidence_interval_], axis=1).iloc[1:].to_numpy(float)
    return KaplanMeier(sets.ages, np.where(curves[:, :1] > 0, curves, 0))


def log_rank(sets: RiskSets, group: Ints) -> tuple[float, int]:
    """Return χ² and its degrees of freedom, for the hypothesis that all groups share one hazard."""
    members = [(group == code).astype(float) for code in np.unique(group)]
    at_risk = np.column_stack([sets.at_risk(member) for member in members])
    total = at_risk.sum(axis=1)
    share = at_risk / total[:, None]
    excess = np.array([member[sets.failures].sum() for member in members]) - sets.ties @ share
    weight = sets.ties * (total - sets.ties) / np.maximum(total - 1, 1)
    variance = np.diag(weight @ share) - (share.T * weight) @ share
    values, axes = np.linalg.eigh(variance)
    informative = values > 1e-9
    return float(((excess @ axes)[informative] ** 2 / values[informative]).sum()), int(informative.sum())
