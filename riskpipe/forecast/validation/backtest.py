"""Fit on the earlier years, and score the forecast on the later ones."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats, Ints
from riskpipe.config.model import ModelSettings
from riskpipe.features.history import Events
from riskpipe.forecast.failure_log import FailureLog
from riskpipe.forecast.fleet import Fleet
from riskpipe.forecast.models.candidates import DEFAULT, FittedModels, names_for
from riskpipe.forecast.validation.scores import Ranking, poisson_deviance
from riskpipe.indexing import sums
from riskpipe.parallel import Mapper

OLDEST_FIRST, MOST_FAILURES_FIRST = "oldest_first", "most_failures_first"
LEAST_LATER_FAILURES = 10
BLOCKS = 1009
WORST_SHARE = 0.03
LENGTH_SHARES = np.r_[np.arange(20) / 200, np.arange(10, 30) / 100, np.arange(6, 21) / 20]


@dataclass(frozen=True)
class Trial:
    """The outcome at one cut-off. Its arrays are sums over blocks of cables, the same at every cut-off."""

    tables: dict[str, pd.DataFrame]
    deviance: dict[str, Floats]
    """Each model's."""
    lead: dict[str, Floats]
    """Each model's capture at 10%, less that of most past failures first."""


def run_backtest(fleet: Fleet, settings: ModelSettings, mapper: Mapper) -> list[Trial]:
    """Try the cut-offs, latest first. At most a third of the log is scored, and more than that is fitted."""
    history = fleet.history
    whole_years = int(history.end - history.start + 0.1)
    years = min(settings.backtest_years, max(whole_years // 3, 1))
    back = [years + turn * max(years // 2, 1) for turn in range(settings.backtest_cutoffs)]
    cutoffs = [history.end - ago for ago in back if whole_years - ago > years]
    names = names_for(settings.name, "competes")
    trials = mapper("Backtest", try_cutoff, cutoffs, fleet, years, names) if cutoffs else []
    return [trial for trial in trials if trial]


@dataclass(frozen=True)
class _Later:
    """The failures that followed a cut-off on the cables then in service, scaled for the unplaced ones."""

    log: FailureLog
    scored: Ints
    placed: Floats
    """By cable of the fleet."""
    shared: Events
    scale: float
    """Of the shared ones."""
    count: int

    @classmethod
    def of(cls, log: FailureLog, cutoff: float, stop: float) -> Self:
        there, failures = log.until(cutoff).history.in_service, log.history.failures
        within = (failures.time >= cutoff) & (failures.time < stop)
        cable, weight = failures.cable[within], log.weight[within]
        # Doubtful links hand their weight to the surer ones, and the total stays.
        scale = log.scale[log.region[cable], log.year_of(failures.time[within])]
        weight = weight * scale * scale.sum() / max(weight @ scale, 1e-300)
        is_known = (log.members @ there)[log.shared.cable] > 0
        shared = log.shared.take((log.shared.time >= cutoff) & (log.shared.time < stop) & is_known)
        scales = log.scale_of(shared)
        count = int(there[cable].sum()) + len(scales)
        mean = float(scales.mean()) if len(scales) else 1.0
        return cls(log, np.flatnonzero(there), sums(cable, weight, len(there)) * there, shared, mean, count)

    def failures(self, rate: Floats) -> Floats:
        """By scored cable, with the shared failures spread in proportion to `rate`."""
        return (self.placed + self.scale * self.log.spread(self.shared, self._of_fleet(rate)))[self.scored]

    def deviance(self, forecast: Floats) -> Floats:
        """By block. Shared failures are scored set by set, since no more is known of them."""
        counts = self.scale * sums(self.shared.cable, None, self.log.members.shape[0])
        part = counts.sum() / (counts.sum() + self.placed.sum())
        own = poisson_deviance(self.placed[self.scored], (1 - part) * forecast) + 2 * part * forecast
        of_sets = part * (self.log.members @ self._of_fleet(forecast))
        together = poisson_deviance(counts, of_sets) - 2 * of_sets
        return self.in_blocks(own) + sums(np.arange(len(counts)) % BLOCKS, together, BLOCKS)

    def in_blocks(self, values: Floats) -> Floats:
        return sums(self.scored % BLOCKS, values, BLOCKS)

    def _of_fleet(self, values: Floats) -> Floats:
        return sums(self.scored, values, len(self.placed))


def try_cutoff(cutoff: float, fleet: Fleet, years: int, names: list[str]) -> Trial | None:
    """Score the cables in service at the cut-off. One that was removed later counts until then."""
    past, later = fleet.until(cutoff), _Later.of(fleet.log, cutoff, cutoff + years)
    if later.count < LEAST_LATER_FAILURES:
        return None
    fitted = FittedModels(past, fleet.sampled | (past.log.placed_part < 0.5))
    fitted.fit(*names)
    if DEFAULT not in fitted.models:
        return None
    history, scored = past.history, later.scored
    length_km = history.length_km[scored]
    present = np.minimum((history.removed[scored] - cutoff) / years, 1)
    forecasts = {
        name: model.expected(cutoff, cutoff + years)[scored] for name, model in fitted.models.items()
    }
    orders = {
        OLDEST_FIRST: cutoff - history.laid[scored],
        MOST_FAILURES_FIRST: past.log.by_length[scored] / length_km,
        **{name: forecast / length_km for name, forecast in forecasts.items()},
    }
    # A ranking earns nothing for its order within a set, of which the log says nothing.
    failures = later.failures(length_km * present)
    rankings = {name: Ranking(order, length_km, failures) for name, order in orders.items()}
    by_rule = rankings[MOST_FAILURES_FIRST].captured(0.1)

    scores, curves, calibration, deviance, lead = [], [], [], {}, {}
    for name, ranking in rankings.items():
        key = {"cutoff_year": int(np.ceil(cutoff)) - 1, "model": name}
        row = key | {"test_years": years, "observed": failures.sum(), "placed": later.count}
        row |= {f"capture_{percent}": float(ranking.capture(percent / 100)) for percent in (5, 10, 20)}
        row["capture_10_sd"] = ranking.capture_deviation(0.1)
        if name in forecasts:
            forecast = forecasts[name] * present
            observed, worst = later.failures(forecast), ranking.inside(WORST_SHARE)
            deviance[name] = later.deviance(forecast)
            lead[name] = later.in_blocks(ranking.captured(0.1) - by_rule)
            row |= {"forecast": forecast.sum(), "forecast_ratio": forecast.sum() / failures.sum()}
            row |= {"deviance": deviance[name].sum(), "lead_on_rule_sd": lead[name].std() * np.sqrt(BLOCKS)}
            row |= {"worst_forecast": worst @ forecast, "worst_observed": worst @ observed}
            band, km_years = ranking.bands(forecast, 10), length_km * present * years
            parts = {"exposure_km_years": km_years, "forecast": forecast, "observed": observed}
            totals = {column: np.bincount(band, values, 10) for column, values in parts.items()}
            bands = pd.DataFrame({**key, "band": np.arange(1, 11), **totals})
            calibration.append(bands[totals["forecast"] > 0])
        scores.append(row)
        shares = {"length_share": LENGTH_SHARES, "failure_share": ranking.capture(LENGTH_SHARES)}
        curves.append(pd.DataFrame(key | shares))
    tables = {
        "backtest_scores": pd.DataFrame(scores),
        "capture_curves": pd.concat(curves),
        "backtest_calibration": pd.concat(calibration),
    }
    return Trial(tables, deviance, lead)


def backtest_tables(trials: list[Trial], selected: str) -> dict[str, pd.DataFrame]:
    if not trials:
        return {}
    tables = {
        name: pd.concat([trial.tables[name] for trial in trials], ignore_index=True)
        for name in trials[0].tables
    }
    tables["backtest_scores"]["selected"] = tables["backtest_scores"]["model"] == selected
    return tables
