"""The plan to beat: replace by age, at the same cost."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.planning.model.constraints import Constraint
from riskpipe.planning.model.rules import DECIDED_AGAINST, barred_options
from riskpipe.planning.model.terms import Terms
from riskpipe.planning.solver.problem import in_order

MOST_SKIPS = 1000
"""Once so many cables did not fit, what is left of a year's money is too little to matter."""


def oldest_first(terms: Terms, constraints: Sequence[Constraint], installed: Floats, spend: Floats) -> Ints:
    """Each year, take the oldest cables that fit in what is left of `spend` so far; skip those that do not.

    It pays the plan's prices, with mobilisation, joint savings and stubs, and digs nowhere that the plan may
    not. Other constraints are ignored. Cables of one year are taken in the order of their ids.
    """
    fleet = terms.fleet
    bans = [
        each for each in constraints if each.setting in ("must_not_replace", DECIDED_AGAINST, "closed_areas")
    ]
    main, order = terms.main_cable, in_order(installed)
    barred = terms.with_stubs(barred_options(bans, fleet) | (fleet.replaced_in > 0)[:, None]) > 0
    order, cost = order[main[order] == order], terms.with_stubs(terms.cost)
    near = None
    if terms.settings.mobilisation_cost:
        links = sparse.csr_array((np.ones(fleet.pairs.shape[1]), tuple(main[fleet.pairs])), (len(fleet),) * 2)
        near = (links + links.T).tocsr()
    choice, left = np.zeros(len(fleet), np.int64), 0.0
    for year, money in enumerate(spend):
        if money <= 0:
            continue
        is_free: Bools = (choice == 0) & ~barred[:, year + 1]
        taken, left = _fill(order[is_free[order]], cost[:, year], float(left + money), near, terms)
        choice[taken] = year + 1
    return choice[main]


def _fill(
    queue: Ints, cost: Floats, left: float, near: sparse.csr_array | None, terms: Terms
) -> tuple[list[int], float]:
    """Go down the queue, one cable at a time because each one's price depends on those before it."""
    projects: dict[int, list[int]] = {}  # the cables of one project share one list
    beside: dict[int, list[int]] = {}  # for each cable, those taken that it adjoins
    left, skips, mobilisation = left * (1 + 1e-12), 0, terms.settings.mobilisation_cost
    for cable in map(int, queue):
        joins = {projects[each][0]: projects[each] for each in beside[cable]} if cable in beside else {}
        price = cost.item(cable) + mobilisation * (1 - len(joins))
        if price > left:
            skips += 1
            if skips == MOST_SKIPS:
                break
            continue
        left -= price
        if near is None:
            projects[cable] = [cable]
            continue
        for each in near.indices[near.indptr[cable] : near.indptr[cable + 1]].tolist():
            beside.setdefault(each, []).append(cable)
        *smaller, largest = [cable], *sorted(joins.values(), key=len)
        projects[cable] = largest
        for project in smaller:
            largest.extend(project)
            projects.update(dict.fromkeys(project, largest))
    return list(projects), left
