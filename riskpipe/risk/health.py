"""Health and criticality bands in the style of Ofgem's CNAIM 2.1, which itself excludes these cables."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from riskpipe.arrays import Floats
from riskpipe.config.risk import RiskSettings
from riskpipe.findings import Findings
from riskpipe.risk.costs import match_classes

C = 1.087
FLOOR = 4.0
CEILING = 10.0
HEALTH_BANDS = ("HI1", "HI2", "HI3", "HI4", "HI5")
CRITICALITY_BANDS = ("C1", "C2", "C3", "C4")


def failures_per_km_year(score: ArrayLike, k: float) -> Floats:
    """K [1 + CH + (CH)²/2 + (CH)³/6], with the score H floored at 4."""
    x = C * np.maximum(score, FLOOR)
    return k * (1 + x + x**2 / 2 + x**3 / 6)


def expected_lives(materials: pd.Series, settings: RiskSettings, findings: Findings) -> Floats:
    """The expected life of each material, in years."""
    lives = settings.expected_life_by_material
    entry = match_classes(materials, lives, "risk.expected_life_by_material", findings)
    return np.array([*lives.values(), settings.expected_life_years])[entry]


def age_health_index(age_years: Floats, expected_life_years: Floats | float) -> Floats:
    """0.5 when new, growing exponentially to its cap of 5.5 at the expected life."""
    return 0.5 * 11 ** np.minimum(age_years / expected_life_years, 1)


def calibrated_k(age_index: Floats, length_km: Floats, failures_per_year: Floats) -> float:
    """The K at which the age-based scores give the fleet's forecast total."""
    return float(failures_per_year.sum() / (failures_per_km_year(age_index, 1) * length_km).sum())


def health_index(rate_per_km_year: Floats, age_index: Floats, k: float) -> Floats:
    """The score at which the curve gives the forecast rate, at most 10.

    The curve is flat below a score of 4, so cables with a lower rate are told apart by age alone.
    """
    scores = np.linspace(FLOOR, CEILING, 6001)
    rates = failures_per_km_year(scores, k)
    from_rate = np.interp(rate_per_km_year, rates, scores)
    return np.where(rate_per_km_year > rates[0], from_rate, np.minimum(age_index, FLOOR))


def health_band(index: Floats) -> pd.Categorical:
    return pd.Categorical.from_codes(np.digitize(index, (3, 5.5, 6.5, 8)), HEALTH_BANDS)


def criticality_band(impact: Floats, reference: float) -> pd.Categorical:
    share = impact / reference if reference > 0 else np.ones_like(impact)
    return pd.Categorical.from_codes(np.digitize(share, (0.75, 1.25, 2)), CRITICALITY_BANDS)


def risk_matrix(cables: pd.DataFrame) -> pd.DataFrame:
    """Totals for every pair of bands, the empty ones too."""
    cables = cables[["health_band", "criticality_band", "length_m", "expected_failures", "risk"]]
    return (
        cables.assign(length_km=cables["length_m"] / 1000, cables=1)
        .groupby(["health_band", "criticality_band"], observed=False)[
            ["cables", "length_km", "expected_failures", "risk"]
        ]
        .sum()
        .reset_index()
    )
