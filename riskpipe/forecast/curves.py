"""The form in which every model hands its forecast to risk, policy and planning."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from riskpipe.arrays import Floats, Ints

OLDEST_AGE = 250
"""The last age of the published curves."""
EARLY_YEARS = 20
"""Where nothing ages, a new cable has the mean rate of so many first years."""


@dataclass(frozen=True)
class FailureCurves:
    """Cable i is expected to fail `level[i] * baselines[curve[i], a]` times from age a to a + 1.

    The level makes the sum over the risk horizon equal the model's own forecast; the age curve carries it on
    from there. A curve stays at its last value past its last age. The `new_` fields describe the cable that
    would replace it.
    """

    baselines: Floats
    age: Ints
    """Whole years, when the first plan year begins."""
    curve: Ints
    level: Floats
    new_curve: Ints
    new_level: Floats

    @classmethod
    def from_tables(cls, cable_curves: pd.DataFrame, age_curves: pd.DataFrame) -> Self:
        """Build from the published tables of these names."""
        return cls(
            age_curves.pivot(index="curve", columns="age_years", values="failures_per_year").to_numpy(float),
            cable_curves["age_years"].to_numpy(np.int64),
            cable_curves["curve"].to_numpy(np.int64),
            cable_curves["level"].to_numpy(float),
            cable_curves["new_curve"].to_numpy(np.int64),
            cable_curves["new_level"].to_numpy(float),
        )

    def __len__(self) -> int:
        return len(self.level)

    def take(self, rows: Ints | slice) -> Self:
        per_cable = ("age", "curve", "level", "new_curve", "new_level")
        return replace(self, **{name: getattr(self, name)[rows] for name in per_cable})

    def without_further_ageing(self) -> Self:
        """Each cable keeps the rate of its first plan year, and a new one the mean of its first 20 years.

        This is the forecast without the part that a backtest cannot check: how rates grow over decades.
        """
        early = self.baseline(np.arange(len(self.baselines))[:, None], np.arange(EARLY_YEARS)).mean(axis=1)
        return replace(
            self,
            baselines=np.ones_like(self.baselines),
            level=self.level * self.baseline(self.curve, self.age),
            new_level=self.new_level * early[self.new_curve],
        )

    def old(self, years: int) -> Floats:
        """Expected failures of each cable (rows) in each coming year (columns), if it is kept."""
        return self.level[:, None] * self.baselines_from(self.curve, self.age, years)

    def new(self, years: int) -> Floats:
        """Expected failures of each cable's replacement in each of its first years."""
        return self.new_level[:, None] * self.baselines_from(self.new_curve, 0 * self.age, years)

    def baselines_from(self, curve: Ints, age: Ints, years: int) -> Floats:
        """A row of `baseline` for each curve and age, at that age and those after it.

        Copying whole rows of a window is several times as quick as looking up each cell.
        """
        last = self.baselines.shape[1] - 1
        padded = self.baselines[:, np.clip(np.arange(-years, last + years + 1), 0, last)]
        return sliding_window_view(padded, years, axis=1)[curve, np.clip(age, -years, last) + years]

    def baseline(self, curve: Ints, age: Ints) -> Floats:
        return self.baselines[curve, np.clip(age, 0, self.baselines.shape[1] - 1)]
