"""What the forecast stage hands on."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Forecast:
    cables: pd.DataFrame
    """The forecast's columns of the `cables` layer, one row for each cable in service."""
    model: str
    """The name of the model behind them."""
    tables: dict[str, pd.DataFrame]
    findings: pd.DataFrame
