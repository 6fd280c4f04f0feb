"""One rate per km, for a log with a handful of failures."""

from riskpipe.forecast.models.nhpp_frailty import PowerLawModel
from riskpipe.forecast.models.protocol import Candidate
from riskpipe.forecast.power_law.fitting import fit_constant

CANDIDATE = Candidate(
    lambda fitted: PowerLawModel(fit_constant(fitted.fleet, fitted.chosen)),
    least_failures=1,
    role="on request",
)
