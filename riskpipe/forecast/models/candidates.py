"""Find the models by name, and fit each at most once."""

from dataclasses import dataclass, field
from importlib import import_module

from riskpipe.arrays import Bools
from riskpipe.config.model import MODELS
from riskpipe.forecast.estimators.newton import NotConvergedError
from riskpipe.forecast.fleet import Fleet
from riskpipe.forecast.models.protocol import Candidate, ForecastModel, NotFittedError

DEFAULT, FALLBACK, CONFIGURED = "nhpp_frailty", "constant", "life_curves"


def candidate(name: str) -> Candidate:
    found: Candidate = import_module(f"{__package__}.{name}").CANDIDATE
    return found


def names_for(named: str | None, *roles: str) -> list[str]:
    """The models with one of these roles, and the one that the user named."""
    return [
        name for name in MODELS if name != CONFIGURED and (name == named or candidate(name).role in roles)
    ]


@dataclass(frozen=True)
class FittedModels:
    fleet: Fleet
    chosen: Bools
    """The cables to fit on."""
    models: dict[str, ForecastModel] = field(default_factory=dict)
    unfit: dict[str, str] = field(default_factory=dict)
    """The models that could not be fitted, each with the reason."""

    def fit(self, *names: str) -> None:
        for name in names:
            if name not in self.models and name not in self.unfit:
                try:
                    self.models[name] = self._fit(candidate(name))
                except NotConvergedError:
                    self.unfit[name] = "the fit did not converge"
                except NotFittedError as error:
                    self.unfit[name] = str(error)

    def need(self, name: str) -> ForecastModel:
        """Return a model for another to build on."""
        self.fit(name)
        if name in self.unfit:
            raise NotFittedError(self.unfit[name])
        return self.models[name]

    def _fit(self, model: Candidate) -> ForecastModel:
        log = self.fleet.log
        failures = int(log.history.failure_count[self.chosen].sum())
        failures += len(log.shared.cable) * model.uses_shared
        if failures < model.least_failures:
            where = " on known cables" * (failures < log.count and not model.uses_shared)
            raise NotFittedError(
                f"it needs {model.least_failures} failures{where}, and the log has {failures}"
            )
        return model.fit(self)
