"""Fit on the earlier years, forecast the later ones, and let the scores pick the model."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats
from riskpipe.config.model import ModelSettings
from riskpipe.forecast.fleet import Fleet
from riskpipe.forecast.models.candidates import DEFAULT, fit_candidates
from riskpipe.forecast.validation.scores import Ranking, poisson_deviance
from riskpipe.parallel import Mapper

LEAST_LATER_FAILURES = 10
MARGIN = 1.645
"""By how many standard errors a model must beat the default: a one-sided test at 5%."""
BLOCKS = 1009
LENGTH_SHARES = np.r_[np.arange(20) / 200, np.arange(10, 30) / 100, np.arange(6, 21) / 20]


@dataclass(frozen=True)
class Trial:
    """The outcome at one cut-off."""

    tables: dict[str, pd.DataFrame]
    deviance: dict[str, Floats]
    """Each model's, summed in blocks of cables that are the same at every cut-off."""


def run_backtest(fleet: Fleet, settings: ModelSettings, mapper: Mapper) -> list[Trial]:
    """Try the cut-offs, latest first. At most a third of the log is scored, and more than that is fitted."""
    history = fleet.history
    whole_years = int(history.end - history.start + 0.1)
    years = min(settings.backtest_years, max(whole_years // 3, 1))
    back = [years + turn * max(years // 2, 1) for turn in range(settings.backtest_cutoffs)]
    cutoffs = [history.end - ago for ago in back if whole_years - ago > years]
    trials = mapper("Backtest", try_cutoff, cutoffs, fleet, years) if cutoffs else []
    return [trial for trial in trials if trial]


def try_cutoff(cutoff: float, fleet: Fleet, years: int) -> Trial | None:
    """Score the cables in service at the cut-off. One that was removed later counts until then."""
    past = fleet.until(cutoff)
    history, scored = past.history, np.flatnonzero(past.history.in_service)
    later = (fleet.history.until(cutoff + years).failure_count - history.failure_count)[scored]
    if later.sum() < LEAST_LATER_FAILURES:
        return None
    models = fit_candidates(past, fleet.sampled).models
    if DEFAULT not in models:
        return None
    length_km = history.length_km[scored]
    present = np.minimum((history.removed[scored] - cutoff) / years, 1)
    forecasts = {name: model.expected(cutoff, cutoff + years)[scored] for name, model in models.items()}
    orders = {
        "oldest_first": cutoff - history.laid[scored],
        "most_failures_first": history.failure_count[scored] / length_km,
        **{name: forecast / length_km for name, forecast in forecasts.items()},
    }

    scores, curves, calibration, deviance = [], [], [], {}
    for name, order in orders.items():
        ranking = Ranking(order, length_km, later)
        key = {"cutoff_year": int(np.ceil(cutoff)) - 1, "model": name}
        total = total_deviance = np.nan
        if name in forecasts:
            forecast = forecasts[name] * present
            deviance[name] = np.bincount(scored % BLOCKS, poisson_deviance(later, forecast), BLOCKS).astype(
                float
            )
            total, total_deviance = forecast.sum(), deviance[name].sum()
            band = ranking.bands(forecast, 10)
            parts = {
                "exposure_km_years": length_km * present * years,
                "forecast": forecast,
                "observed": later,
            }
            sums = {column: np.bincount(band, values, 10) for column, values in parts.items()}
            calibration.append(pd.DataFrame({**key, "band": np.arange(1, 11), **sums}).query("forecast > 0"))
        scores.append(
            key
            | {"test_years": years, "observed": later.sum(), "forecast": total}
            | {"forecast_ratio": total / later.sum(), "deviance": total_deviance}
            | {f"capture_{percent}": float(ranking.capture(percent / 100)) for percent in (5, 10, 20)}
            | {"capture_10_sd": ranking.capture_deviation(0.1)}
        )
        shares = {"length_share": LENGTH_SHARES, "failure_share": ranking.capture(LENGTH_SHARES)}
        curves.append(pd.DataFrame(key | shares))
    tables = {
        "backtest_scores": pd.DataFrame(scores),
        "capture_curves": pd.concat(curves),
        "backtest_calibration": pd.concat(calibration),
    }
    return Trial(tables, deviance)


def pick_model(trials: list[Trial], available: list[str]) -> tuple[str, str]:
    """Return the model to use, and why.

    The default stays unless another has the lower deviance at most cut-offs, and in total by more than chance
    would give. The error of that total comes from blocks of cables, since the scored years overlap.
    """
    if not trials:
        return DEFAULT, "The default, as there was no backtest."
    gains = {}
    for name in available:
        if all(name in trial.deviance for trial in trials):
            gain = np.array([trial.deviance[DEFAULT] - trial.deviance[name] for trial in trials])
            wins, error = int((gain.sum(axis=1) > 0).sum()), gain.sum(axis=0).std() * np.sqrt(BLOCKS)
            if 2 * wins > len(trials) and gain.sum() > MARGIN * error:
                gains[name] = (gain.sum(), wins, error)
    if not gains:
        return DEFAULT, "The default: in the backtest, no other model beat it by more than chance."
    best = max(gains, key=lambda name: gains[name][0])
    total, wins, error = gains[best]
    return best, (
        f"It beat the power law with frailty at {wins} of {len(trials)} cut-offs of the backtest, by "
        f"{total:,.0f} in deviance, with a standard error of {error:,.0f}."
    )


def backtest_tables(trials: list[Trial], selected: str) -> dict[str, pd.DataFrame]:
    if not trials:
        return {}
    tables = {
        name: pd.concat([trial.tables[name] for trial in trials], ignore_index=True)
        for name in trials[0].tables
    }
    tables["backtest_scores"]["selected"] = tables["backtest_scores"]["model"] == selected
    return tables
