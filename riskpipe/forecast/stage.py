"""The forecast stage: fit the candidates, backtest them, pick one, and forecast every cable."""

import numpy as np
import pandas as pd

from riskpipe.config.model import ModelSettings
from riskpipe.errors import InputError
from riskpipe.features import Features
from riskpipe.findings import Findings
from riskpipe.forecast import notices
from riskpipe.forecast.estimators.hypothesis_tests import calendar_trend, tests_table
from riskpipe.forecast.fleet import assemble_fleet
from riskpipe.forecast.models.candidates import DEFAULT, FittedModels, fit_candidates
from riskpipe.forecast.models.cox import CoxModel
from riskpipe.forecast.prediction.cable_forecast import configured_prediction, fitted_prediction
from riskpipe.forecast.result import Forecast
from riskpipe.forecast.summaries import Summaries
from riskpipe.forecast.validation.backtest import Trial, backtest_tables, pick_model, run_backtest
from riskpipe.forecast.validation.first_failure import first_failures, survival_tables, validation_tables
from riskpipe.forecast.validation.goodness_of_fit import fitted_by_age, fitted_by_year
from riskpipe.network.results import Links, Network
from riskpipe.parallel import Mapper, serial
from riskpipe.period import Period
from riskpipe.schema.forecast import MODEL_LABELS, TABLES


def forecast_failures(
    network: Network,
    links: Links,
    features: Features,
    period: Period,
    settings: ModelSettings,
    horizon_years: int,
    mapper: Mapper = serial,
) -> Forecast:
    """Forecast the ageing failures of each cable in service, from the first plan year on."""
    if not network.cables["in_service"].any():
        raise InputError(
            f"No cable is in service on {period.end}. Check observation.end and the register's dates."
        )
    findings = Findings()
    fleet = assemble_fleet(network, links, features, period, settings, findings)
    notices.note_failures(fleet, network.cables, findings)
    candidates = fit_candidates(fleet, np.ones(len(network.cables), bool))
    trials = run_backtest(fleet, settings, mapper)
    name, why = _select(candidates, trials, settings, links, findings)
    summaries = Summaries(candidates, name, why)
    tables, tests = summaries.tables() | backtest_tables(trials, name), summaries.tests
    if trials:
        notices.note_backtest(tables["backtest_scores"], findings)

    first_year = period.first_plan_year
    if name == "life_curves":
        prediction = configured_prediction(fleet, settings, first_year, horizon_years)
    else:
        base = candidates.power_law(name)
        base_name = next(known for known, model in candidates.models.items() if model is base)
        by_year = tables["fitted_by_year"] = fitted_by_year(base).assign(model=base_name)
        tables["fitted_by_age"] = fitted_by_age(base).assign(model=base_name)
        if len(by_year) > 3:
            tests.append(calendar_trend(base_name, by_year))
            notices.note_drift(tests[-1], findings)
        notices.note_covariates(base, findings)
        model, scale = candidates.models[name], links.unplaced_scale
        prediction = fitted_prediction(
            model, base, by_year, settings, first_year, horizon_years, scale, findings
        )
    tables |= prediction.tables(
        network.cables.loc[fleet.history.in_service, "cable_id"], first_year, horizon_years
    )

    if candidates.models:
        rows = first_failures(fleet)
        groupings = {"material": fleet.material, "quality_class": features.cables["quality_class"]}
        curves, log_ranks = survival_tables(rows, groupings)
        tables, tests = tables | curves, tests + log_ranks
        if isinstance(cox := candidates.models.get("cox"), CoxModel):
            tables |= validation_tables(rows, cox)
            tables["cable_curves"]["cox_ratio"] = cox.ratio(cox.latest)[fleet.history.in_service]
    if tests:
        tables["model_tests"] = tests_table([test for test in tests if test.degrees_of_freedom])
    declared = {
        t.name: t.conform(tables[t.name].reindex(columns=t.names)) for t in TABLES if t.name in tables
    }
    return Forecast(prediction.cables(), name, declared, findings.table())


def _select(
    candidates: FittedModels, trials: list[Trial], settings: ModelSettings, links: Links, findings: Findings
) -> tuple[str, str]:
    """The model to use and why: the named one, else the backtest's, else the best that the log allows."""
    wanted = settings.name or DEFAULT
    if settings.name and (wanted == "life_curves" or wanted in candidates.models):
        return wanted, "Named in the configuration."
    if DEFAULT in candidates.models:
        name, why = pick_model(trials, list(candidates.models))
        if not trials and settings.backtest_cutoffs:
            handling = "The forecast has not been checked against later years"
            findings.add("model", "The log is too short, or has too few failures, for a backtest", handling)
        if name == wanted or not settings.name:
            return name, why
    elif settings.life_curves:
        name = "life_curves"
    elif "constant" in candidates.models:
        name = "constant"
    else:
        raise InputError(_nothing_to_fit(links.outages))
    reason = f"{MODEL_LABELS[wanted]}: {candidates.unfit[wanted]}"
    handling = f"Used instead: {MODEL_LABELS[name]}"
    if name == "constant":
        handling += ". It holds all cables alike, so no replacement pays; give model.life_curves to do better"
    findings.add("model", "A model could not be fitted", handling, column="name", value=reason)
    return name, f"A fallback. {reason}."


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
