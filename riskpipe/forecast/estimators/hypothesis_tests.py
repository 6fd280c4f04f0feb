"""Tests of what the models assume."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import chdtrc

from riskpipe.forecast.estimators.cox import Cox
from riskpipe.forecast.models.cox import CoxModel
from riskpipe.forecast.models.power_law import PowerLawModel


@dataclass(frozen=True)
class ChiSquareTest:
    """A χ² test, with what to say if it is significant at 5% and if it is not."""

    test: str
    subject: str
    statistic: float
    degrees_of_freedom: int
    if_significant: str
    if_not: str
    tail: float = 1.0
    """One half, if the hypothesis lies on the edge of what the parameter can be."""

    @property
    def p_value(self) -> float:
        return float(self.tail * chdtrc(self.degrees_of_freedom, max(self.statistic, 0)))


def tests_table(outcomes: list[ChiSquareTest]) -> pd.DataFrame:
    return pd.DataFrame(
        vars(outcome)
        | {
            "p_value": outcome.p_value,
            "conclusion": outcome.if_significant if outcome.p_value < 0.05 else outcome.if_not,
        }
        for outcome in outcomes
    )


def age_trend(name: str, model: PowerLawModel) -> ChiSquareTest:
    """Wald's test that the shape is 1."""
    column, shape = len(model.fit.coefficients), model.fit.shape
    statistic = np.log(shape) ** 2 / model.fit.maximum.covariance[column, column]
    yes = f"The rate {'rises' if shape > 1 else 'falls'} with age (shape {shape:.2f})."
    return ChiSquareTest("trend with age", name, statistic, 1, yes, "No clear change of the rate with age.")


def frailty_test(name: str, with_frailty: PowerLawModel, without: PowerLawModel) -> ChiSquareTest:
    """The likelihood-ratio test that cables with the same covariates are alike."""
    gain = with_frailty.fit.maximum.log_likelihood - without.fit.maximum.log_likelihood
    yes = "A cable that has failed is more likely to fail again."
    return ChiSquareTest(
        "frailty", name, max(2 * gain, 0), 1, yes, "No clear sign that failures repeat.", tail=0.5
    )


def calendar_trend(name: str, by_year: pd.DataFrame) -> ChiSquareTest:
    """The score test for a drift over the log that age does not explain, allowing for good and bad years."""
    year, observed, fitted = (by_year[column].to_numpy(float) for column in ("year", "observed", "fitted"))
    fitted = fitted * observed.sum() / fitted.sum()
    year = year - year @ fitted / fitted.sum()
    information = fitted @ year**2
    slope = year @ (observed - fitted) / information
    dispersion = ((observed - fitted * (1 + slope * year)) ** 2 / fitted).sum() / (len(year) - 2)
    statistic = slope**2 * information / max(dispersion, 1)
    yes = f"Failures drift by {slope:+.1%} a year beyond what the model explains."
    return ChiSquareTest("trend with calendar year", name, statistic, 1, yes, "No clear drift over the log.")


def proportional_hazards(model: CoxModel, likelihood: Cox) -> list[ChiSquareTest]:
    groups = {name: np.flatnonzero(model.design.columns_of([name])) for name in model.design.covariates}
    groups["all covariates"] = np.arange(len(model.fit.estimate))
    statistics = likelihood.proportionality(model.fit, list(groups.values()))
    yes, no = (
        "The effect changes with age: its hazard ratio is an average.",
        "No clear change of the effect with age.",
    )
    return [
        ChiSquareTest("proportional hazards", name, statistic, len(columns), yes, no)
        for (name, columns), statistic in zip(groups.items(), statistics, strict=True)
    ]
