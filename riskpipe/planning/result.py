"""What the planning stage hands on."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Plan:
    """What `make_plan` returns. A finished run holds the same parts:

    >>> import riskpipe
    >>> run = riskpipe.open_results("results")
    >>> plan = Plan(run.tables["cables"], run.tables, run.run["plan"], run.tables["findings"])
    >>> plan.summary["projects"] == len(plan.tables["projects"])
    True
    """

    cables: pd.DataFrame
    """The columns that the plan adds to the `cables` layer."""
    tables: dict[str, pd.DataFrame]
    summary: dict[str, str | float | int | None]
    """The `plan` entry of `run.json`."""
    findings: pd.DataFrame
