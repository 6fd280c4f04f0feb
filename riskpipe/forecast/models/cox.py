"""The Cox model of a fleet: repeat failures, changing history, and the choice of covariates."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.forecast.estimators.cox import Cox
from riskpipe.forecast.estimators.cox_baseline import Baseline, smooth_baseline
from riskpipe.forecast.estimators.design_matrix import INSTALL_YEAR, LENGTH, Classes, Design, Number
from riskpipe.forecast.estimators.hypothesis_tests import ChiSquareTest
from riskpipe.forecast.estimators.newton import Maximum
from riskpipe.forecast.estimators.risk_sets import RiskSets
from riskpipe.forecast.fleet import LOADS, Fleet
from riskpipe.forecast.models.description import Description
from riskpipe.forecast.models.protocol import Candidate
from riskpipe.forecast.power_law.fitting import FAILURES_PER_COLUMN
from riskpipe.forecast.validation.concordance import concordance

MOST_CORRELATION = 0.8
LEAST_TREND_YEARS = 10
MOST_TREND_ERROR = 0.02
"""Install year is identified if the log is that long, and its error per year no larger than this."""
MADE_FROM_FAILURES = ("earlier_outages", "repair_pieces", "joints", "age_spread_years", "quality_class")


@dataclass(frozen=True)
class Rows:
    """Intervals of age (start, stop], each with its cable's covariates as known at its start."""

    cable: Ints
    start: Floats
    stop: Floats
    covariates: pd.DataFrame
    sets: RiskSets

    @property
    def failures(self) -> Floats:
        return np.bincount(self.sets.failures, minlength=len(self.cable)).astype(float)


@dataclass(frozen=True)
class CoxModel:
    fleet: Fleet
    rows: Rows
    candidates: Design
    design: Design
    fit: Maximum
    baseline: Baseline

    def ratio(self, covariates: pd.DataFrame) -> Floats:
        effects = self.design.effects(covariates, self.fit.estimate)
        return np.exp(sum(effects.values(), np.zeros(len(covariates))))

    @cached_property
    def latest(self) -> pd.DataFrame:
        """Every cable's covariates at the end of the log. A forecast holds them fixed."""
        history = self.fleet.history
        return self.fleet.covariates_at(np.arange(len(history.laid)), np.full(len(history.laid), history.end))

    @cached_property
    def latest_ratio(self) -> Floats:
        """With stubs in proportion to their length, and scaled for the failures that are not placed."""
        log = self.fleet.log
        by_cable, by_year = log.recorded_share
        placed = log.history.failures
        scale = (log.weight / by_year[log.year_of(placed.time)]).mean() / log.placed_part / by_cable
        stub = np.exp(self.design.offset(self.latest)) if LENGTH in self.design.covariates else 1
        return self.ratio(self.latest) * stub * scale

    def _growth(self, start: float, stop: float) -> Floats:
        laid, end = self.fleet.history.laid, self.fleet.history.end
        return self.baseline.ahead(end - laid, start - laid, stop - laid)

    def expected(self, start: float, stop: float) -> Floats:
        return self.latest_ratio * self._growth(start, stop)

    def effects(self, start: float, stop: float) -> dict[str, Floats]:
        """The parts of the log rate per km. Age and install year cannot be read apart."""
        effects = self.design.effects(self.latest, self.fit.estimate)
        stub = self.design.offset(self.latest) * (LENGTH in effects)
        effects[LENGTH] = effects.get(LENGTH, 0) + stub - np.log(self.fleet.history.length_km)
        effects["age"] = effects.pop(INSTALL_YEAR, 0) + np.log(np.maximum(self._growth(start, stop), 1e-300))
        return effects

    def describe(self) -> Description:
        rows, fit = self.rows, self.fit
        matrix = self.design.matrix(rows.covariates)
        likelihood = Cox(rows.sets, matrix)
        gain = fit.log_likelihood - likelihood(np.zeros(len(fit.estimate)))[0]
        ordered = concordance(rows.sets, matrix @ fit.estimate)
        ages = np.arange(len(self.baseline.yearly), dtype=float)
        baseline = {
            "cumulative_hazard": self.baseline.cumulative(ages),
            "is_tail": ages > self.baseline.tail_age,
        }
        found = Description(
            {
                "failures": len(rows.sets.failures),
                "parameters": len(fit.estimate),
                "log_likelihood": fit.log_likelihood,
                "aic": fit.aic,
                "r_squared": -np.expm1(-2 * gain / len(np.unique(rows.cable))),
                "note": f"Its concordance over all failures is {ordered:.3f}.",
            },
            tests=self._proportional_hazards(likelihood) if len(fit.estimate) else [],
            tables={"cox_baseline": pd.DataFrame({"age_years": ages} | baseline)},
        )
        covariance = likelihood.clustered_covariance(fit, rows.cable, self.design.prior())
        found.add_design(self.design, fit.estimate, covariance, self.fleet.covariates)
        return found

    def _proportional_hazards(self, likelihood: Cox) -> list[ChiSquareTest]:
        groups = {name: np.flatnonzero(self.design.columns_of([name])) for name in self.design.covariates}
        groups["all covariates"] = np.arange(len(self.fit.estimate))
        statistics = likelihood.proportionality(self.fit, list(groups.values()))
        yes = "The effect changes with age: its hazard ratio is an average."
        no = "No clear change of the effect with age."
        return [
            ChiSquareTest("proportional hazards", name, statistic, len(columns), yes, no)
            for (name, columns), statistic in zip(groups.items(), statistics, strict=True)
        ]


