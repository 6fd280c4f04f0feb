"""The classes by which every map colours risk."""

from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats, Ints
from riskpipe.config.root import Config
from riskpipe.outputs import palette
from riskpipe.outputs.text.wording import clipped, counted, rounded, significant

QUANTILES = (0.5, 0.8, 0.93, 0.98)
PER_KM_IN_QGIS = 'coalesce(1000 * "risk" / "length_m", 0)'


def risk_per_km(rows: pd.DataFrame) -> Floats:
    """Per km, so that a long cable does not stand out for its length alone."""
    risk, length_m = (rows[name].to_numpy(float, na_value=np.nan) for name in ("risk", "length_m"))
    return np.nan_to_num(1000 * risk / np.where(length_m > 0, length_m, np.nan))


@dataclass(frozen=True)
class RiskClasses:
    title: str
    breaks: list[float]
    """Rising, and of two digits. A break belongs to the class above it. Equal risks give fewer."""

    @classmethod
    def of(cls, cables: pd.DataFrame, config: Config) -> Self:
        limits = np.quantile(risk_per_km(cables), QUANTILES) if len(cables) else np.zeros(0)
        currency = clipped(config.outputs.currency)
        title = f"Risk per km in {counted(config.risk.horizon_years, 'year')}"
        breaks = sorted({significant(limit, 2) for limit in limits if limit > 0})
        return cls(f"{title} ({currency})" if currency else title, breaks)

    @property
    def labels(self) -> list[str]:
        edges = [rounded(value) for value in self.breaks]
        between = [f"{low} to {high}" for low, high in pairwise(edges)]
        return [f"Under {edges[0]}", *between, f"{edges[-1]} or more"] if edges else ["All"]

    @property
    def steps(self) -> list[int]:
        """Each class's place in `palette.RISK`."""
        return [round(step) for step in np.linspace(0, len(palette.RISK) - 1, len(self.breaks) + 1)]

    def codes(self, rows: pd.DataFrame) -> Ints:
        return np.searchsorted(self.breaks, risk_per_km(rows), side="right")
