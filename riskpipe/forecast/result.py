"""What the forecast stage hands on."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Forecast:
    """The result of `forecast_failures`.

    >>> cables = pd.DataFrame({"expected_failures": [0.5, 0.25]})
    >>> float(Forecast(cables, "nhpp_frailty", {}, pd.DataFrame()).cables["expected_failures"].sum())
    0.75
    """

    cables: pd.DataFrame
    """The forecast's columns of the `cables` layer, one row for each cable in service."""
    model: str
    """The name of the model behind them."""
    tables: dict[str, pd.DataFrame]
    findings: pd.DataFrame