def make_rows(fleet: Fleet, cable: Ints, start: Floats, stop: Floats, failed: Bools) -> Rows:
    """Put intervals of dates on the clock of age."""
    laid = fleet.history.laid[cable]
    early, late = start - laid, stop - laid
    return Rows(cable, early, late, fleet.covariates_at(cable, start), RiskSets(early, late, failed))


def fit_cox(fleet: Fleet) -> CoxModel:
    """Screen the candidates for collinearity, and select among the rest backward by AIC."""
    rows = make_rows(fleet, *fleet.history.intervals(fleet.sampled))
    candidates = Design.learn(rows.covariates, rows.failures).without_gap_marks(LOADS)
    design = candidates
    unidentified = "cannot be told from age in this log"
    if fleet.history.end - fleet.history.start < LEAST_TREND_YEARS:
        design = design.without([INSTALL_YEAR], unidentified)
    selection = _Selection(rows, design)
    design = selection.screen().within(len(rows.sets.failures) / FAILURES_PER_COLUMN)
    fit = selection.fit(design)
    if isinstance(trend := design.covariates.get(INSTALL_YEAR), Number):
        column = design.owners.index(INSTALL_YEAR)
        if np.sqrt(fit.covariance[column, column]) / trend.spread > MOST_TREND_ERROR:
            design = design.without([INSTALL_YEAR], unidentified)
            fit = selection.fit(design)
    design, fit = selection.backward(design, fit)
    while protective := [name for name in MADE_FROM_FAILURES if _protects(design, fit, name)]:
        design = design.without(protective[:1], "it would make earlier failures lower the forecast")
        design, fit = selection.backward(design, selection.fit(design))
    return CoxModel(fleet, rows, candidates, design, fit, fit_baseline(rows, design, fit))


def _protects(design: Design, fit: Maximum, name: str) -> bool:
    """Whether more of what failures leave behind would mean a lower rate. That is a flaw of the log."""
    covariate, estimate = design.covariates.get(name), fit.estimate[design.columns_of([name])]
    if isinstance(covariate, Classes):
        effect = dict(zip(covariate.labels, np.r_[0, estimate], strict=True))
        return bool(effect.get("low", np.inf) < effect.get("high", -np.inf))
    return bool((estimate[:1] < 0).any())


def fit_baseline(rows: Rows, design: Design, fit: Maximum) -> Baseline:
    matrix = design.matrix(rows.covariates)
    drift = 0.0
    if isinstance(trend := design.covariates.get(INSTALL_YEAR), Number):
        drift = fit.estimate[design.owners.index(INSTALL_YEAR)] / trend.spread
    steps = Cox(rows.sets, matrix).hazard_steps(fit.estimate)
    return smooth_baseline(rows.start, rows.stop, np.exp(matrix @ fit.estimate), rows.sets.ages, steps, drift)


class _Selection:
    """Fits parts of one design. Length always stays: without it a forecast per metre means nothing."""

    def __init__(self, rows: Rows, full: Design) -> None:
        self.sets, self.full, self.matrix = rows.sets, full, full.matrix(rows.covariates)

    def fit(self, design: Design, start: Floats | None = None) -> Maximum:
        prior = design.prior()
        likelihood = Cox(self.sets, self.matrix[:, self.full.columns_of(design.covariates)])
        return likelihood.fit(prior, prior.mean if start is None else start)

    def screen(self) -> Design:
        """Of two correlated covariates, keep the one that says more on its own, by the score test."""
        design = self.full
        _, score, information = Cox(self.sets, self.matrix)(np.zeros(self.matrix.shape[1]))
        columns = {name: design.columns_of([name]) for name in design.covariates}
        strength = {name: _quadratic(score, information, own) for name, own in columns.items()}
        strength |= {LENGTH: np.inf, INSTALL_YEAR: -np.inf}
        centred = self.matrix - self.matrix.mean(axis=0)
        products = centred.T @ centred
        sizes = np.sqrt(np.maximum(products.diagonal(), 1e-12))
        correlation = np.abs(products / np.outer(sizes, sizes))
        # Two layers that cover the same area share their gaps, which makes neither redundant.
        values = np.array(
            [flag for covariate in design.covariates.values() for flag in covariate.is_value], bool
        )
        kept: list[str] = []
        for name in sorted(columns, key=lambda name: -strength[name]):
            for other in kept:
                r = correlation[np.ix_(columns[name] & values, columns[other] & values)].max(initial=0)
                if r >= MOST_CORRELATION:
                    design = design.without([name], f"correlated with {other} (r = {r:.2f})")
                    break
            else:
                kept.append(name)
        return design

    def backward(self, design: Design, fit: Maximum) -> tuple[Design, Maximum]:
        """Drop covariates while that lowers AIC. Wald's test gives the order, and spares hopeless trials."""
        columns = {name: design.columns_of([name]) for name in design.covariates if name != LENGTH}
        loss = {
            name: _quadratic(fit.estimate, fit.covariance, own) - 2 * own.sum()
            for name, own in columns.items()
        }
        for name in sorted((name for name in loss if loss[name] < 4), key=loss.__getitem__):
            own = columns[name]
            shift = fit.covariance[:, own] @ np.linalg.solve(
                fit.covariance[np.ix_(own, own)], fit.estimate[own]
            )
            smaller = design.without([name], "does not improve AIC")
            trial = self.fit(smaller, (fit.estimate - shift)[~own])
            if trial.aic < fit.aic:
                return self.backward(smaller, trial)
        return design, fit


def _quadratic(vector: Floats, matrix: Floats, part: Bools) -> float:
    return float(vector[part] @ np.linalg.pinv(matrix[np.ix_(part, part)]) @ vector[part])


CANDIDATE = Candidate(
    lambda fitted: fit_cox(fitted.fleet), least_failures=30, role="reported", uses_shared=False
)
