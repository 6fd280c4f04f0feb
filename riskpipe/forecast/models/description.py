"""A fitted model as rows of the published tables."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr

from riskpipe.arrays import Floats
from riskpipe.forecast.estimators.design_matrix import UNKNOWN, Design, Number
from riskpipe.forecast.estimators.hypothesis_tests import ChiSquareTest
from riskpipe.schema.forecast import MODEL_LABELS

Z = 1.959964
Row = dict[str, Any]


@dataclass(frozen=True)
class Description:
    row: Row
    """For the table `models`."""
    coefficients: list[Row] = field(default_factory=list)
    covariates: list[Row] = field(default_factory=list)
    tests: list[ChiSquareTest] = field(default_factory=list)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)

    def add_design(self, design: Design, estimate: Floats, covariance: Floats, values: pd.DataFrame) -> None:
        errors = iter(zip(estimate, np.sqrt(covariance.diagonal()), strict=True))
        for covariate, known in design.covariates.items():
            for (term, factor), is_value in zip(known.terms, known.is_value, strict=True):
                step = known.step if isinstance(known, Number) and is_value else np.nan
                self.add_effect(covariate, term, *next(errors), factor, step)
        for covariate in [*design.covariates, *design.left_out]:
            missing = missing_share(values[covariate]) if covariate in values else 0.0
            self.covariates.append(
                {"covariate": covariate, "used": covariate in design.covariates}
                | {"reason": design.left_out.get(covariate), "missing_share": missing}
            )

    def add_effect(
        self, covariate: str, term: str, estimate: float, error: float, factor: float, step: float = np.nan
    ) -> None:
        """A coefficient of the log rate, reported as `factor` times its fitted value."""
        limits = factor * (estimate + np.array([0, -Z, Z]) * error)
        self.coefficients.append(
            {"covariate": covariate, "term": term, "step": step, "std_error": factor * error}
            | dict(zip(("estimate", "estimate_low", "estimate_high"), limits, strict=True))
            | dict(
                zip(("hazard_ratio", "hazard_ratio_low", "hazard_ratio_high"), np.exp(limits), strict=True)
            )
            | {"p_value": 2 * ndtr(-abs(estimate / error))}
        )

    def add_number(self, term: str, value: float, error: float = np.nan) -> None:
        self.coefficients.append(
            {"term": term, "estimate": value, "std_error": error}
            | {"estimate_low": value - Z * error, "estimate_high": value + Z * error}
        )

    def add_positive(self, term: str, value: float, log_variance: float) -> None:
        """A parameter whose limits are symmetric on the log scale."""
        error = np.sqrt(log_variance)
        self.coefficients.append(
            {"term": term, "estimate": value, "std_error": value * error}
            | {"estimate_low": value * np.exp(-Z * error), "estimate_high": value * np.exp(Z * error)}
        )


def model_tables(
    described: Mapping[str, Description], unfit: Mapping[str, str], selected: str, why: str
) -> dict[str, pd.DataFrame]:
    models = {name: dict(each.row) for name, each in described.items()}
    models |= {name: {"note": f"Not fitted: {reason}."} for name, reason in unfit.items()}
    chosen = models.setdefault(selected, {})
    chosen["note"] = f"{why} {chosen.get('note', '')}".strip()
    rows = {
        "models": [
            row | {"model": name, "label": MODEL_LABELS[name], "selected": name == selected}
            for name, row in models.items()
        ],
        "model_coefficients": [
            row | {"model": n} for n, each in described.items() for row in each.coefficients
        ],
        "model_covariates": [row | {"model": n} for n, each in described.items() for row in each.covariates],
    }
    own = {name: table for each in described.values() for name, table in each.tables.items()}
    return {name: pd.DataFrame(found) for name, found in rows.items() if found} | own


def missing_share(values: pd.Series) -> float:
    is_text = isinstance(values.dtype, pd.CategoricalDtype)
    return float((values == UNKNOWN).mean() if is_text else 1 - np.isfinite(values).mean())
