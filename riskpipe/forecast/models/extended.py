"""The power law with frailty, sharpened by what happened to similar cables.

For each kind of kin, a cable gets the signal log((c + N) / (c + M)), where its kin had N failures and the
power law expected M. The cable itself is left out, and c damps small groups. Repair pieces from before the
log give a like signal of the cable's own. A negative binomial regression of the cables' failures on these
signals finds their weights and the frailty that remains. The age curve is not fitted again: a vintage that
is allowed to compete with age takes its place, and the forecast then stops rising.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from riskpipe.arrays import Bools, Floats
from riskpipe.forecast.estimators.newton import Prior
from riskpipe.forecast.estimators.nhpp import PowerLaw, Windows, fit_power_law
from riskpipe.forecast.models.power_law import LOG_FRAILTY_PRIOR, PowerLawModel

DAMPING_FAILURES = 4.0
EARLY_PIECES = "repairs before the log"


@dataclass(frozen=True)
class ExtendedModel:
    base: PowerLawModel
    signals: dict[str, Floats]
    fit: PowerLaw

    @cached_property
    def _parts(self) -> dict[str, Floats]:
        weights = self.fit.coefficients[1:]
        return {name: weight * self.signals[name] for name, weight in zip(self.signals, weights, strict=True)}

    @cached_property
    def _factor(self) -> Floats:
        return np.exp(self.fit.coefficients[0] + sum(self._parts.values(), np.zeros_like(self.base.rate)))

    @cached_property
    def frailty(self) -> Floats:
        k = self.fit.frailty_shape
        return (k + self.base.fleet.history.failure_count) / (k + self.base.fitted * self._factor)

    @property
    def frailty_variance(self) -> Floats:
        return 1 / (self.fit.frailty_shape + self.base.fleet.history.failure_count)

    def expected(self, start: float, stop: float) -> Floats:
        return self.base.plain(start, stop) * self._factor * self.frailty

    def effects(self, start: float, stop: float) -> dict[str, Floats]:
        parts = dict(self._parts)
        own = {EARLY_PIECES: parts.pop(EARLY_PIECES)} if EARLY_PIECES in parts else {}
        kin = sum(parts.values(), np.zeros_like(self.frailty))
        return (
            self.base.effects(start, stop)
            | own
            | {"similar cables": kin, "own failures": np.log(self.frailty)}
        )


def fit_extended(base: PowerLawModel, chosen: Bools) -> ExtendedModel:
    """Weigh the signals. One whose weight comes out negative is noise, and goes."""
    history = base.fleet.history
    rows = chosen & history.observed & (base.fitted > 0)
    count = int(rows.sum())
    windows = Windows(np.zeros(count), np.ones(count), history.failure_count[rows], 0.0)
    signals, offset = _signals(base), np.log(base.fitted[rows])
    start = np.r_[np.zeros(1 + len(signals)), np.log(base.fit.frailty_shape)]
    while True:
        design = np.array([np.ones(count), *(signal[rows] for signal in signals.values())]).T
        precision = np.diag(np.r_[0, np.ones(len(signals)), LOG_FRAILTY_PRIOR[1] ** -2])
        prior = Prior(np.r_[np.zeros(1 + len(signals)), LOG_FRAILTY_PRIOR[0]], precision)
        fit = fit_power_law(windows, design, offset, ageing=False, frailty=True, prior=prior, start=start)
        helpful = fit.coefficients[1:] > 0
        if helpful.all():
            return ExtendedModel(base, signals, fit)
        signals = {name: signals[name] for name, keep in zip(signals, helpful, strict=True) if keep}
        start = fit.maximum.estimate[np.r_[True, helpful, True]]


def _signals(base: PowerLawModel) -> dict[str, Floats]:
    history = base.fleet.history
    # A cable that fails again and again says more of its own frailty than of its kin's.
    weight = 1 / (1 + base.fitted / base.fit.frailty_shape)
    signals = {}
    for name, groupings in base.fleet.kin.items():
        observed, expected = (
            sum(np.bincount(group, values)[group] for group in groupings) / len(groupings) - values
            for values in (weight * history.failure_count, weight * base.fitted)
        )
        signals[name] = np.log((DAMPING_FAILURES + observed) / (DAMPING_FAILURES + expected))
    early = history.repair_pieces.take(history.repair_pieces.time <= history.start)
    due = base.rate * base.fit.growth(np.zeros_like(base.rate), history.entry_age)
    if len(early.cable) and due.any():
        pieces = np.bincount(early.cable, minlength=len(due))
        signals[EARLY_PIECES] = np.log((1 + pieces) / (1 + due * pieces.sum() / due.sum()))
    return signals
