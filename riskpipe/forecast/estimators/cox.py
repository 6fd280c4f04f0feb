"""Cox regression on (start, stop] rows, with Efron's ties (Therneau and Grambsch 2000).

lifelines gives the same coefficients, but under delayed entry its baseline, its clustered errors and its
test of proportional hazards are wrong or refused.
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from riskpipe.arrays import Floats, Ints
from riskpipe.forecast.estimators.newton import Maximum, Prior, maximise
from riskpipe.forecast.estimators.risk_sets import RiskSets


class Cox:
    """The partial likelihood of one design. Columns should be of moderate size."""

    def __init__(self, sets: RiskSets, design: Floats) -> None:
        self.sets = sets
        self.centre = design.mean(axis=0)
        self.design = np.subtract(design, self.centre, order="F")
        self.failed = self.design[sets.failures]
        # Efron: the r-th of d tied failures sees the risk set without r / d of each of them.
        rank = np.arange(len(sets.failures)) - (np.cumsum(sets.ties) - sets.ties)[sets.failure_age]
        self.gone = rank / sets.ties[sets.failure_age]

    def fit(self, prior: Prior | None = None, start: Floats | None = None) -> Maximum:
        return maximise(self, np.zeros(self.design.shape[1]) if start is None else start, prior)

    def __call__(self, coefficients: Floats) -> tuple[float, Floats, Floats]:
        ratio, totals, means = self._moments(coefficients)
        value = (self.failed @ coefficients).sum() - np.log(totals).sum()
        return float(value), (self.failed - means).sum(axis=0), self._information(ratio, totals, means)

    def hazard_steps(self, coefficients: Floats, ties: Literal["efron", "breslow"] = "efron") -> Floats:
        """The baseline's step at each of the risk sets' ages, where all columns are 0."""
        ratio = np.exp(self.design @ coefficients)
        totals = self._seen(ratio) if ties == "efron" else self.sets.at_risk(ratio)[self.sets.failure_age]
        return self.sets.per_age(1 / totals) * np.exp(-self.centre @ coefficients)

    def clustered_covariance(self, fit: Maximum, cluster: Ints, prior: Prior | None = None) -> Floats:
        """The sandwich estimate: the rows of one cluster may depend on each other (Lin and Wei 1989)."""
        sets = self.sets
        ratio, totals, means = self._moments(fit.estimate)
        hazard = self._exposed(1 / totals)
        scores = np.empty((cluster.max() + 1, self.design.shape[1]))
        for column, (values, mean) in enumerate(zip(self.design.T, means.T, strict=True)):
            residual = ratio * (self._exposed(mean / totals) - values * hazard)
            residual[sets.failures] += (
                values[sets.failures] - (sets.per_age(mean) / sets.ties)[sets.failure_age]
            )
            scores[:, column] = np.bincount(cluster, residual)
        return fit.covariance @ (scores.T @ scores + (prior.precision if prior else 0)) @ fit.covariance

    def proportionality(self, fit: Maximum, groups: Sequence[Ints]) -> Floats:
        """Score tests (χ²) that the effect of each group of columns does not change linearly with age."""
        ratio, totals, means = self._moments(fit.estimate)
        age = self.sets.ages[self.sets.failure_age]
        age = age - age.mean()
        score = age @ (self.failed - means)
        cross = self._information(ratio, totals, means, age)
        variance = self._information(ratio, totals, means, age**2) - cross @ fit.covariance @ cross
        return np.array([score[g] @ np.linalg.pinv(variance[np.ix_(g, g)]) @ score[g] for g in groups])

    def _seen(self, values: Floats) -> Floats:
        """For each failure, the sum of the rows' values over the risk set as it sees it."""
        sets = self.sets
        tied = sets.per_age(values[sets.failures])
        return sets.at_risk(values)[sets.failure_age] - self.gone * tied[sets.failure_age]

    def _exposed(self, values: Floats) -> Floats:
        """For each row, the sum of the failures' values over the failures that see it."""
        sets = self.sets
        sums = sets.while_at_risk(sets.per_age(values))
        sums[sets.failures] -= sets.per_age(values * self.gone)[sets.failure_age]
        return sums

    def _moments(self, coefficients: Floats) -> tuple[Floats, Floats, Floats]:
        """Each row's hazard ratio, and for each failure its risk set's total and weighted mean columns."""
        ratio = np.exp(self.design @ coefficients)
        totals = self._seen(ratio)
        means = np.empty(self.failed.shape, order="F")
        for column, values in enumerate(self.design.T):
            means[:, column] = self._seen(ratio * values) / totals
        return ratio, totals, means

    def _information(
        self, ratio: Floats, totals: Floats, means: Floats, weight: Floats | float = 1.0
    ) -> Floats:
        """The sum over failures of weight × the covariance of the columns in the risk set."""
        rows = ratio * self._exposed(weight / totals)
        return (self.design.T * rows) @ self.design - (means.T * weight) @ means
