"""What the user should know about the data behind a forecast."""

import numpy as np
import pandas as pd

from riskpipe.findings import Findings
from riskpipe.forecast.estimators.design_matrix import LENGTH, Classes
from riskpipe.forecast.estimators.hypothesis_tests import ChiSquareTest
from riskpipe.forecast.fleet import Fleet
from riskpipe.forecast.models.power_law import LEAST_AGE_YEARS, PowerLawModel
from riskpipe.forecast.summaries import missing_share

FEW_FAILURES = 100
SUSPECT_EFFECT = 2.0
"""A change in log rate per standard deviation that no honest covariate is likely to have."""
TRUSTED_RATIO = 1.25


def note_failures(fleet: Fleet, cables: pd.DataFrame, findings: Findings) -> None:
    history = fleet.history
    failures = history.failures
    early = failures.cable[failures.time - history.laid[failures.cable] < LEAST_AGE_YEARS]
    findings.add(
        "model",
        "A cable failed within a month of its install date",
        "The failure counts, at the age of one month; check that it was not the previous cable's",
        record_id=cables["cable_id"].take(np.unique(early)),
        severity="note",
    )
    if 0 < len(failures.cable) < FEW_FAILURES:
        findings.add(
            "model",
            "The log has few failures",
            "The forecast is rough: read it with its limits",
            value=f"{len(failures.cable)} ageing failures on known cables",
        )


def note_covariates(model: PowerLawModel, findings: Findings) -> None:
    fleet, design = model.fleet, model.design
    for name in fleet.requested:
        if name in design.left_out:
            handling = "The power law is fitted without it"
            findings.add(
                "model", "A covariate cannot be used", handling, column=name, value=design.left_out[name]
            )
    rows = fleet.history.observed
    failed = fleet.history.failure_count[rows] > 0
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
            if name != LENGTH and abs(model.fit.coefficients[1 + design.owners.index(name)]) > SUSPECT_EFFECT:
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


def note_drift(outcome: ChiSquareTest, findings: Findings) -> None:
    if outcome.p_value < 0.001:
        findings.add(
            "model",
            "Failures drift over the log in a way that age does not explain",
            "Check in `fitted_by_year` that the log is complete from observation.start to observation.end",
            value=outcome.if_significant,
        )


def note_backtest(scores: pd.DataFrame, findings: Findings) -> None:
    """Warn if the model in use missed the totals by more than chance, or lost to ranking by age."""
    own = scores[scores["selected"]]
    if own.empty:
        return
    ratio = own["forecast"].sum() / own["observed"].sum()
    if abs(np.log(ratio)) > max(np.log(TRUSTED_RATIO), 3 / np.sqrt(own["observed"].mean())):
        problem = "The backtest missed the total of failures"
        findings.add(
            "model",
            problem,
            "Treat totals and benefits with care",
            value=f"forecast / observed = {ratio:.2f}",
        )
    by_age = scores.loc[scores["model"] == "oldest_first", "capture_10"].mean()
    if own["capture_10"].mean() < by_age:
        findings.add(
            "model",
            "In the backtest the model did not beat replacing the oldest first",
            "Treat the ranking with care",
            value=f"capture at 10%: {own['capture_10'].mean():.2f} against {by_age:.2f}",
        )
