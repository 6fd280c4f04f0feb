"""How far the true number of failures to expect may lie from the outlook's."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy import sparse

from riskpipe.arrays import Floats
from riskpipe.features.surroundings.weighted import ratio
from riskpipe.forecast.prediction.draws import draw_shared
from riskpipe.planning.outlook.totals import Totals

DRAWS = 1000
TAILS = (0.025, 0.975)


def has_limits(age_curves: pd.DataFrame) -> bool:
    """Whether the age curves' errors are known. Without them, limits would be far too narrow."""
    return "drift_sd" in age_curves and bool(age_curves["drift_sd"].notna().any())


class FailureLimits:
    """95% limits by drawing what the forecast is unsure of. A strategy's replacements stay as they are.

    A draw scales each curve at each age and each calendar year. Fitted curves are as likely too low as too
    high, so these draws are centred with the forecast as their median. The cables' own frailties are
    independent, and their sum is drawn as one gamma factor (by the cube of Wilson and Hilferty 1931).
    """

    def __init__(self, tables: Mapping[str, pd.DataFrame], years: range, seed: int) -> None:
        """`years` count from the forecast's first."""
        shared = draw_shared(tables, DRAWS, seed)
        self._by_age = np.ascontiguousarray(shared.by_age.reshape(DRAWS, -1).T)
        self._by_year = shared.by_year(years.stop)[:, years.start :].T
        self._normal = np.random.default_rng([seed, 2]).standard_normal(DRAWS)

    def of(self, totals: Totals, members: Floats) -> Floats:
        """Return the two limits by class and year. `members` says which groups (columns) a class holds."""
        years = len(self._by_year)
        failures, variance = members @ totals.measures["failures"], members @ totals.own_variance
        by_age = sparse.kron(members, sparse.eye_array(years), "csr") @ totals.by_age
        third = (np.sqrt(variance) / np.where(failures > 0, failures, 1) / 3)[..., None]
        own = np.maximum(1 - third**2 + third * self._normal, 0)
        drawn = (by_age @ self._by_age).reshape(own.shape) * self._by_year
        drawn *= ratio(failures.ravel(), _quantiles(drawn, 0.5)[0].ravel()).reshape(third.shape)
        drawn *= own * own * own
        return _quantiles(drawn if np.isfinite(drawn).all() else np.nan_to_num(drawn), *TAILS)


def _quantiles(drawn: Floats, *shares: float) -> Floats:
    """Those of `np.quantile` along the last axis. Sorting is several times as quick as its partitioning."""
    ordered, (part, place) = np.sort(drawn), np.modf(np.multiply(shares, DRAWS - 1))
    low, high = ordered[..., place.astype(int)], ordered[..., place.astype(int) + 1]
    return np.moveaxis(low + part * (high - low), -1, 0)
