"""Which model feeds the risk, and why."""

import numpy as np
import pandas as pd

from riskpipe.config.model import ModelSettings
from riskpipe.errors import InputError
from riskpipe.findings import Findings
from riskpipe.forecast.models.candidates import CONFIGURED, DEFAULT, FALLBACK, FittedModels
from riskpipe.forecast.thresholds import MARGIN
from riskpipe.forecast.validation.backtest import BLOCKS, Trial
from riskpipe.schema.forecast import MODEL_LABELS

WINNING_MARGIN = 1.0
"""By how many a model must beat the default. Taking one that is only as good costs little."""


def select_model(
    fitted: FittedModels,
    trials: list[Trial],
    settings: ModelSettings,
    outages: pd.DataFrame,
    findings: Findings,
) -> tuple[str, str]:
    """Return the model to use and why: the named one, the backtest's, or the best that the log allows."""
    wanted = settings.name or DEFAULT
    if settings.name and (wanted == CONFIGURED or wanted in fitted.models):
        return wanted, "Named in the configuration."
    if DEFAULT in fitted.models:
        name, why = pick_model(trials, list(fitted.models))
        if not trials and settings.backtest_cutoffs:
            handling = "The forecast has not been checked against later years"
            findings.add("model", "The log is too short, or has too few failures, for a backtest", handling)
        if name == wanted or not settings.name:
            return name, why
    elif settings.life_curves:
        name = CONFIGURED
    else:
        fitted.fit(name := FALLBACK)
        if name not in fitted.models:
            raise InputError(_nothing_to_fit(outages))
    reason = f"{MODEL_LABELS[wanted]}: {fitted.unfit[wanted]}"
    handling = f"Used instead: {MODEL_LABELS[name]}"
    if name == FALLBACK:
        handling += ". It holds all cables alike, so no replacement pays; give model.life_curves to do better"
    findings.add("model", "A model could not be fitted", handling, column="name", value=reason)
    return name, f"A fallback. {reason}."


def pick_model(trials: list[Trial], available: list[str]) -> tuple[str, str]:
    """Return the backtest's choice, and why.

    A model that ranks clearly worse than most past failures first is out. Of the rest, the default stays
    unless another has the lower deviance at most cut-offs, and in total by more than its standard error.
    Errors come from blocks of cables, since the scored years overlap.
    """
    if not trials:
        return DEFAULT, "The default, as there was no backtest."
    tried = [name for name in available if all(name in trial.deviance for trial in trials)]
    leads = {name: np.sum([trial.lead[name] for trial in trials], axis=0) for name in tried}
    fair = [name for name, lead in leads.items() if lead.sum() >= -MARGIN * lead.std() * np.sqrt(BLOCKS)]
    gains = {name: np.array([t.deviance[DEFAULT] - t.deviance[name] for t in trials]) for name in fair}
    for name in sorted(fair, key=lambda name: -gains[name].sum()):
        if DEFAULT not in fair:
            return name, "The power law with frailty ranked cables worse than their past failures alone did."
        gain = gains[name]
        wins, error = int((gain.sum(axis=1) > 0).sum()), gain.sum(axis=0).std() * np.sqrt(BLOCKS)
        if 2 * wins > len(trials) and gain.sum() > WINNING_MARGIN * error:
            return name, (
                f"It beat the power law with frailty at {wins} of {len(trials)} cut-offs of the backtest, by "
                f"{gain.sum():,.0f} in deviance, with a standard error of {error:,.0f}."
            )
    if not fair:
        return (
            DEFAULT,
            "The default, though in the backtest every model ranked worse than past failures alone.",
        )
    return DEFAULT, "The default: in the backtest, no other model beat it clearly."


def _nothing_to_fit(outages: pd.DataFrame) -> str:
    counted = outages["counted"].to_numpy(bool)
    ageing = counted & outages["is_ageing"].to_numpy(bool)
    placed = ageing & (outages["cable"] >= 0).to_numpy()
    return (
        f"There is no failure to fit a model to. Of {len(outages):,} outages, {counted.sum():,} count in the "
        f"observation period, {ageing.sum():,} of those have an ageing cause, and {placed.sum():,} of those "
        "are linked to a cable. Check [observation], model.ageing_causes and the columns that place an "
        "outage. Or give life curves: [model.life_curves.default] with shape and scale_years."
    )
