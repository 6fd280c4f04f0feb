"""Decide which cables to replace, when, and why.

The names below are the public Python surface. Each is imported when first used, so that `--help` is quick.

A run goes through the packages `inputs`, `network`, `features`, `forecast`, `risk`, `maintenance`, `planning`
and `outputs`, each of which imports only those before it. `flows.pipeline` joins them: start reading there.
`config` declares every setting and `schema` every column. `docs/glossary.md` explains the terms.
"""

from typing import TYPE_CHECKING

from riskpipe.errors import InfeasibleError, InputError, OutputError, RiskpipeError
from riskpipe.lazy import on_first_use

if TYPE_CHECKING:
    from riskpipe.config.cases import InspectionCase, MastCase, PolicyCase
    from riskpipe.config.loading import load_model
    from riskpipe.forecast.cable_survival import survival_curve
    from riskpipe.maintenance.cables.case import solve_policy_case
    from riskpipe.maintenance.circuits.case import solve_inspection_case
    from riskpipe.maintenance.masts.case import MastStudy
    from riskpipe.outputs.reading import open_results

__version__ = "0.1.0"
__all__ = [
    "InfeasibleError",
    "InputError",
    "InspectionCase",
    "MastCase",
    "MastStudy",
    "OutputError",
    "PolicyCase",
    "RiskpipeError",
    "load_model",
    "open_results",
    "solve_inspection_case",
    "solve_policy_case",
    "survival_curve",
]
__getattr__ = on_first_use(
    __name__,
    InspectionCase="config.cases",
    MastCase="config.cases",
    MastStudy="maintenance.masts.case",
    PolicyCase="config.cases",
    load_model="config.loading",
    open_results="outputs.reading",
    solve_inspection_case="maintenance.circuits.case",
    solve_policy_case="maintenance.cables.case",
    survival_curve="forecast.cable_survival",
)
