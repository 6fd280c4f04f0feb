"""How sure the risk that a plan removes is."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from riskpipe.arrays import Ints
from riskpipe.forecast.prediction.draws import draw_shared
from riskpipe.planning.model.terms import Terms
from riskpipe.planning.outlook.limits import has_limits
from riskpipe.risk.benefit import avoided_failures

DRAWS = 1000


def benefit_limits(
    terms: Terms, choice: Ints, tables: Mapping[str, pd.DataFrame], wait: int
) -> dict[str, float | None]:
    """Return the 95% limits of the plan's risk avoided, and what it would be if nothing aged further.

    The plan stays as it is, and the truth is drawn: what cables share by `draw_shared`, and the sum of their
    own frailties as one gamma factor with the same variance. Prices are taken as right. Age curves whose
    errors are unknown give no limits: life curves, and those in a folder of the first release. The rates
    also drift in the `wait` years between the forecast's first year and the plan's.
    """
    cables = np.flatnonzero(choice)
    curves, risk, start = terms.fleet.curves.take(cables), terms.fleet.risk, choice[cables] - 1
    impact, years = terms.fleet.impact[cables], np.arange(risk.benefit_years)
    steady = avoided_failures(curves.without_further_ageing(), terms.fleet.years, risk)
    figures: dict[str, float | None] = {
        "risk_avoided_low": None,
        "risk_avoided_high": None,
        "risk_avoided_without_ageing": float(steady[np.arange(len(cables)), start] @ impact),
    }
    if not has_limits(tables["age_curves"]):
        return figures

    new_age = years - start[:, None]
    worth = impact[:, None] * (new_age >= 0) / (1 + risk.discount_rate) ** years
    kept = worth * curves.old(len(years))
    new = worth * curves.new_level[:, None] * curves.baseline(curves.new_curve[:, None], new_age)
    own_sd = np.linalg.norm(kept.sum(axis=1) * tables["cable_curves"]["own_cv"].to_numpy(float)[cables])
    variance = max((own_sd / max(kept.sum(), 1e-300)) ** 2, 1e-12)
    own = np.random.default_rng([terms.settings.seed, 1]).gamma(1 / variance, variance, DRAWS)
    shared = draw_shared(tables, DRAWS, terms.settings.seed)
    drawn = own * shared.totals(curves.curve, curves.age[:, None] + years, kept, wait)
    drawn -= shared.totals(curves.new_curve, new_age, new, wait)
    low, high = np.quantile(drawn, [0.025, 0.975])
    return figures | {"risk_avoided_low": float(low), "risk_avoided_high": float(high)}
