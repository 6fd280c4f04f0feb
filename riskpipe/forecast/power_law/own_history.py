"""What a cable's own failures say about its next ones.

With n failures where μ were expected, its forecast is multiplied by ((k + n) / (k + μ))^γ. Under a lasting
gamma frailty, k is the frailty's shape and γ is 1. But a weakness may pass, faults may trip in bursts, and
the very worst cables seldom stay so bad. So the rule is tried inside the log: at several dates, on the years
that followed. Where another k, a γ under 1, or letting n and μ fade by a factor w a year forecast those years
clearly better, they are used. Whatever they are, a failure never lowers a forecast.
"""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, Self

import numpy as np
import scipy

from riskpipe.arrays import Floats, Ints
from riskpipe.forecast.power_law.model import PowerLaw

FADINGS = (1.0, 0.97, 0.94, 0.9, 0.85, 0.75)
YEARS_AHEAD, MOST_DATES, DATE_STEP_YEARS = 5, 8, 2
LOG_DAMPING_RANGE, POWER_RANGE = (-3.0, 4.0), (0.5, 1.0)
MOST_CABLES = 8000
"""Of those that failed, and as many again of the rest."""
MARGIN, FADING_MARGIN = 1.0, 1.645
"""By how many standard errors a rule must gain. Fading needs more, since it throws evidence away."""


class OwnFailuresRule(NamedTuple):
    damping: float
    """k."""
    fading: float = 1.0
    power: float = 1.0


@dataclass(frozen=True)
class OwnHistory:
    rule: OwnFailuresRule
    factor: Floats
    """By cable: the factor on its forecast."""
    variance: Floats
    """By cable: the variance of its frailty given its failures, over the square of its mean."""

    @classmethod
    def of(cls, law: PowerLaw, factor: Floats, frailty_shape: float) -> Self:
        """`factor` multiplies each cable's rate under the law; `frailty_shape` is what remains beyond
        that."""
        k, fading, power = rule = _tried_in_the_log(law, factor, OwnFailuresRule(frailty_shape))
        ago = np.arange(len(law.fleet.log.years))[::-1]
        seen, due = law.weighted(np.array([fading**ago, ago == 0, ago >= 0], float))
        own, due = ((k + seen[0]) / (k + due[0] * factor)) ** power, due * factor
        # The level was fitted with a lasting frailty, so that sets the total. The rule only shares it out.
        lasting = (frailty_shape + seen[2]) / (frailty_shape + due[2])
        own *= (lasting @ due[1]) / (own @ due[1])
        return cls(rule, own, 1 / (frailty_shape + seen[0] * min(power * frailty_shape / k, 1)))


def _tried_in_the_log(law: PowerLaw, factor: Floats, lasting: OwnFailuresRule) -> OwnFailuresRule:
    years = np.arange(len(law.fleet.log.years))
    dates = (len(years) - 2 - DATE_STEP_YEARS * np.arange(MOST_DATES))[:, None]
    dates = dates[dates[:, 0] >= max(len(years) // 4, 1)]
    if not len(dates):
        return lasting
    cables, stands_for = _sample(law)
    later, due_later = law.weighted(((years >= dates) & (years < dates + YEARS_AHEAD)).astype(float), cables)
    later, due_later = later * stands_for, due_later * stands_for * factor[cables] + 1e-300
    total = later.sum(axis=1)

    @cache
    def past(fading: float) -> tuple[Floats, Floats]:
        seen, due = law.weighted((years < dates) * fading ** np.abs(dates - 1.0 - years), cables)
        return seen, due * factor[cables]

    def forecast(logs: Floats) -> tuple[Floats, Floats]:
        """The forecast under these logs of the factor, and the log of what brings each date to its total."""
        expected = np.exp(logs)
        expected *= due_later
        scale = np.maximum(total, 1e-300) / expected.sum(axis=1)
        expected *= scale[:, None]
        return expected, np.log(scale)

    def loss(point: Floats, seen: Floats, due: Floats) -> tuple[float, Floats]:
        """Minus the Poisson likelihood, which the true mean wins whatever the spread, and its slopes."""
        k, power = np.exp(point[0]), point[1]
        above = k + seen
        ratio = above / (k + due)
        logs = np.log(ratio)
        excess, log_scale = forecast(power * logs)
        excess -= later
        slopes = power * k * np.vdot(excess, (1 - ratio) / above), np.vdot(excess, logs)
        return -float(power * np.vdot(later, logs) + total @ log_scale), np.array(slopes)

    @cache
    def scores(rule: OwnFailuresRule) -> Floats:
        seen, due = past(rule.fading)
        logs = rule.power * np.log((rule.damping + seen) / (rule.damping + due))
        expected, log_scale = forecast(logs)
        return (later * logs - expected).sum(axis=0) + log_scale @ later

    least, rules = np.inf, []
    point = np.array([np.clip(np.log(lasting.damping), *LOG_DAMPING_RANGE), 1])
    for fading in FADINGS:
        ranges = (LOG_DAMPING_RANGE, POWER_RANGE)
        found = scipy.optimize.minimize(
            loss, point, past(fading), jac=True, bounds=ranges, options={"ftol": 1e-4}
        )
        if found.fun >= least:
            break
        least, point = found.fun, found.x
        rules.append(OwnFailuresRule(float(np.exp(point[0])), fading, float(point[1])))
    best = lasting
    for rule, margin in ((rules[0], MARGIN), (rules[-1], FADING_MARGIN)):
        gain = scores(rule) - scores(best)
        best = rule if gain.sum() > margin * np.linalg.norm(gain) else best
    return best


def _sample(law: PowerLaw) -> tuple[Ints, Floats]:
    """Evenly spaced cables among those that failed and among the rest, and how many each stands for."""
    failed = law.failure_count > 0
    parts = [np.flatnonzero(rows) for rows in (failed, ~failed & (law.fitted > 0))]
    kept = [part[:: len(part) // MOST_CABLES + 1] for part in parts]
    weights = [np.full(len(few), len(part) / max(len(few), 1)) for part, few in zip(parts, kept, strict=True)]
    return np.concatenate(kept), np.concatenate(weights)
