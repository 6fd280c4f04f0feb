"""Failure models and their validation."""

from riskpipe.forecast.result import Forecast
from riskpipe.forecast.stage import forecast_failures

__all__ = ["Forecast", "forecast_failures"]
