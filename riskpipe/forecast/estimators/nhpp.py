"""The power-law Poisson process with delayed entry, on exact failure ages.

A unit is expected to fail exp(offset + xβ) · (age / reference age)^shape times by a given age.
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
class PowerLawFit:
    maximum: Maximum
    """Its parameters are β, then log shape."""
    reference_age: float

    @property
    def coefficients(self) -> Floats:
        return self.maximum.estimate[:-1]

    @property
    def shape(self) -> float:
        return float(np.exp(self.maximum.estimate[-1]))

    @property
    def scale(self) -> float:
        """The age at the first expected failure, where the first column is 1 and all else is 0."""
        return self.reference_age * float(np.exp(-self.coefficients[0] / self.shape))

    def growth(self, entry: Floats, exit: Floats) -> Floats:
        """Expected failures between two ages, for exp(offset + xβ) = 1."""
        return (exit / self.reference_age) ** self.shape - (entry / self.reference_age) ** self.shape


def fit_power_law(
    windows: Windows, design: Floats, offset: Floats | float = 0.0, *, prior: Prior | None = None
) -> PowerLawFit:
    """Fit by maximum likelihood. `design` is (units, columns), and its first column is 1."""
    reference_age, total = float(windows.exit.mean()), windows.failures.sum()
    entry, exit = (np.log(np.maximum(age / reference_age, 1e-100)) for age in (windows.entry, windows.exit))
    design_total, log_ages = windows.failures @ design, windows.log_age_total - total * np.log(reference_age)
    constant = (windows.failures * offset).sum() - windows.log_age_total

    def likelihood(parameters: Floats) -> tuple[float, Floats, Floats]:
        shape, rate = np.exp(parameters[-1]), np.exp(design @ parameters[:-1] + offset)
        early, late = shape * entry, shape * exit
        before, after = rate * np.exp(early), rate * np.exp(late)
        expected, slope = after - before, after * late - before * early
        value = constant + design_total @ parameters[:-1] + total * np.log(shape) + shape * log_ages
        gradient = np.append(design_total - expected @ design, total + shape * log_ages - slope.sum())
        bend, cross = slope.sum() + after @ late**2 - before @ early**2 - shape * log_ages, slope @ design
        information = np.full((len(parameters), len(parameters)), bend)
        information[:-1, :-1] = (design.T * expected) @ design
        information[-1, :-1] = information[:-1, -1] = cross
        return float(value - expected.sum()), gradient, information

    start = np.zeros(design.shape[1] + 1)
    start[0] = np.log(total * reference_age / (np.exp(offset) * (windows.exit - windows.entry)).sum())
    return PowerLawFit(maximise(likelihood, start, prior), reference_age)
