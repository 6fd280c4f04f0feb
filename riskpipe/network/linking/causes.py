"""Which outages are due to ageing."""

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools
from riskpipe.errors import InputError, suggestion
from riskpipe.findings import Findings
from riskpipe.indexing import at
from riskpipe.spelling import class_key

_SETTING = "ageing_causes"
_MOST_LISTED = 12


def is_ageing(
    causes: pd.Series, counted: Bools, ageing_causes: list[str] | None, findings: Findings
) -> Bools:
    """Match causes whatever their case and spacing. With no list, every outage is due to ageing."""
    if ageing_causes is None:
        return np.ones(len(causes), bool)
    code, names = causes.factorize(sort=True)
    listed = {_folded(cause) for cause in ageing_causes}
    ageing = at(np.array([_folded(name) in listed for name in names], bool), code, False)

    seen = [str(name) for name in names[np.unique(code[counted & (code >= 0)])]]
    occurring = {_folded(name) for name in seen}
    absent = [cause for cause in ageing_causes if _folded(cause) not in occurring]
    if counted.any() and not (ageing & counted).any():
        shown = ", ".join(f"'{name}'" for name in seen[:_MOST_LISTED])
        found = (
            f"The log's causes include {shown}." if seen else "The log has no causes: map its 'cause' column."
        )
        hint = "".join(suggestion(cause, seen) for cause in absent[:1])
        raise InputError(
            f"No outage in the observation period has a cause listed in model.{_SETTING} = {ageing_causes}. "
            f"{found}{hint} Correct the list, or remove it to count every outage."
        )
    for cause in absent:
        handling = f"it selects no outage.{suggestion(cause, seen)}".removesuffix(".")
        findings.add(
            "model", "a listed cause does not occur in the log", handling, column=_SETTING, value=cause
        )
    blank = counted & (code < 0)
    if blank.any():
        findings.add(
            "outages",
            "some outages have no cause",
            "they do not count as ageing, so failure rates may be too low",
            column="cause",
            value=f"{blank.sum():,} of {counted.sum():,} outages",
        )
    return ageing


def _folded(cause: str) -> str:
    return class_key(cause).replace(" ", "")
