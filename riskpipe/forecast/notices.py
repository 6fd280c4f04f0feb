"""What the user should know about the data behind a forecast."""

import numpy as np
import pandas as pd

from riskpipe.findings import Findings
from riskpipe.forecast.estimators.design_matrix import LENGTH, Classes
from riskpipe.forecast.estimators.hypothesis_tests import ChiSquareTest
from riskpipe.forecast.failure_log import FailureLog
from riskpipe.forecast.fleet import Fleet
from riskpipe.forecast.models.description import missing_share
from riskpipe.forecast.power_law.model import PowerLaw
from riskpipe.forecast.power_law.terms import CLASS_SHAPE, LEVEL
from riskpipe.forecast.thresholds import FEW_REPEATS, misses_total
from riskpipe.forecast.validation.goodness_of_fit import repeats

FEW_FAILURES = 100
SUSPECT_EFFECT = 2.0
"""A change in log rate per standard deviation that no honest covariate is likely to have."""
EARLY_YEARS = 1 / 12
LEAST_MISSED_FAILURES = 10


def note_failures(fleet: Fleet, cables: pd.DataFrame, findings: Findings) -> None:
    history = fleet.history
    failures = history.failures
    early = failures.cable[failures.time - history.laid[failures.cable] < EARLY_YEARS]
    findings.add(
        "model",
        "A cable failed within a month of its install date",
        "The failure counts; check that it was not the previous cable's",
        record_id=cables["cable_id"].take(np.unique(early)),
        severity="note",
    )
    if 0 < fleet.log.count < FEW_FAILURES:
        findings.add(
            "model",
            "The log has few failures",
            "The forecast is rough: read it with its limits",
            value=f"{fleet.log.count} ageing failures on known cables or feeders",
        )
    _note_empty_years(fleet.log, findings)


def _note_empty_years(log: FailureLog, findings: Findings) -> None:
    """A year that the export left out would be taken for one in which nothing failed."""
    years, history = log.years, log.history
    counts = np.bincount(log.year_of(np.r_[history.failures.time, log.shared.time]), minlength=len(years))
    if not counts.any():
        return
    length = np.minimum(years + 1, history.end) - np.maximum(years, history.start)
    usual = np.median((counts / length)[counts > 0])
    due = usual * length * log.recorded_share[1] / np.median(log.recorded_share[1])
    if (is_empty := (counts == 0) & (due >= LEAST_MISSED_FAILURES)).any():
        findings.add(
            "model",
            "The log has no ageing failure in some years",
            "They count as years without failures, which bends the level. If they are missing from the log, "
            "add them, or set observation.start and observation.end to the years that are complete",
            value=f"{', '.join(map(str, years[is_empty]))}; other years have about {usual:,.0f}",
        )


def note_power_law(law: PowerLaw, drift: ChiSquareTest | None, findings: Findings) -> None:
    if drift and drift.p_value < 0.001:
        follows = "The forecast follows the level of the last years. " * (LEVEL in law.names)
        findings.add(
            "model",
            "Failures drift over the log in a way that age does not explain",
            f"{follows}Check in `fitted_by_year` that the log is complete from observation.start to "
            "observation.end",
            value=drift.if_significant.removesuffix("."),
        )
    if CLASS_SHAPE in law.names:
        shapes = zip(law.fleet.classes.labels, law.shapes, strict=True)
        findings.add(
            "model",
            "Materials age in different ways",
            "Each has an age curve of its own; a shape of 1 is no ageing",
            value="; ".join(f"{label}: shape {shape:.1f}" for label, shape in shapes),
            severity="note",
        )
    observed, expected, chance = repeats(law)
    if observed < expected / 2 and chance < 0.005:
        findings.add(
            "model",
            FEW_REPEATS,
            "The log may keep only each cable's last failure, which hides the worst cables and makes the "
            "rate seem to rise. Supply every failure if you can",
            value=f"{observed:,} cables, where about {expected:,.0f} are expected",
        )
    _note_covariates(law, findings)


def _note_covariates(law: PowerLaw, findings: Findings) -> None:
    fleet, design = law.fleet, law.design
    for name in fleet.requested:
        if name in design.left_out:
            handling = "The power law is fitted without it"
            findings.add(
                "model", "A covariate cannot be used", handling, column=name, value=design.left_out[name]
            )
    rows = fleet.history.observed
    failed = fleet.log.by_length[rows] > 0
    for name, covariate in design.covariates.items():
        values = fleet.covariates[name][rows]
        if share := missing_share(values):
            findings.add(
                "model",
                "A covariate has missing values",
                "Unknown text forms a class; unknown numbers take the mean, and if many their own factor",
                column=name,
                value=f"{share:.1%} of cables",
                severity="note",
            )
        if isinstance(covariate, Classes):
            if covariate.pooled:
                pooled = ", ".join(covariate.pooled[:20]) + ", ..." * (len(covariate.pooled) > 20)
                handling = "They are fitted as one class"
                findings.add(
                    "model",
                    "A covariate has rare classes",
                    handling,
                    column=name,
                    value=pooled,
                    severity="note",
                )
            with_failures = set(covariate.positions[values.cat.codes.to_numpy()[failed]])
            separated = ", ".join(label for i, label in enumerate(covariate.labels) if i not in with_failures)
        else:
            column = covariate.columns(values)[0]
            at_edge = np.ptp(column[failed]) == 0 and column[failed][0] in (column.min(), column.max())
            separated = "all failures are at one end of its range" * bool(at_edge)
            if name != LENGTH and abs(law.coefficients[1 + design.owners.index(name)]) > SUSPECT_EFFECT:
                handling = "It is used; take it out of model.covariates if it is made from the failures"
                findings.add(
                    "model", "A covariate predicts failures suspiciously well", handling, column=name
                )
        if separated:
            findings.add(
                "model",
                "A covariate separates cables that had no failure",
                "Their rate is shrunk towards the others' instead of being set to zero",
                column=name,
                value=separated,
                severity="note",
            )


def note_backtest(scores: pd.DataFrame | None, findings: Findings) -> None:
    """Warn if the model in use missed the total by more than chance, or lost to ranking by age.

    Like every other text, this quotes the latest cut-off.
    """
    if scores is None:
        return
    latest = scores[scores["cutoff_year"] == scores["cutoff_year"].max()].set_index("model")
    for own in latest[latest["selected"]].itertuples():
        if misses_total(own.forecast_ratio, own.placed):
            findings.add(
                "model",
                "The backtest missed the total of failures",
                "Treat totals and benefits with care; their limits allow for it",
                value=f"forecast / observed = {own.forecast_ratio:.2f}",
            )
        if own.capture_10 < (by_age := latest.loc["oldest_first", "capture_10"]):
            findings.add(
                "model",
                "In the backtest the model did not beat replacing the oldest first",
                "Treat the ranking with care",
                value=f"capture at 10%: {own.capture_10:.2f} against {by_age:.2f}",
            )
