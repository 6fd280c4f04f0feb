"""The models that can feed the risk, and how many failures each needs."""

from collections.abc import Callable
from dataclasses import dataclass, field

from riskpipe.arrays import Bools
from riskpipe.forecast.estimators.newton import NotConvergedError
from riskpipe.forecast.fleet import Fleet
from riskpipe.forecast.models.cox import CoxModel, fit_cox
from riskpipe.forecast.models.extended import ExtendedModel, fit_extended
from riskpipe.forecast.models.power_law import (
    PowerLawModel,
    fit_constant,
    fit_with_frailty,
    fit_without_frailty,
)

DEFAULT = "nhpp_frailty"
LEAST_FAILURES = {"constant": 1, "nhpp_frailty": 15, "nhpp": 15, "nhpp_extended": 50, "cox": 30}

Fitted = PowerLawModel | ExtendedModel | CoxModel
"""Each gives `expected(start, stop)` failures per cable, and the `effects` behind them."""


@dataclass(frozen=True)
class FittedModels:
    models: dict[str, Fitted] = field(default_factory=dict)
    unfit: dict[str, str] = field(default_factory=dict)
    """The models that could not be fitted, each with the reason."""

    def power_law(self, name: str) -> PowerLawModel:
        """The named model if it is a plain power law, else the one that gives it its age curve."""
        found = (self.models.get(candidate) for candidate in (name, DEFAULT, "constant"))
        return next(model for model in found if isinstance(model, PowerLawModel))


def fit_candidates(fleet: Fleet, chosen: Bools) -> FittedModels:
    """Fit every model that the failures allow. The power laws use the chosen cables; Cox uses the sample."""
    found = FittedModels()
    failures = int(fleet.history.failure_count[chosen].sum())

    def attempt(name: str, fit: Callable[[], Fitted], needs: str | None = None) -> None:
        if failures < LEAST_FAILURES[name]:
            found.unfit[name] = f"it needs {LEAST_FAILURES[name]} failures, and the log has {failures}"
        elif needs in found.unfit:
            found.unfit[name] = found.unfit[needs]
        else:
            try:
                found.models[name] = fit()
            except NotConvergedError:
                found.unfit[name] = "the fit did not converge"

    attempt("constant", lambda: fit_constant(fleet, chosen))
    attempt(DEFAULT, lambda: fit_with_frailty(fleet, chosen))
    attempt("nhpp", lambda: fit_without_frailty(found.power_law(DEFAULT), chosen), needs=DEFAULT)
    attempt("nhpp_extended", lambda: fit_extended(found.power_law(DEFAULT), chosen), needs=DEFAULT)
    attempt("cox", lambda: fit_cox(fleet))
    return found
