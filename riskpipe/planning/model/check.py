"""Every constraint, checked on the finished plan without the optimiser's matrices or tolerances."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from riskpipe.arrays import Ints
from riskpipe.planning.model.constraints import Constraint, Limit, risk_years
from riskpipe.planning.model.fleet import MEASURES
from riskpipe.planning.model.terms import Terms

ROUNDING = 1e-10


def measured(limit: Limit, terms: Terms, choice: Ints, works: pd.DataFrame) -> float:
    """The plan's figure for what `limit` limits."""
    if limit.measure == "risk":
        years = risk_years(terms)
        return limit.untouched - terms.fleet.relief(choice, years.stop)[years, MEASURES.index("risk")].sum()
    counts = np.full(len(works), True) if limit.year is None else works["year"].to_numpy() == limit.year
    if limit.region is not None:
        counts &= terms.fleet.region[works["cable"]] == limit.region
    amount = works["length_km" if limit.measure == "km" else "cost"].to_numpy()
    if limit.measure == "cable_cost":
        amount = amount - works["mobilisation_cost"].to_numpy()
    return float(amount[counts].sum())


def broken(constraints: Sequence[Constraint], terms: Terms, choice: Ints) -> list[str]:
    """Name the constraints that a choice breaks."""
    works, names = terms.works(choice), []
    for each in constraints:
        if isinstance(each, Limit):
            excess = (measured(each, terms, choice, works) - each.amount) * (-1 if each.is_floor else 1)
            if not excess <= ROUNDING * max(each.amount, each.untouched, 1):
                names.append(each.name)
        elif each.barred[np.arange(len(each.cables)), choice[each.cables]].any():
            names.append(each.setting)
    return names
