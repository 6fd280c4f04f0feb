"""The steps in which supply returns: how many customers each brings back, and after how long."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats, Ints
from riskpipe.features.reliability import MOMENTARY_MIN
from riskpipe.indexing import find
from riskpipe.schema.network import CUSTOMERS_BACK
from riskpipe.voltage import levels_in, match_level

REMOTE, SWITCHED, REPAIRED = range(3)


@dataclass(frozen=True)
class Steps:
    """Arrays of three columns are for remote switching, manual switching and the repair."""

    level: Ints
    """By cable: its position in `levels_kv`."""
    levels_kv: Floats
    customers: Floats
    """(cables, 3): who is back at each step."""
    load_kw: Floats
    level_hours: Floats
    """(levels, 3): how long after the fault each step is done."""
    repair_spread: list[Floats]
    """By level: the repair times that occur, as multiples of their mean."""
    level_scale: Floats
    """By level: what calibration multiplies the customers by, or NaN."""
    trips: Floats | None = None
    """By cable: how often one failure interrupts its customers. None stands for once."""

    @cached_property
    def hours(self) -> Floats:
        return self.level_hours.take(self.level, axis=0)

    @cached_property
    def scale(self) -> Floats:
        return np.nan_to_num(self.level_scale, nan=1)[self.level] * (1 if self.trips is None else self.trips)

    @cached_property
    def customer_hours(self) -> Floats:
        return _over_steps(self.customers * self.hours) * self.scale

    def columns(self) -> dict[str, Floats]:
        """Return what the `cables` layer says of the steps."""
        hours = self.hours
        return {
            "customer_minutes": 60 * self.customer_hours,
            "energy_not_supplied_kwh": _over_steps(self.load_kw * hours) * self.scale,
            "remote_hours": np.where(self.customers[:, REMOTE] > 0, hours[:, REMOTE], np.nan),
            "switching_hours": np.where(self.customers[:, SWITCHED] > 0, hours[:, SWITCHED], np.nan),
            "repair_hours": hours[:, REPAIRED],
            "customer_scale": self.level_scale[self.level],
            "trips_per_failure": np.full(len(hours), np.nan) if self.trips is None else self.trips,
        }

    def off_after(self, hours: float) -> Floats:
        """How many customers one failure of each cable is expected to keep off for more than `hours`.

        A configured time is taken as exact. Else the log says how often a repair takes so long, which its
        mean would not.
        """
        chance = (self.level_hours > hours).astype(float)
        for level, spread in enumerate(self.repair_spread):
            chance[level, REPAIRED] = (spread * self.level_hours[level, REPAIRED] > hours + 1e-9).mean()
        return _over_steps(self.customers * (chance[self.level] if hours else 1)) * self.scale


def _over_steps(values: Floats) -> Floats:
    return values[:, REMOTE] + values[:, SWITCHED] + values[:, REPAIRED]


def _numbers(rows: pd.DataFrame, name: str, unknown: float = np.nan) -> Floats:
    return rows[name].to_numpy(float, na_value=unknown) if name in rows else np.full(len(rows), unknown)


def by_step(rows: pd.DataFrame, names: list[str], total: str, unknown: float = np.nan) -> Floats:
    """Return (rows, 3) from the columns of the steps. Where those are empty, all wait for the repair."""
    values = [_numbers(rows, name) for name in names]
    waiting = _numbers(rows, total, unknown)
    return np.array(
        [np.where(np.isnan(own), waiting * (step == REPAIRED), own) for step, own in enumerate(values)]
    ).T


def levels_of(cables: pd.DataFrame) -> tuple[Ints, Floats]:
    """Return each cable's level, and the levels' voltages. Of several, the last may be NaN, for unknown."""
    voltage_kv = _numbers(cables, "voltage_kv")
    levels = levels_in(voltage_kv)
    if len(levels) < 2:
        return np.zeros(len(cables), np.int64), levels if len(levels) else np.array([np.nan])
    level = match_level(voltage_kv, levels)
    return np.where(level < 0, len(levels), level), np.append(levels, [np.nan][: int((level < 0).any())])


def logged_outages(cables: pd.DataFrame, outages: pd.DataFrame) -> pd.DataFrame:
    """Return the period's ageing outages: cable (its row), customers, minutes, hours and mean_hours.

    `hours` lasts until the last customer was back, and `mean_hours` is the mean over the customers.
    """
    rows = outages.reindex(columns=["cable_id", "customers", "customer_minutes", "duration_min"])
    rows = rows[(outages["counted"] & outages["is_ageing"]).to_numpy(bool, na_value=False)]
    customers, minutes, duration = rows.iloc[:, 1:].to_numpy(float, na_value=np.nan).T
    customers = np.where(customers > 0, customers, np.nan)
    minutes = np.where(np.isnan(minutes), customers * duration, minutes)
    differs = ~np.isnan(minutes / customers) & ~np.isclose(minutes / customers, duration, rtol=0.01)
    linked = rows["cable_id"].notna().any()
    return pd.DataFrame(
        {
            "cable": find(rows["cable_id"], cables["cable_id"]) if linked else np.full(len(rows), -1),
            "customers": customers,
            "minutes": minutes,
            "hours": duration / 60,
            "mean_hours": np.where(differs, minutes / customers, duration) / 60,
            "by_stage": differs | (~np.isnan(minutes) & np.isnan(customers * duration)),
        }
    )


def records_stages(log: pd.DataFrame) -> bool:
    """Whether a log's customer minutes are counted by stage, and not as customers × duration."""
    return bool(log["by_stage"].mean() > 0.05)


def interruptions(cables: pd.DataFrame, with_momentary: bool = False) -> Floats:
    """Return the customers that one failure of each published cable interrupts, over all its trips.

    As in the log's SAIFI, an interruption that switching ends within `MOMENTARY_MIN` is left out.
    """
    customers = _numbers(cables, "customers", 0)
    if not with_momentary:
        customers = customers - sum(
            _numbers(cables, back, 0) * (60 * _numbers(cables, hours) <= MOMENTARY_MIN + 1e-9)
            for back, hours in zip(CUSTOMERS_BACK, ("remote_hours", "switching_hours"), strict=False)
        )
    factor = _numbers(cables, "customer_scale", 1) * _numbers(cables, "trips_per_failure", 1)
    return np.maximum(customers, 0) * factor


def customers_served(tables: Mapping[str, pd.DataFrame]) -> float:
    """Return the denominator of SAIFI and SAIDI, or 0.

    A customer behind a transformer is served by a network at each level, but is one of the grid's.
    """
    served = float(tables["networks"]["customers"].sum()) if "networks" in tables else 0
    in_grid = tables["system_years"]["customers"].dropna() if "system_years" in tables else []
    return min([served, *in_grid])
