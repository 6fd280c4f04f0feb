"""How the map colours things. Classes run from the least important, which is drawn first, to the most."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskpipe.arrays import Ints
from riskpipe.outputs import palette
from riskpipe.outputs.risk_classes import RiskClasses
from riskpipe.outputs.text.facts import Facts

_BACKGROUND = "#bcc4cc"
_RISK_WIDTHS = (1.0, 1.3, 1.8, 2.3, 2.8)


@dataclass(frozen=True)
class Colouring:
    name: str
    title: str
    classes: list[tuple[str, str, float]]
    """Label, colour and width in pixels."""
    codes: Ints
    """The class of each row, or -1 to hide it. A class without a label is not in the legend."""
    markers: Sequence[str] = ()
    """The shape of each class, for points that are no dots."""
    group: str = ""
    """The rows that share this column's value are marked together."""


def by_plan_year(facts: Facts, cables: pd.DataFrame) -> Colouring:
    years = facts.plan_years
    colours = palette.ramp(palette.YEARS, len(years))
    classes = [(str(year), colour, 3.2) for year, colour in zip(years, colours, strict=True)]
    year = cables["action_year"].to_numpy(float, na_value=np.nan)
    is_planned = cables["action"].isin(["replace"]).to_numpy() & np.isin(year, years)
    codes = np.where(is_planned, years[-1] + 1 - year, 0).astype(np.int64)
    return Colouring(
        "Plan year", "Replace in", [("Not in the plan", _BACKGROUND, 1.0), *classes[::-1]], codes
    )


def by_risk(risk: RiskClasses, rows: pd.DataFrame) -> Colouring:
    steps = zip(risk.labels, risk.steps, strict=True)
    classes = [(label, palette.RISK[step], _RISK_WIDTHS[step]) for label, step in steps]
    return Colouring("Risk", risk.title, classes, risk.codes(rows))


def by_action(cables: pd.DataFrame) -> Colouring:
    classes = [
        ("Keep", _BACKGROUND, 1.0),
        ("Maintain", palette.ACTIONS["maintain"], 1.8),
        ("Replacement deferred", palette.BLUE, 2.2),
        ("Replace", palette.ACTIONS["replace"], 3.2),
    ]
    cases = [
        cables["action"].isin(["replace"]),
        cables["plan_status"].isin(["deferred"]),
        cables["action"].isin(["maintain"]),
    ]
    return Colouring("Action", "Next action", classes, np.select(cases, [3, 2, 1]))


def of_circuits(circuits: pd.DataFrame) -> Colouring:
    classes = [("Inspect later", palette.MUTED, 1.2), ("Inspect now", palette.PURPLE, 1.8)]
    return Colouring("", "HV circuits", classes, circuits["action"].isin(["inspect now"]).to_numpy(np.int64))


def of_masts(masts: pd.DataFrame) -> Colouring:
    classes = [
        ("Inspect later", palette.MUTED, 4.0),
        ("Inspect now", palette.PURPLE, 6.0),
        ("Renew", palette.ACTIONS["renew"], 7.0),
    ]
    cases = [masts["action"].isin(["renew"]), masts["action"].isin(["inspect now"])]
    return Colouring("", "Masts", classes, np.select(cases, [2, 1]))
