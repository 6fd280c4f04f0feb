"""The fitted models as tables."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from riskpipe.arrays import Floats
from riskpipe.forecast.estimators.cox import Cox
from riskpipe.forecast.estimators.design_matrix import UNKNOWN, Design, Number
from riskpipe.forecast.estimators.hypothesis_tests import (
    ChiSquareTest,
    age_trend,
    frailty_test,
    proportional_hazards,
)
from riskpipe.forecast.estimators.nhpp import PowerLaw
from riskpipe.forecast.models.candidates import DEFAULT, FittedModels
from riskpipe.forecast.models.cox import CoxModel
from riskpipe.forecast.models.extended import ExtendedModel
from riskpipe.forecast.models.power_law import PowerLawModel
from riskpipe.forecast.validation.concordance import concordance
from riskpipe.schema.forecast import MODEL_LABELS

Z = 1.959964
Row = dict[str, Any]


class Summaries:
    """Collects the rows that describe each candidate."""

    def __init__(self, candidates: FittedModels, selected: str, why: str) -> None:
        self.tests: list[ChiSquareTest] = []
        self._models: list[Row] = []
        self._coefficients: list[Row] = []
        self._covariates: list[Row] = []
        self._other: dict[str, pd.DataFrame] = {}
        for name, model in candidates.models.items():
            if isinstance(model, CoxModel):
                row = self._add_cox(name, model)
            elif isinstance(model, ExtendedModel):
                row = self._add_extended(name, model)
            else:
                row = self._add_power_law(name, model)
            self._models.append({"model": name} | row)
        self._models += [
            {"model": name, "note": f"Not fitted: {why}."} for name, why in candidates.unfit.items()
        ]
        if selected not in candidates.models:
            self._models.append({"model": selected})
        for row in self._models:
            row |= {"label": MODEL_LABELS[row["model"]], "selected": row["model"] == selected}
            if row["selected"]:
                row["note"] = f"{why} {row.get('note', '')}".strip()
        if {DEFAULT, "nhpp"} <= candidates.models.keys():
            frail = candidates.power_law(DEFAULT)
            self.tests[:0] = [
                age_trend(DEFAULT, frail),
                frailty_test(DEFAULT, frail, candidates.power_law("nhpp")),
            ]

    def tables(self) -> dict[str, pd.DataFrame]:
        rows = {
            "models": self._models,
            "model_coefficients": self._coefficients,
            "model_covariates": self._covariates,
        }
        return {name: pd.DataFrame(found) for name, found in rows.items() if found} | self._other

    def _add_power_law(self, name: str, model: PowerLawModel) -> Row:
        fit, columns = model.fit, slice(1, len(model.fit.coefficients))
        estimate, covariance = fit.maximum.estimate, fit.maximum.covariance
        self._add_design(
            name, model.design, estimate[columns], covariance[columns, columns], model.fleet.covariates
        )
        slopes = np.zeros(len(estimate))
        slopes[0] = -1 / fit.shape
        if fit.ageing:
            slopes[columns.stop] = estimate[0] / fit.shape
            self._add_positive(name, "shape", fit.shape, covariance[columns.stop, columns.stop])
        of = "a typical cable of the reference classes" if "length" in model.design.covariates else "1 km"
        self._add_positive(name, f"scale in years, for {of}", fit.scale, float(slopes @ covariance @ slopes))
        self._add_frailty(name, fit)
        return {"failures": len(model.fleet.history.failures.cable), "parameters": len(estimate)} | {
            "log_likelihood": fit.maximum.log_likelihood,
            "aic": fit.maximum.aic,
        }

    def _add_extended(self, name: str, model: ExtendedModel) -> Row:
        errors = np.sqrt(model.fit.maximum.covariance.diagonal())
        for column, signal in enumerate(model.signals, 1):
            term = f"{signal}, per doubling of observed over expected"
            self._add_effect(name, signal, term, model.fit.coefficients[column], errors[column], np.log(2))
        self._add_frailty(name, model.fit)
        return {
            "failures": len(model.base.fleet.history.failures.cable),
            "parameters": len(model.base.fit.maximum.estimate) + len(model.fit.coefficients),
            "note": "Its age curve and covariates are those of the power law with frailty.",
        }

    def _add_cox(self, name: str, model: CoxModel) -> Row:
        rows, fit = model.rows, model.fit
        matrix = model.design.matrix(rows.covariates)
        likelihood = Cox(rows.sets, matrix)
        covariance = likelihood.clustered_covariance(fit, rows.cable, model.design.prior())
        self._add_design(name, model.design, fit.estimate, covariance, model.fleet.covariates)
        if len(fit.estimate):
            self.tests += proportional_hazards(model, likelihood)
        ages = np.arange(len(model.baseline.yearly), dtype=float)
        baseline = {
            "cumulative_hazard": model.baseline.cumulative(ages),
            "is_tail": ages > model.baseline.tail_age,
        }
        self._other["cox_baseline"] = pd.DataFrame({"age_years": ages} | baseline)
        ordered = concordance(rows.sets, matrix @ fit.estimate)
        gain = fit.log_likelihood - likelihood(np.zeros(len(fit.estimate)))[0]
        return {
            "failures": len(rows.sets.failures),
            "parameters": len(fit.estimate),
            "log_likelihood": fit.log_likelihood,
            "aic": fit.aic,
            "r_squared": -np.expm1(-2 * gain / len(np.unique(rows.cable))),
            "note": f"Its concordance over all failures is {ordered:.3f}.",
        }

    def _add_design(
        self, name: str, design: Design, estimate: Floats, covariance: Floats, values: pd.DataFrame
    ) -> None:
        errors = iter(zip(estimate, np.sqrt(covariance.diagonal()), strict=True))
        for covariate, known in design.covariates.items():
            for (term, factor), is_value in zip(known.terms, known.is_value, strict=True):
                step = known.step if isinstance(known, Number) and is_value else np.nan
                self._add_effect(name, covariate, term, *next(errors), factor, step)
        for covariate in [*design.covariates, *design.left_out]:
            missing = missing_share(values[covariate]) if covariate in values else 0.0
            self._covariates.append(
                {"model": name, "covariate": covariate, "used": covariate in design.covariates}
                | {"reason": design.left_out.get(covariate), "missing_share": missing}
            )

    def _add_effect(
        self,
        name: str,
        covariate: str,
        term: str,
        estimate: float,
        error: float,
        factor: float,
        step: float = np.nan,
    ) -> None:
        limits = factor * (estimate + np.array([0, -Z, Z]) * error)
        self._coefficients.append(
            {"model": name, "covariate": covariate, "term": term, "step": step, "std_error": factor * error}
            | dict(zip(("estimate", "estimate_low", "estimate_high"), limits, strict=True))
            | dict(
                zip(("hazard_ratio", "hazard_ratio_low", "hazard_ratio_high"), np.exp(limits), strict=True)
            )
            | {"p_value": 2 * ndtr(-abs(estimate / error))}
        )

    def _add_positive(self, name: str, term: str, value: float, log_variance: float) -> None:
        """A parameter whose limits are symmetric on the log scale."""
        error = np.sqrt(log_variance)
        self._coefficients.append(
            {"model": name, "term": term, "estimate": value, "std_error": value * error}
            | {"estimate_low": value * np.exp(-Z * error), "estimate_high": value * np.exp(Z * error)}
        )

    def _add_frailty(self, name: str, fit: PowerLaw) -> None:
        if fit.frailty:
            self._add_positive(name, "frailty shape", fit.frailty_shape, fit.maximum.covariance[-1, -1])


def missing_share(values: pd.Series) -> float:
    is_text = isinstance(values.dtype, pd.CategoricalDtype)
    return float((values == UNKNOWN).mean() if is_text else 1 - np.isfinite(values).mean())
