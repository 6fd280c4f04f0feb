"""Every constraint, checked on the finished plan without the optimiser's matrices or tolerances."""

from collections.abc import Sequence

import numpy as np

from riskpipe.arrays import Ints
from riskpipe.planning.model.constraints import Constraint, Limit, ProjectRule, risk_years
from riskpipe.planning.model.fleet import MEASURES
from riskpipe.planning.model.terms import ROUNDING, Columns, Terms


def measured(limit: Limit, terms: Terms, choice: Ints, works: Columns) -> float:
    """The plan's figure for what `limit` limits."""
    if limit.measure == "risk":
        years = risk_years(terms)
        return limit.untouched - terms.fleet.relief(choice, years.stop)[years, MEASURES.index("risk")].sum()
    counts = np.full(len(works["year"]), True) if limit.year is None else works["year"] == limit.year
    if limit.region is not None:
        counts &= terms.fleet.region[works["cable"]] == limit.region
    amount = works["length_km" if limit.measure == "km" else "cost"]
    if limit.measure == "cable_cost":
        amount = amount - works["mobilisation_cost"]
    return float(amount[counts].sum())


def broken(constraints: Sequence[Constraint], terms: Terms, choice: Ints) -> list[str]:
    """Name the constraints that a choice breaks."""
    works, names = terms.work_columns(choice), []
    for each in constraints:
        if isinstance(each, Limit):
            excess = (measured(each, terms, choice, works) - each.amount) * (-1 if each.is_floor else 1)
            if not excess <= ROUNDING * max(each.amount, each.untouched, 1):
                names.append(each.name)
        elif isinstance(each, ProjectRule):
            if _breaks(each, terms, works):
                names.append(each.setting)
        elif each.barred[np.arange(len(each.cables)), choice[each.cables]].any():
            names.append(each.setting)
    if (choice != choice[terms.main_cable]).any():
        names.append("costs.shortest_job_m")
    return names


def _breaks(rule: ProjectRule, terms: Terms, works: Columns) -> bool:
    cable, project = works["cable"], works["project"]
    is_required = terms.is_required[cable]
    length_m = np.bincount(project, terms.fleet.length_m[cable])[project]
    if not rule.is_floor:
        is_alone = length_m <= terms.with_stubs(terms.fleet.length_m)[cable] * (1 + ROUNDING)
        return bool(((length_m > rule.amount * (1 + ROUNDING)) & ~(is_required & is_alone)).any())
    is_below = length_m < rule.amount * (1 - ROUNDING) if rule.measure == "length_m" else works["below_cost"]
    return bool((is_below & (np.bincount(project, is_required)[project] == 0)).any())
