"""Newton's method for the likelihoods of this package."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from riskpipe.arrays import Floats

Objective = Callable[[Floats], tuple[float, Floats, Floats]]
"""Parameters -> log-likelihood, its gradient, and the information (minus its Hessian)."""

MOST_STEPS = 60
LONGEST_STEP = 5.0
TOLERANCE = 1e-10


class NotConvergedError(Exception):
    """The likelihood has no maximum that could be found. Callers fall back to a simpler model."""


@dataclass(frozen=True)
class Prior:
    """A normal prior. It keeps an estimate finite where the data alone would send it to infinity."""

    mean: Floats
    precision: Floats


@dataclass(frozen=True)
class Maximum:
    estimate: Floats
    covariance: Floats
    log_likelihood: float
    """At the estimate, without the prior."""

    @property
    def aic(self) -> float:
        return 2 * len(self.estimate) - 2 * self.log_likelihood


def maximise(objective: Objective, start: Floats, prior: Prior | None = None) -> Maximum:
    """Climb from `start`, halving any step that does not gain, until a further step would gain nothing."""
    prior = prior or Prior(np.zeros(len(start)), np.zeros((len(start), len(start))))
    point, step, best = start, np.zeros(len(start)), -np.inf
    for _ in range(MOST_STEPS):
        trial = point + step
        # A step too far overflows, which shows as a value that is not finite.
        with np.errstate(all="ignore"):
            log_likelihood, gradient, information = objective(trial)
        pull = prior.precision @ (trial - prior.mean)
        value = log_likelihood - float(pull @ (trial - prior.mean)) / 2
        if not (np.isfinite(value) and np.isfinite(information).all() and value >= best - 1e-12 * abs(best)):
            step = step / 2
            continue
        point, best = trial, value
        curvature, axes = np.linalg.eigh(information + prior.precision)
        # Far from the top a curvature may be negative; its size still gives a step uphill.
        covariance = axes / np.maximum(np.abs(curvature), 1e-12) @ axes.T
        step = covariance @ (gradient - pull)
        longest = np.abs(step).max(initial=0)
        if step @ (gradient - pull) < TOLERANCE * max(1, abs(value) / 1e4):
            # On a ridge that rises for ever the gain vanishes but the step does not.
            if (curvature < 1e-9).any() or longest > 0.01:
                break
            return Maximum(point + step, covariance, log_likelihood)
        step = step * min(1, LONGEST_STEP / longest)
    raise NotConvergedError
