"""Kaplan-Meier curves and the log-rank test, with delayed entry."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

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
    at_risk = sets.at_risk(np.ones(len(sets.last)))
    with np.errstate(divide="ignore", invalid="ignore"):  # all that are at risk may fail
        log_survival = np.cumsum(np.log(at_risk - sets.ties) - np.log(at_risk))
        greenwood = np.cumsum(sets.ties / (at_risk * (at_risk - sets.ties)))
        reach = ndtri(0.975) * np.sqrt(greenwood) / -log_survival
        curves = np.exp(log_survival[:, None] * np.exp(np.outer(reach, [0, 1, -1])))
    return KaplanMeier(sets.ages, np.nan_to_num(curves))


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
