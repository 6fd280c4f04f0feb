"""The earlier run's forecast, scored on the failures that were logged after it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats
from riskpipe.forecast.curves import FailureCurves
from riskpipe.forecast.prediction.uncertainty import count_limits, gamma_limits
from riskpipe.forecast.validation.backtest import MOST_FAILURES_FIRST, OLDEST_FIRST
from riskpipe.forecast.validation.scores import Ranking
from riskpipe.indexing import find, sums
from riskpipe.outputs.comparison.failures import LoggedFailures
from riskpipe.outputs.comparison.following.result import Following
from riskpipe.results import Results

FORECAST = "forecast"
REPLACED_AS_PLANNED = "Planned, until they were replaced"
_STEPS = 12
_VARIANCES = np.geomspace(1e-6, 10, 1500)


@dataclass(frozen=True)
class Score:
    years: float
    course: pd.DataFrame
    """Running totals: `years` elapsed, `observed`, `forecast`, `low` and `high`. The last is the whole."""
    without_work: float
    """The forecast for the same cables, had none been replaced."""
    groups: pd.DataFrame
    """By `group`: `cables`, `length_km`, `placed`, `observed`, `forecast`, `low` and `high`."""
    rankings: dict[str, Ranking]
    """The forecast's and the two rules'. Empty if no failure is placed on a followed cable."""
    placed: float
    unplaced: int
    left_out: int
    """On cables that the earlier run lacked, or on assets that the later register lacks."""
    unscored_cables: int
    """Gone from the register with no record, so that their failures cannot be known."""
    has_limits: bool
    common_failures: tuple[int, int]
    """What each run counts in the years that both cover."""

    @property
    def total(self) -> pd.Series:
        return self.course.iloc[-1]


def score_forecast(old: Results, new: Results, following: Following, is_planned: Bools) -> Score | None:
    """Return None if the later log adds no time.

    A cable is expected to fail as its published curve says, for as long as it was in service. Only the year
    of a replacement is known, so the forecast takes its middle, the lower limit its start and the upper limit
    its end. The count is negative binomial, with the variance behind the run's own yearly limits.
    """
    start, stop = max(old.period.end_year, new.period.start_year), new.period.end_year
    if stop <= start:
        return None
    forecast, failures = _Forecast(old, following, start, stop), LoggedFailures.of(new, causes_as_in=old)
    since, fates = failures.between(start, stop), following.old

    is_scored = following.new.kept + following.new.doubtful
    retired = find(failures.cable_id, following.retired_as)
    expected = new.tables["cables"]["expected_failures"].to_numpy(float)
    weight = np.select(
        [failures.cable >= 0, retired >= 0, failures.is_unplaced],
        [is_scored[failures.cable], 1, expected @ is_scored / max(expected.sum(), 1e-300)],
    )
    times, whole = np.linspace(start, stop, _STEPS + 1)[1:], fates.kept + fates.doubtful
    course = pd.DataFrame(
        {"years": time - start, "observed": weight @ failures.between(start, time)}
        | forecast.limits(whole, forecast.leaving, time)
        for time in times
    )

    first, second, share = (following.kept_pairs[name].to_numpy() for name in ("old", "new", "new_share"))
    placed = sums(first, failures.by_cable(since)[second] * share, len(whole))
    placed += sums(retired[since & (retired >= 0)], None, len(whole))
    unplaced = since & failures.is_unplaced
    on_a_cable = weight @ (since & ~unplaced)
    scale = course["observed"].iloc[-1] / on_a_cable if on_a_cable else np.nan
    length_km, is_replaced = following.old_records.length_m / 1000, fates.renewed >= 0.5
    groups = [
        {"group": name, "cables": rows.sum(), "length_km": length_km[rows].sum()}
        | {"placed": placed[rows].sum(), "observed": scale * placed[rows].sum()}
        | forecast.limits(fates.kept * rows, forecast.leaving * rows, stop, is_part=True)
        for name, which in (
            ("Planned, and still in service", is_planned & ~is_replaced),
            (REPLACED_AS_PLANNED, is_planned & is_replaced),
            ("Not planned", ~is_planned),
        )
        if (rows := which & (fates.kept + forecast.leaving > 0)).any()
    ]

    per_km = np.maximum(length_km, 1e-9)
    cables = old.tables["cables"]
    orders = {
        FORECAST: cables["expected_failures"].to_numpy(float) / per_km,
        MOST_FAILURES_FIRST: cables["failures_observed"].to_numpy(float, na_value=0) / per_km,
        OLDEST_FIRST: -following.old_records.year.astype(float),
    }
    present_km = length_km * (fates.kept + forecast.leaving * (forecast.left[1] - start) / (stop - start))
    common = max(old.period.start_year, new.period.start_year), old.period.end_year
    before = LoggedFailures.of(old)
    return Score(
        stop - start,
        course,
        forecast.limits(whole + forecast.leaving, 0 * whole, stop)[FORECAST],
        pd.DataFrame(groups),
        {name: Ranking(order, present_km, placed) for name, order in orders.items()} if placed.any() else {},
        float(placed.sum()),
        int(unplaced.sum()),
        int((since & ~unplaced & (weight == 0)).sum()),
        int((whole + forecast.leaving == 0).sum()),
        forecast.has_limits,
        (int(before.between(*common).sum()), int(failures.between(*common).sum())),
    )


def published_variances(fleet_forecast: pd.DataFrame) -> tuple[float, float]:
    """Return the relative variances behind a run's limits: of the fleet's rate, and of one year's weather."""
    rows = fleet_forecast.sort_values("year").head(5)
    means = rows["expected_failures"].to_numpy(float)
    low, high = gamma_limits(np.ones(1), _VARIANCES)
    width = (rows["expected_high"].iloc[0] - rows["expected_low"].iloc[0]) / means[0]
    lasting = float(_VARIANCES[np.abs(high - low - width).argmin()])
    # The limits of a count are whole numbers, so several variances give them. The first year's come first.
    low, high = count_limits(means, (lasting + np.r_[0, _VARIANCES])[:, None])
    missed = np.abs(low - rows["count_low"].to_numpy()) + np.abs(high - rows["count_high"].to_numpy())
    missed = 100 * missed[:, 0] + missed.sum(axis=1)
    fitting = np.r_[0, _VARIANCES][missed == missed.min()]
    return lasting, float(fitting[0] + fitting[-1]) / 2 if fitting[0] else 0.0


