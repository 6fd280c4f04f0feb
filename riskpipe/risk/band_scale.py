"""The two numbers that the health and criticality bands are measured against."""

from dataclasses import asdict, dataclass
from typing import Self

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats
from riskpipe.config.risk import RiskSettings
from riskpipe.errors import InputError
from riskpipe.results import Results
from riskpipe.risk import health


@dataclass(frozen=True)
class BandScale:
    """Its fields have the names of their settings in `[risk]`, and are `band_scale` in `run.json`."""

    health_k: float
    reference_impact: float

    @classmethod
    def of(cls, cables: pd.DataFrame, settings: RiskSettings) -> Self:
        """As set, or else calibrated to these cables, which have `age_health_index` and `impact`."""
        by_age, length_km, per_year = _rates(cables, settings.horizon_years)
        return cls(
            settings.health_k or health.calibrated_k(by_age, length_km, per_year),
            settings.reference_impact or float(cables["impact"].mean()),
        )

    @classmethod
    def of_run(cls, results: Results) -> Self:
        """As recorded. A run that recorded none published all that is needed to work it out again."""
        if "cables" not in results.tables:
            raise InputError("That run has no cables, so it has no health or criticality bands to keep.")
        recorded = results.run.get("band_scale")
        if recorded is None:
            return cls.of(results.tables["cables"], results.config.risk)
        try:
            return cls(**{name: float(value) for name, value in recorded.items()})
        except (AttributeError, TypeError, ValueError):
            raise InputError(
                "run.json is damaged at `band_scale`. Delete that entry: it can be worked out again."
            ) from None

    def overrides(self) -> list[str]:
        """What `--set` needs to give another run this scale."""
        return [f"risk.{name}={value!r}" for name, value in asdict(self).items() if value > 0]

    def bands(self, cables: pd.DataFrame, horizon_years: int) -> dict[str, Floats | pd.Categorical]:
        by_age, length_km, per_year = _rates(cables, horizon_years)
        rate = np.divide(per_year, length_km, out=np.zeros_like(per_year), where=length_km > 0)
        index = health.health_index(rate, by_age, self.health_k)
        impact = cables["impact"].to_numpy(float)
        return {
            "health_index": index,
            "health_band": health.health_band(index),
            "criticality_band": health.criticality_band(impact, self.reference_impact),
        }


def _rates(cables: pd.DataFrame, horizon_years: int) -> tuple[Floats, Floats, Floats]:
    """Each cable's score by age, its km and its failures a year."""
    by_age, length_m, failures = (
        cables[["age_health_index", "length_m", "expected_failures"]].to_numpy(float).T
    )
    return by_age, length_m / 1000, failures / horizon_years
