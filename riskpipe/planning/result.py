"""What the planning stage hands on."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Plan:
    cables: pd.DataFrame
    """The columns that the plan adds to the `cables` layer."""
    tables: dict[str, pd.DataFrame]
    summary: dict[str, str | float | int | None]
    """The `plan` entry of `run.json`."""
    findings: pd.DataFrame
