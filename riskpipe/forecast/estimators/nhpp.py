"""The power-law Poisson process with delayed entry and a gamma frailty (Lawless 1987).

A unit is expected to fail z · exp(offset + xβ) · (age / reference age)^shape times by a given age. The
frailty z has mean 1 and shape k; integrating it out leaves a negative binomial term for each unit.
"""

from dataclasses import dataclass

import numpy as np

from riskpipe.arrays import Floats
from riskpipe.forecast.estimators.newton import Maximum, Prior, maximise


@dataclass(frozen=True)
class Windows:
    """One row per unit: the ages (entry, exit] in which its failures were recorded."""

    entry: Floats
    exit: Floats
    failures: Floats
    log_age_total: float
    """The sum of log age over all the failures, which is all that the likelihood needs of their times."""


@dataclass(frozen=True)
class PowerLaw:
    """A fit. Its parameters are β, then log shape if `ageing`, then log k if `frailty`."""

    maximum: Maximum
    reference_age: float
    ageing: bool
    frailty: bool

    @property
    def coefficients(self) -> Floats:
        return self.maximum.estimate[: len(self.maximum.estimate) - self.ageing - self.frailty]

    @property
    def shape(self) -> float:
        return float(np.exp(self.maximum.estimate[len(self.coefficients)])) if self.ageing else 1.0

    @property
    def scale(self) -> float:
        """The age at the first expected failure, where the first column is 1 and all else is 0."""
        return self.reference_age * float(np.exp(-self.coefficients[0] / self.shape))

    @property
    def frailty_shape(self) -> float:
        return float(np.exp(self.maximum.estimate[-1])) if self.frailty else np.inf

    def growth(self, entry: Floats, exit: Floats) -> Floats:
        """Expected failures between two ages, for exp(offset + xβ) = 1."""
        return (exit / self.reference_age) ** self.shape - (entry / self.reference_age) ** self.shape

    def growth_slope(self, entry: Floats, exit: Floats) -> Floats:
        """The derivative of `growth` by log shape."""
        early, late = (self.shape * _log_ratio(age, self.reference_age) for age in (entry, exit))
        return np.exp(late) * late - np.exp(early) * early


def fit_power_law(
    windows: Windows,
    design: Floats,
    offset: Floats | float = 0.0,
    *,
    ageing: bool = True,
    frailty: bool = False,
    prior: Prior | None = None,
    start: Floats | None = None,
) -> PowerLaw:
    """Fit by maximum likelihood. The design's first column is 1; without `ageing` the shape is 1."""
    reference_age = float(windows.exit.mean())
    likelihood = _Likelihood(windows, design, offset, reference_age, ageing, frailty)
    if start is None:
        start = np.zeros(design.shape[1] + ageing + frailty)
        exposure = (np.exp(offset) * (windows.exit - windows.entry)).sum() / reference_age
        start[0] = np.log(windows.failures.sum() / exposure)
    return PowerLaw(maximise(likelihood, start, prior), reference_age, ageing, frailty)


def _log_ratio(age: Floats, reference_age: float) -> Floats:
    return np.log(np.maximum(age / reference_age, 1e-100))


class _Likelihood:
    def __init__(
        self,
        windows: Windows,
        design: Floats,
        offset: Floats | float,
        reference_age: float,
        ageing: bool,
        frailty: bool,
    ) -> None:
        self.design, self.offset, self.ageing, self.frailty = design, offset, ageing, frailty
        self.failures = windows.failures
        self.early = _log_ratio(windows.entry, reference_age)
        self.late = _log_ratio(windows.exit, reference_age)
        self.total = windows.failures.sum()
        self.design_total = windows.failures @ design
        self.log_age_total = windows.log_age_total - self.total * np.log(reference_age)
        self.constant = (windows.failures * offset).sum() - windows.log_age_total
        # Entry j counts the units with more than j failures: Γ(k + n) / Γ(k) is a product over j < n.
        self.beyond = len(design) - np.cumsum(np.bincount(windows.failures.astype(np.int64)))

    def __call__(self, parameters: Floats) -> tuple[float, Floats, Floats]:
        design, failures, p = self.design, self.failures, self.design.shape[1]
        shape = np.exp(parameters[p]) if self.ageing else 1.0
        rate = np.exp(design @ parameters[:p] + self.offset)
        early, late = shape * self.early, shape * self.late
        before, after = rate * np.exp(early), rate * np.exp(late)
        expected = after - before
        value = self.constant + self.design_total @ parameters[:p]
        value += self.total * np.log(shape) + shape * self.log_age_total
        gradient, information = np.zeros(len(parameters)), np.zeros((len(parameters), len(parameters)))

        if self.frailty:
            k = np.exp(parameters[-1])
            inverse = 1 / (k + expected)
            posterior, damping = (k + failures) * inverse, k * inverse
            log_terms, excess = np.log1p(expected / k), (expected - failures) * inverse
            steps = np.arange(len(self.beyond))
            value += self.beyond @ np.log1p(steps / k) - (k + failures) @ log_terms
            gradient[-1] = k * (self.beyond @ (1 / (k + steps)) - log_terms.sum() + excess.sum())
            bend = expected @ inverse / k - self.beyond @ (k + steps) ** -2.0 - excess @ inverse
            information[-1, -1] = -gradient[-1] - k**2 * bend
            information[:p, -1] = (damping * excess * expected) @ design
        else:
            posterior = damping = 1.0
            value -= expected.sum()

        gradient[:p] = self.design_total - (posterior * expected) @ design
        weighted = design * np.sqrt(posterior * damping * expected)[:, None]
        information[:p, :p] = weighted.T @ weighted
        if self.ageing:
            after, before = after * late, before * early
            slope = after - before
            gradient[p] = self.total + shape * self.log_age_total - (posterior * slope).sum()
            information[:p, p] = (posterior * damping * slope) @ design
            information[p, p] = (posterior * (slope + after * late - before * early)).sum()
            information[p, p] -= shape * self.log_age_total
            if self.frailty:
                information[p, p] -= (posterior * inverse) @ slope**2
                information[p, -1] = (damping * excess) @ slope
        return float(value), gradient, np.triu(information) + np.triu(information, 1).T