class _Forecast:
    """The earlier run's failures of each cable in each calendar year since."""

    def __init__(self, old: Results, following: Following, start: float, stop: float) -> None:
        curves = FailureCurves.from_tables(old.tables["cable_curves"], old.tables["age_curves"])
        self._start, self._years = start, np.arange(int(start), int(np.ceil(stop)))
        ages = curves.age[:, None] + self._years - old.period.first_plan_year
        self._rates = curves.level[:, None] * curves.baseline(curves.curve[:, None], ages)
        self._own_cv = np.nan_to_num(old.tables["cable_curves"]["own_cv"].to_numpy(float))
        fleet = old.tables["fleet_forecast"]
        self.has_limits = bool(len(fleet) and fleet["count_high"].notna().all())
        self._lasting, self._weather = published_variances(fleet) if self.has_limits else (1e-6, 0.0)

        self.leaving = following.old.renewed * following.retired_as.notna().to_numpy()
        """The share of each cable that is scored until its replacement."""
        year = following.year_replaced()
        earliest = np.clip(np.nan_to_num(year, nan=start), start, stop)
        latest = np.clip(np.nan_to_num(year + 1, nan=stop), start, stop)
        self.left = earliest, (earliest + latest) / 2, latest

    def limits(
        self, staying: Floats, leaving: Floats, until: float, is_part: bool = False
    ) -> dict[str, float]:
        """The count for these shares of the cables. A part of the fleet adds its cables' own doubt."""
        rows = np.flatnonzero(leaving)
        stay = staying * (self._rates @ self._years_within(np.array(until)))
        least, likely, most = (
            leaving[rows]
            * (self._rates[rows] * self._years_within(np.minimum(left[rows], until))).sum(axis=1)
            for left in self.left
        )
        least_total, total, most_total = (stay.sum() + each.sum() for each in (least, likely, most))
        variance = self._lasting + self._weather / max(until - self._start, 1)
        if is_part and total > 0:
            stay[rows] += likely
            variance += np.square(stay * self._own_cv).sum() / total**2
        low = count_limits(least_total, variance)[0] if least_total > 0 else 0
        high = count_limits(most_total, variance)[1] if most_total > 0 else 0
        return {FORECAST: total, "low": float(low), "high": float(high)}

    def _years_within(self, until: Floats) -> Floats:
        return np.maximum(
            np.minimum(until[..., None], self._years + 1) - np.maximum(self._start, self._years), 0
        )
