"""The power law with frailty, sharpened by what happened to similar cables.

For each kind of kin, a cable gets the signal log((c + N) / (c + M)), where its kin had N failures and the
power law expected M. The cable itself is left out, and c damps small groups. Repair pieces from before the
log give a like signal of the cable's own. A negative binomial regression of the cables' failures on these
signals finds their weights and the frailty that remains. A second regression does the same for the last years
alone, and so follows groups that have lately grown better or worse. The age curves are not fitted again.
"""

from dataclasses import dataclass

import numpy as np

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.forecast.estimators.newton import Maximum, Prior, maximise
from riskpipe.forecast.estimators.yearly_counts import Slots, YearlyCounts
from riskpipe.forecast.models.candidates import FittedModels
from riskpipe.forecast.models.description import Description
from riskpipe.forecast.models.nhpp_frailty import PowerLawModel, power_law_model
from riskpipe.forecast.models.protocol import Candidate
from riskpipe.forecast.power_law.fitting import LOG_FRAILTY_PRIOR
from riskpipe.forecast.power_law.model import PowerLaw
from riskpipe.forecast.power_law.own_history import OwnHistory

DAMPING_FAILURES = 4.0
RECENT_YEARS = 8
EARLY_PIECES = "repairs before the log"
_ONE_SLOT = Slots(np.zeros(1, np.int64), np.zeros(1), np.zeros((1, 0)), np.zeros((0, 0)))


@dataclass(frozen=True)
class Regression:
    parts: dict[str, Floats]
    """What each signal adds to the log rate."""
    fit: Maximum
    """The intercept, the signals' weights and log k."""

    @property
    def log_factor(self) -> Floats | float:
        return sum(self.parts.values(), float(self.fit.estimate[0]))

    @property
    def frailty_shape(self) -> float:
        return float(np.exp(self.fit.estimate[-1]))


@dataclass(frozen=True, kw_only=True)
class ExtendedModel(PowerLawModel):
    regressions: list[Regression]
    factor: Floats

    def expected(self, start: float, stop: float) -> Floats:
        return super().expected(start, stop) * self.factor

    def effects(self, start: float, stop: float) -> dict[str, Floats]:
        parts = {name: part for each in self.regressions for name, part in each.parts.items()}
        own = {EARLY_PIECES: parts.pop(EARLY_PIECES)} if EARLY_PIECES in parts else {}
        kin = sum(parts.values(), np.zeros_like(self.factor))
        return super().effects(start, stop) | own | {"similar cables": kin}

    def describe(self) -> Description:
        note = "Its age curves and covariates are those of the power law with frailty."
        found = Description({"failures": self.law.fleet.log.count, "note": note})
        for each in self.regressions:
            for column, signal in enumerate(each.parts, 1):
                term, error = (
                    f"{signal}, per doubling of observed over expected",
                    each.fit.covariance[column, column],
                )
                found.add_effect(signal, term, each.fit.estimate[column], np.sqrt(error), np.log(2))
        whole = self.regressions[0]
        found.add_positive("frailty shape", whole.frailty_shape, whole.fit.covariance[-1, -1])
        self._add_own_history(found, whole.frailty_shape)
        return found


def fit(fitted: FittedModels) -> ExtendedModel:
    law, years = power_law_model(fitted).law, np.arange(len(fitted.fleet.log.years))
    signals = _kin_signals(law, law.failure_count, law.fitted, law.frailty_shape) | _early_pieces(law)
    regressions = [_regression(law, fitted.chosen, signals, law.fitted, 0)]
    factor, k = np.exp(regressions[0].log_factor) * np.ones(len(law.rate)), regressions[0].frailty_shape
    own = OwnHistory.of(law, factor, k)
    if (first := len(years) - RECENT_YEARS) >= RECENT_YEARS / 2:
        (before, lately), (due_before, due) = law.weighted(np.array([years < first, years >= first], float))
        if lately[fitted.chosen].sum() * law.fleet.log.placed_part >= CANDIDATE.least_failures:
            due = due * factor * (k + before) / (k + due_before * factor)
            signals = {
                f"{name}, lately": signal for name, signal in _kin_signals(law, lately, due, k).items()
            }
            regressions.append(_regression(law, fitted.chosen, signals, due, first))
            change = np.exp(regressions[1].log_factor)
            factor = factor * change * due.sum() / (due * change).sum()
    return ExtendedModel(law, own, regressions=regressions, factor=factor)


def _regression(
    law: PowerLaw, chosen: Bools, signals: dict[str, Floats], due: Floats, first_year: int
) -> Regression:
    """Weigh the signals, on the placed failures. One whose weight comes out negative is noise, and goes."""
    log, rows = law.fleet.log, chosen & (due > 0)
    places = np.flatnonzero(rows)
    (failures, beyond), offset = log.counts(rows, first_year), np.log((due * law.fleet.placed_part)[rows])
    start, cohort = (
        np.r_[np.zeros(1 + len(signals)), np.log(law.frailty_shape)],
        np.zeros(len(offset), np.int64),
    )
    while True:
        design = np.array([np.ones(len(offset)), *(signal.take(places) for signal in signals.values())]).T
        precision = np.diag(np.r_[0, np.ones(len(signals)), LOG_FRAILTY_PRIOR[1] ** -2])
        prior = Prior(np.r_[np.zeros(1 + len(signals)), LOG_FRAILTY_PRIOR[0]], precision)
        found = maximise(
            YearlyCounts(design, offset, cohort, failures, _ONE_SLOT, np.zeros(1), beyond), start, prior
        )
        weights = dict(zip(signals, found.estimate[1:-1], strict=True))
        helpful = found.estimate[1:-1] > 0
        if helpful.all():
            return Regression({name: weights[name] * signal for name, signal in signals.items()}, found)
        signals = {name: signal for name, signal in signals.items() if weights[name] > 0}
        start = found.estimate[np.r_[True, helpful, True]]


def _kin_signals(law: PowerLaw, seen: Floats, due: Floats, frailty_shape: float) -> dict[str, Floats]:
    # A cable that fails again and again says more of its own frailty than of its kin's.
    weight = 1 / (1 + due / frailty_shape)
    sides = [(values, DAMPING_FAILURES - values) for values in (weight * seen, weight * due)]
    signals = {}
    for name, groupings in law.fleet.kin.items():
        observed, expected = (_mean_of_totals(groupings, values) + rest for values, rest in sides)
        signals[name] = np.log(observed / expected)
    return signals


def _mean_of_totals(groupings: list[Ints], values: Floats) -> Floats:
    """For each cable, the total of its group, averaged over the groupings."""
    first, *others = ((np.bincount(group, values) / len(groupings)).take(group) for group in groupings)
    return sum(others, first)


def _early_pieces(law: PowerLaw) -> dict[str, Floats]:
    history = law.fleet.history
    early = history.repair_pieces.take(history.repair_pieces.time <= history.start)
    if not (len(early.cable) and history.entry_age.any()):
        return {}
    due = law.rate * law.growth_between(-np.inf, history.start)
    pieces = np.bincount(early.cable, minlength=len(due))
    return {EARLY_PIECES: np.log((1 + pieces) / (1 + due * pieces.sum() / due.sum()))}


CANDIDATE = Candidate(fit, least_failures=50, uses_shared=False)
