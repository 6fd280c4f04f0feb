"""What a forecast model must offer."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, Protocol

from riskpipe.arrays import Floats
from riskpipe.forecast.models.description import Description

if TYPE_CHECKING:
    from riskpipe.forecast.models.candidates import FittedModels


class ForecastModel(Protocol):
    """Arrays have one value for each cable of the fleet. Dates are decimal years after the log's end."""

    def expected(self, start: float, stop: float) -> Floats:
        """The failures between two dates, those that will not be placed included."""

    def effects(self, start: float, stop: float) -> dict[str, Floats]:
        """The named parts of the log rate per km, each up to a constant."""

    def describe(self) -> Description:
        """Its estimates and tests, for the published tables."""


@dataclass(frozen=True)
class Candidate:
    fit: Callable[["FittedModels"], ForecastModel]
    """May raise `NotConvergedError` or `NotFittedError`, and may ask for other models to build on."""
    least_failures: int
    role: Literal["competes", "reported", "on request"] = "competes"
    """Whether the backtest may pick it, it is fitted for its tables alone, or only if `model.name` names
    it."""
    uses_shared: bool = True
    """Whether failures that are known only by their feeder or postcode count towards `least_failures`."""


class NotFittedError(Exception):
    """The log does not allow this model. The message says why."""
