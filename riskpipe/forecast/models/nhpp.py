"""The textbook power law: one shape, a steady level, and no frailty."""

from riskpipe.forecast.models.candidates import FittedModels
from riskpipe.forecast.models.nhpp_frailty import PowerLawModel, power_law_model
from riskpipe.forecast.models.protocol import Candidate
from riskpipe.forecast.power_law.fitting import fit_without_frailty


def fit(fitted: FittedModels) -> PowerLawModel:
    return PowerLawModel(fit_without_frailty(fitted.fleet, fitted.chosen, power_law_model(fitted).law.design))


CANDIDATE = Candidate(fit, least_failures=15, role="on request")
