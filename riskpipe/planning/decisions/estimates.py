"""What each of many decisions costs, from the multipliers of the free optimum and without solving again."""

import numpy as np
import pandas as pd
from scipy import sparse

from riskpipe.arrays import Floats, Ints
from riskpipe.planning.model.fleet import positions
from riskpipe.planning.model.formulation import formulate
from riskpipe.planning.model.rules import Rule, barred_options, decided_options
from riskpipe.planning.model.terms import Terms
from riskpipe.planning.programme import Solution


def estimated_costs(
    terms: Terms, rows: pd.DataFrame, free: Solution, joints: sparse.csr_array | None
) -> pd.Series:
    """Return, by decision number, the loss of forcing that decision alone on the free plan.

    No other cable moves. What the change uses or frees of each limit counts at that limit's multiplier:

        cost = Σ (relaxed[i, free option] − relaxed[i, decided option]) + Σ relaxed start × projects added

    The cables of a `must` that are not planned all take the year that suits them best. `rows` are decisions
    of `terms`, one for each cable; the result is in the unit of the objective, and never below 0.
    """
    fleet = terms.fleet
    cable = positions(fleet.ids, rows["cable_id"])
    is_item = terms.main_cable[cable] == cable  # a stub's figures are part of its main cable's
    group, numbers = pd.factorize(rows["decision_number"])
    group, cable, barred = group[is_item], cable[is_item], decided_options(rows, fleet)[is_item]
    # A cable that may not be left alone has a value in every year, however poor.
    opened = Rule("", cable, np.tile(np.arange(fleet.years + 1) == 0, (len(cable), 1)))
    problem = formulate(terms, [*free.limits, opened], joints)
    relaxed = problem.relaxed(free.multipliers)[cable]
    relaxed[:, 0] = 0
    start = problem.relaxed_start(free.multipliers)
    is_closed = barred_options([rule for rule in terms.rules if rule.setting == "closed_areas"], fleet)[cable]

    planned = free.choice * terms.is_main
    old, own, best = planned[cable], np.arange(len(cable)), np.full(len(numbers), np.inf)
    has_a_choice = (~barred).sum(axis=1) > 1
    for year in range(1, fleet.years + 1 if has_a_choice.any() else 2):
        new = np.where(barred[own, old], np.where(has_a_choice, year, barred.argmin(axis=1)), old)
        loss = np.where(is_closed[own, new], np.inf, relaxed[own, old] - relaxed[own, new])
        cost = np.bincount(group, loss, len(numbers))
        if problem.joints is not None:
            for option in range(1, fleet.years + 1):
                moves = (new == option).astype(np.int64) - (old == option)
                change = sparse.csr_array((moves, (group, cable)), (len(numbers), len(fleet)))
                cost = cost + start[option] * _projects_added(change, planned == option, problem.joints)
        best = np.minimum(best, cost)
    return pd.Series(np.where(np.isfinite(best), np.maximum(best, 0), np.nan), numbers)


def _projects_added(change: sparse.csr_array, is_planned: Ints, joints: sparse.csr_array) -> Floats:
    """For each row of cables put in (1) or taken out (−1) of one year.

    Where no project forms a loop, there is one for each cable, less one for each further cable at a joint.
    """
    at_joint = (change @ joints).tocoo()
    before = (joints.T @ is_planned.astype(np.int64))[at_joint.col]
    joined = np.maximum(before + at_joint.data - 1, 0) - np.maximum(before - 1, 0)
    return change.sum(axis=1) - np.bincount(at_joint.row, joined, change.shape[0])
