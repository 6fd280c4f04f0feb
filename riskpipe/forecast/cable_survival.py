"""Any cable's survival curve, from the published tables."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from riskpipe.errors import InputError


def survival_curve(tables: Mapping[str, pd.DataFrame], cable_id: str, years: int = 40) -> pd.DataFrame:
    """Return the Cox model's chance that a cable reaches each coming age without a further failure.

    S = exp(-ratio × (H(age) - H(age now))), with its covariates held as they are at the end of the log.

    >>> from riskpipe import open_results
    >>> tables = open_results("results").tables
    >>> curve = survival_curve(tables, tables["cables"]["cable_id"][0], years=10)
    >>> len(curve), float(curve["survival"][0])
    (11, 1.0)
    """
    if "cox_baseline" not in tables:
        raise InputError("This run has no Cox model; its table `models` says why.")
    cables = tables["cable_curves"]
    cable = cables[cables["cable_id"] == cable_id]
    if cable.empty:
        raise InputError(f"No cable in service has the id '{cable_id}'.")
    baseline = tables["cox_baseline"].sort_values("age_years")
    now, drift = int(cable["age_years"].iloc[0]), _install_year_effect(tables["model_coefficients"])
    ages = now + np.arange(years + 1)
    yearly = np.diff(baseline["cumulative_hazard"].to_numpy(float))
    known = np.minimum(ages[:-1], len(yearly) - 1)
    # As in the forecast, the trend by calendar year that install year stands for is not carried forward.
    hazard = cable["cox_ratio"].iloc[0] * yearly[known] * np.exp(-drift * (known - now))
    return pd.DataFrame({"age_years": ages, "survival": np.exp(-np.r_[0, np.cumsum(hazard)])})


def _install_year_effect(coefficients: pd.DataFrame) -> float:
    row = coefficients[(coefficients["model"] == "cox") & (coefficients["covariate"] == "install_year")]
    return float((row["estimate"] / row["step"]).sum())
