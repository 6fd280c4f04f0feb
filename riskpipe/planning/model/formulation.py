"""From terms and constraints to the abstract problem."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import sparse

from riskpipe.arrays import Floats
from riskpipe.planning.model.constraints import Constraint, Limit, barred_options, risk_years
from riskpipe.planning.model.terms import Terms
from riskpipe.planning.solver.problem import ROUNDING, Problem
from riskpipe.risk.benefit import avoided_failures


def formulate(terms: Terms, constraints: Sequence[Constraint], joints: sparse.csr_array | None) -> Problem:
    """The problem's limits are the `Limit`s among `constraints`, in their order."""
    fleet, mobilisation = terms.fleet, terms.settings.mobilisation_cost
    limits = [each for each in constraints if isinstance(each, Limit)]
    sign = np.array([-1.0 if limit.is_floor else 1.0 for limit in limits])
    room = sign * np.array([limit.amount - limit.untouched for limit in limits])
    limited_regions = [limit.region for limit in limits if limit.region is not None]
    group = np.where(np.isin(fleet.region, limited_regions), fleet.region + 1, 0)

    if terms.objective == "least cost":
        worth = -terms.cost
    else:
        worth = terms.benefit if terms.objective == "most benefit" else terms.margin
    worth = np.where(np.abs(worth) > ROUNDING * terms.cost, worth, 0)  # old and new may differ by noise alone
    value, barred = np.pad(worth, ((0, 0), (1, 0))), barred_options(constraints, fleet)
    problem = Problem(value, _use(terms, limits, sign), room, group)
    if mobilisation:
        start_use = np.zeros((fleet.years + 1, len(limits)))
        for index, limit in enumerate(limits):
            if limit.measure == "spend":
                start_use[1:, index][_years(limit, terms)] = mobilisation
        start_value = 0 if terms.objective == "most benefit" else -mobilisation
        problem = replace(problem, joints=joints, start_value=start_value, start_use=start_use)

    # Work that brings nothing is barred, unless it is required, helps to meet a floor or links two projects.
    helps = (problem.use.minimum(0) @ np.ones(len(limits)) < 0).reshape(value.shape)
    useless = (value <= 0) & ~helps & ~barred[:, :1]
    if problem.joints is not None:
        useless[np.diff(problem.joints.indptr) > 1] = False
    barred[:, 1:] |= useless[:, 1:]
    value[barred] = -np.inf
    return problem


def _years(limit: Limit, terms: Terms) -> slice:
    if limit.year is None:
        return slice(None)
    return slice(limit.year - terms.fleet.first_year, limit.year - terms.fleet.first_year + 1)


def _use(terms: Terms, limits: Sequence[Limit], sign: Floats) -> sparse.csr_array:
    fleet = terms.fleet
    cells = np.arange(len(fleet) * (fleet.years + 1)).reshape(len(fleet), -1)[:, 1:]
    km = np.broadcast_to(fleet.length_m[:, None] / 1000, cells.shape)
    members = {limit.region: slice(None) for limit in limits} | {
        region: np.flatnonzero(fleet.region == region) for region in {each.region for each in limits} - {None}
    }
    rows, amounts = [np.empty(0, np.int64)], [np.empty(0)]
    for limit, direction in zip(limits, sign, strict=True):
        measure = (
            -_risk_removed(terms) if limit.measure == "risk" else km if limit.measure == "km" else terms.cost
        )
        place = (members[limit.region], _years(limit, terms))
        rows.append(cells[place].ravel())
        amounts.append(direction * measure[place].ravel())
    starts = np.cumsum([len(each) for each in rows])
    shape = (len(fleet) * (fleet.years + 1), len(limits))
    use = sparse.csc_array((np.concatenate(amounts), np.concatenate(rows), starts), shape=shape).tocsr()
    use.eliminate_zeros()
    return use


def _risk_removed(terms: Terms) -> Floats:
    """What replacing takes off the risk in the years that the risk limit covers."""
    fleet, years = terms.fleet, risk_years(terms)

    def up_to(end: int) -> Floats:
        undiscounted = fleet.risk.model_copy(update={"benefit_years": end, "discount_rate": 0})
        return avoided_failures(fleet.curves, fleet.years, undiscounted)

    return (up_to(years.stop) - up_to(years.start)) * fleet.impact[:, None]
