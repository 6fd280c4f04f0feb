"""The forecast stage: fit the candidates, backtest them, pick one, and forecast every cable."""

from dataclasses import replace

import numpy as np

from riskpipe.config.model import ModelSettings
from riskpipe.errors import InputError
from riskpipe.features import Features
from riskpipe.findings import Findings
from riskpipe.forecast import notices
from riskpipe.forecast.estimators.hypothesis_tests import tests_table
from riskpipe.forecast.fleet import assemble_fleet
from riskpipe.forecast.models.candidates import CONFIGURED, DEFAULT, FALLBACK, FittedModels, names_for
from riskpipe.forecast.models.cox import CoxModel
from riskpipe.forecast.models.description import model_tables
from riskpipe.forecast.models.nhpp_frailty import PowerLawModel, power_law_model
from riskpipe.forecast.prediction.cable_forecast import configured_prediction, fitted_prediction
from riskpipe.forecast.result import Forecast
from riskpipe.forecast.selection import select_model
from riskpipe.forecast.validation.backtest import backtest_tables, run_backtest
from riskpipe.forecast.validation.first_failure import first_failures, survival_tables, validation_tables
from riskpipe.forecast.validation.goodness_of_fit import calendar_trend, fitted_by_age, fitted_by_year
from riskpipe.network.results import Links, Network
from riskpipe.parallel import Mapper, beside, serial
from riskpipe.period import Period
from riskpipe.schema.forecast import TABLES


def forecast_failures(
    network: Network,
    links: Links,
    features: Features,
    period: Period,
    settings: ModelSettings,
    horizon_years: int,
    mapper: Mapper = serial,
) -> Forecast:
    """Forecast the ageing failures of each cable in service, from the first plan year on.

    Cable i of class c is expected to fail exp(x(i) β + vintage + level(c)) · age^(shape(c) - 1) times a year,
    times a factor for its own failures; `power_law.model` has the whole formula. The result has one row for
    each cable in service, with failures summed over `horizon_years`.

    >>> from riskpipe.config.loading import load_config
    >>> from riskpipe.features import build_features
    >>> from riskpipe.inputs import read_cable_inputs
    >>> from riskpipe.inputs.tables.map_layers import read_layers
    >>> from riskpipe.network import build_network, link_outages
    >>> config = load_config("town/riskpipe.toml")
    >>> inputs = read_cable_inputs(config.inputs, config.observation)
    >>> network = build_network(inputs, config.network, config.linking)
    >>> links = link_outages(inputs, network, config.linking, ["ageing"])
    >>> features = build_features(inputs, network, links, read_layers([], inputs.frame), ["material"])
    >>> forecast = forecast_failures(network, links, features, inputs.period, ModelSettings(), 5)
    >>> forecast.model, len(forecast.tables["fleet_forecast"])
    ('nhpp_frailty', 5)
    """
    if not network.cables["in_service"].any():
        raise InputError(
            f"No cable is in service on {period.end}. Check observation.end and the register's dates."
        )
    findings = Findings()
    fleet = assemble_fleet(network, links, features, period, settings, findings)
    notices.note_failures(fleet, network.cables, findings)
    own = replace(
        fleet, covariates=fleet.covariates.copy(deep=False), material=fleet.material.copy(deep=False)
    )
    fitted = FittedModels(fleet, np.ones(len(network.cables), bool))
    with beside(lambda: fitted.fit(*names_for(settings.name, "competes", "reported"))):
        trials = run_backtest(own, settings, mapper)
    name, why = select_model(fitted, trials, settings, links.outages, findings)
    described = {each: model.describe() for each, model in fitted.models.items()}
    tables = model_tables(described, fitted.unfit, name, why) | backtest_tables(trials, name)
    tests = [test for each in described.values() for test in each.tests]
    scores = tables.get("backtest_scores")
    notices.note_backtest(scores, findings)

    first_year = period.first_plan_year
    if name == CONFIGURED:
        prediction = configured_prediction(fleet, settings, first_year, horizon_years)
    else:
        # A model that is no power law takes its age curves from the default; all take their limits from it.
        laws = {each: model for each, model in fitted.models.items() if isinstance(model, PowerLawModel)}
        if not laws:
            laws[FALLBACK] = power_law_model(fitted, FALLBACK)
        base = name if name in laws else next(each for each in (DEFAULT, FALLBACK) if each in laws)
        law = laws[base].law
        tables["fitted_by_year"] = fitted_by_year(law).assign(model=base)
        tables["fitted_by_age"] = fitted_by_age(law).assign(model=base)
        drift = calendar_trend(base, law)
        tests += [drift] if drift else []
        notices.note_power_law(law, drift, findings)
        with_frailty = laws[base] if laws[base].own else laws.get(DEFAULT, laws[base])
        prediction = fitted_prediction(
            fitted.models[name], law, with_frailty, scores, settings, first_year, horizon_years, findings
        )
    tables |= prediction.tables(
        network.cables.loc[fleet.history.in_service, "cable_id"], first_year, horizon_years
    )

    if len(fleet.history.failures.cable):
        rows = first_failures(fleet)
        groupings = {"material": fleet.material, "quality_class": features.cables["quality_class"]}
        curves, log_ranks = survival_tables(rows, groupings)
        tables, tests = tables | curves, tests + log_ranks
        if isinstance(cox := fitted.models.get("cox"), CoxModel):
            tables |= validation_tables(rows, cox)
            tables["cable_curves"]["cox_ratio"] = cox.latest_ratio[fleet.history.in_service]
    if tests:
        tables["model_tests"] = tests_table([test for test in tests if test.degrees_of_freedom])
    declared = {
        t.name: t.conform(tables[t.name].reindex(columns=t.names)) for t in TABLES if t.name in tables
    }
    return Forecast(prediction.cables(), name, declared, findings.table())
