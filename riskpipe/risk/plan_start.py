"""The fleet as the plan finds it, when the plan starts later than the forecast."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats
from riskpipe.config.plan import PlanSettings
from riskpipe.errors import InputError
from riskpipe.forecast.curves import FailureCurves
from riskpipe.risk.benefit import yearly_gains
from riskpipe.schema.base import TEXT

LONGEST_WAIT_YEARS = 20
"""A first year further off than this is taken for a slip of the keyboard."""


@dataclass(frozen=True)
class PlanStart:
    """Until the plan's first year the cables age, and those with committed work are replaced."""

    forecast_year: int
    """The year after the observation period, for whose start the published ages hold."""
    first_year: int
    earlier_work: dict[str, int]
    """The year of each cable that is committed for a year between the two."""

    @classmethod
    def of(cls, settings: PlanSettings, forecast_year: int) -> Self:
        first_year = forecast_year if settings.first_year is None else settings.first_year
        if not forecast_year <= first_year <= forecast_year + LONGEST_WAIT_YEARS:
            raise InputError(
                f"plan.first_year is {first_year}, but the observation period ends in {forecast_year - 1}. "
                f"Choose a year from {forecast_year} to {forecast_year + LONGEST_WAIT_YEARS}."
            )
        work = {
            cable: year for cable, year in settings.committed.items() if forecast_year <= year < first_year
        }
        return cls(forecast_year, first_year, work)

    def replaced_in(self, rows: pd.DataFrame) -> Floats:
        """For each row's `cable_id`, the year of its replacement before the plan, or NaN."""
        if not self.earlier_work:
            return np.full(len(rows), np.nan)
        return rows["cable_id"].map(self.earlier_work).to_numpy(float, na_value=np.nan)

    def cable_curves(self, published: pd.DataFrame) -> pd.DataFrame:
        """The rows of `cable_curves` at the start of the first plan year."""
        if self.first_year == self.forecast_year:
            return published
        aged = published.assign(age_years=published["age_years"] + self.first_year - self.forecast_year)
        year = self.replaced_in(published)
        if (is_new := ~np.isnan(year)).any():
            aged.loc[is_new, "age_years"] = self.first_year - year[is_new].astype(np.int64)
            aged.loc[is_new, "curve"] = aged.loc[is_new, "new_curve"]
            aged.loc[is_new, "level"] = aged.loc[is_new, "new_level"]
            aged.loc[is_new, "own_cv"] = 0.0
        return aged

    def curves(self, tables: Mapping[str, pd.DataFrame]) -> FailureCurves:
        return FailureCurves.from_tables(self.cable_curves(tables["cable_curves"]), tables["age_curves"])

    def cables(self, cables: pd.DataFrame, tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
        """`cables` with the column `replaced_in`. A cable replaced before the plan is described as new."""
        if not self.earlier_work:
            return cables
        year = self.replaced_in(cables)
        is_new = ~np.isnan(year)
        by_curve = tables["age_curves"].reindex(columns=["curve", "material"]).groupby("curve")["material"]
        new_material = tables["cable_curves"]["new_curve"].map(by_curve.first()).astype(TEXT).array
        return cables.assign(
            replaced_in=year,
            install_year=cables["install_year"].mask(is_new, np.nan_to_num(year).astype(np.int64)),
            material=cables["material"].astype(TEXT).mask(is_new, new_material),
            yearly_gain=yearly_gains(cables) * ~is_new,
        )
