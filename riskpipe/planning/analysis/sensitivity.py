"""How the plan's value and its choice of cables move with the discount rate, two prices and the age curve."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.config.maintenance import PolicySettings
from riskpipe.findings import Findings
from riskpipe.maintenance.cables.methods import price_cables
from riskpipe.maintenance.cables.problem import PricedCables
from riskpipe.maintenance.cables.register import replacement_savings
from riskpipe.parallel import Mapper, begun
from riskpipe.planning.analysis.sensitivity_cases import SensitivityCase, cases_for
from riskpipe.planning.model.constraints import Constraint, Limit, risk_years
from riskpipe.planning.model.fleet import MEASURES
from riskpipe.planning.model.formulation import formulate
from riskpipe.planning.model.rules import Rule, barred_options, rule_of
from riskpipe.planning.model.terms import Columns, Terms
from riskpipe.planning.programme import Solution
from riskpipe.planning.solver.lagrangian import Lagrangian, find_multipliers
from riskpipe.planning.solver.problem import Problem, row_any, row_max, smallest
from riskpipe.planning.solver.selection import open_part, rough_selection
from riskpipe.risk.benefit import discounted_years
from riskpipe.schema.outlook import AS_PLANNED, SENSITIVITY

SHORTLIST_SPEND, FEWEST_CABLES = 1.6, 100
"""In each case, the best cables up to this multiple of the plan's cost compete with those of the plan."""
FEW_PROJECTS = 20
"""In a plan this small, it matters which cables fit the budget exactly, and multipliers cannot tell."""
TIE_MARGIN = 0.005
"""A planned cable gives way only to one that is better by this share."""
_PRICED = ("material", "length_m", "impact", "repair_cost", "replacement_cost", "yearly_gain")


@dataclass(frozen=True)
class _Shortlist:
    """What all cases share: the planned cables and their rivals."""

    terms: Terms
    choice: Ints
    priced: PricedCables
    customer_loss: Floats
    joints: sparse.csr_array | None
    policy: PolicySettings
    multipliers: Floats
    projects: int


def begin_sensitivity(
    terms: Terms,
    plan: Solution,
    joints: sparse.csr_array | None,
    cables: pd.DataFrame,
    policy: PolicySettings,
    mapper: Mapper,
) -> Callable[[], tuple[dict[str, pd.DataFrame], pd.arrays.BooleanArray]]:
    """Return a call that gives the table `sensitivity`, and whether every case chooses each planned cable."""
    fleet, failures = terms.fleet, cables["expected_failures"].to_numpy(float)
    loss = cables["risk_customers"].to_numpy(float) / np.where(failures > 0, failures, np.inf)
    cases = list(cases_for(fleet.risk.discount_rate, loss.any()))
    barred = barred_options(plan.constraints, fleet)
    listed = _shortlisted(terms, plan, cases, loss, row_any(~barred[:, 1:]))
    rules = rule_of(barred[listed])
    items = [(case, [*_constraints(case, terms, plan, loss), rules]) for case in cases]
    works = terms.work_columns(plan.choice)
    priced = pd.DataFrame({name: cables[name].array.take(listed) for name in _PRICED if name in cables})
    shortlist = _Shortlist(
        terms.take(listed),
        plan.choice[listed],
        price_cables(priced, fleet.curves.take(listed), policy, Findings())[0],
        loss[listed],
        None if joints is None else joints[listed],
        policy,
        plan.multipliers,
        len(np.unique(works["project"])),
    )
    outcomes = begun(mapper, "Sensitivity", _in_case, items, shortlist)

    def finished() -> tuple[dict[str, pd.DataFrame], pd.arrays.BooleanArray]:
        rows = [{"assumption": AS_PLANNED, "change": None, "spend_kept": 1.0, **_values(works)}]
        in_every_case = np.where(plan.choice > 0, 1.0, np.nan)
        for case, (values, is_chosen) in zip(cases, outcomes(), strict=True):
            in_every_case[listed] *= is_chosen
            kept = float(is_chosen[shortlist.choice > 0] @ works["cost"] / (works["cost"].sum() or np.nan))
            rows.append({"assumption": case.assumption, "change": case.change, "spend_kept": kept, **values})
        marks = pd.arrays.BooleanArray(in_every_case == 1, np.isnan(in_every_case))
        return {SENSITIVITY.name: SENSITIVITY.conform(pd.DataFrame(rows))}, marks

    return finished


def _values(works: Columns) -> dict[str, float]:
    return {name: float(works[name].sum()) for name in ("cost", "benefit", "net_present_value")}


def _shortlisted(
    terms: Terms, plan: Solution, cases: list[SensitivityCase], loss: Floats, is_open: Bools
) -> Ints:
    """A region with limits of its own has its own ranking."""
    fleet, is_listed = terms.fleet, plan.choice > 0
    cost = np.maximum(terms.with_stubs(-row_max(-terms.cost)), 1e-9)
    limited = {limit.region for limit in plan.limits} - {None}
    areas = [np.flatnonzero(is_open & is_in) for is_in in (True, *(fleet.region == each for each in limited))]
    first_year = replace(fleet, avoided=fleet.avoided[:, :1])
    for case in cases:
        own = case.fleet(first_year, loss)
        benefit = own.avoided[:, 0] * own.impact + own.yearly_gain * discounted_years(1, own.risk)[0]
        if terms.settings.benefit == "customer_minutes":
            benefit = own.avoided[:, 0] * own.customer_minutes
        ratio = terms.with_stubs(benefit) / cost
        for area in areas:
            spend = SHORTLIST_SPEND * fleet.cost[area] @ (plan.choice[area] > 0) / case.replacement_cost
            is_listed[area[_best_within(ratio[area], fleet.cost[area], float(spend))]] = True
    return np.flatnonzero(np.isin(terms.main_cable, terms.main_cable[is_listed]))


def _best_within(ratio: Floats, cost: Floats, spend: float) -> Ints:
    """The cables with the highest ratios that `spend` buys. Only about so many are sorted."""
    count = max(FEWEST_CABLES, int(2 * spend / max(cost.mean(), 1e-9))) if len(cost) else FEWEST_CABLES
    while cost[ranked := smallest(-ratio, count)].sum() < spend and count < len(ratio):
        count *= 4
    return ranked[: max(np.searchsorted(cost[ranked].cumsum(), spend), FEWEST_CABLES)]


def _constraints(case: SensitivityCase, terms: Terms, plan: Solution, loss: Floats) -> Iterator[Constraint]:
    """The plan's limits stay. A risk limit stays the same share of the risk of doing nothing."""
    for each in plan.constraints:
        if isinstance(each, Limit) and each.measure == "risk" and each.untouched:
            years = risk_years(terms)
            untouched = float(
                case.fleet(terms.fleet, loss).outcomes(years.stop)[years, MEASURES.index("risk")].sum()
            )
            yield replace(each, amount=each.amount * untouched / each.untouched, untouched=untouched)
        elif not isinstance(each, Rule):
            yield each


def _in_case(
    item: tuple[SensitivityCase, list[Constraint]], shortlist: _Shortlist
) -> tuple[dict[str, float], Floats]:
    (case, constraints), terms = item, shortlist.terms
    fleet = case.fleet(terms.fleet, shortlist.customer_loss)
    # The policy is slow, and a rival needs it only where net present value has a say in the choice.
    rows = np.flatnonzero((shortlist.choice > 0) | terms.chooses_by_net_value)
    priced = replace(shortlist.priced, curves=fleet.curves, impact=fleet.impact, replacement_cost=fleet.cost)
    saving = fleet.life_cycle_saving.copy()
    saving[rows] = replacement_savings(
        priced.take(rows), shortlist.policy, fleet.risk.discount_rate, fleet.years
    )
    terms = terms.with_fleet(replace(fleet, life_cycle_saving=saving))
    return _values(terms.work_columns(shortlist.choice)), _chosen(terms, constraints, shortlist)


def _chosen(terms: Terms, constraints: list[Constraint], shortlist: _Shortlist) -> Floats:
    """1 for each cable that a plan for this case replaces and 0 for the others; NaN if there is no plan.

    The search for the case's multipliers starts from the plan's. The cables that are worth their use of the
    limits at those multipliers are the answer, without the rounding that would fit them into each year.
    """
    planned = shortlist.choice * terms.is_main
    problem = formulate(terms, constraints, shortlist.joints)
    # Work that is required is done even where it has become dearer than the budget.
    required = problem.totals(planned * terms.is_required)[1]
    is_money = np.array([each.measure != "risk" for each in constraints if isinstance(each, Limit)], bool)
    limit = np.where(is_money & ~problem.is_floor, np.maximum(problem.limit, required), problem.limit)
    value = problem.value.copy()
    value[planned > 0] *= 1 + TIE_MARGIN * np.sign(value[planned > 0])
    problem = replace(problem, value=value, limit=limit)

    has_sizes = terms.settings.smallest_project_m or terms.settings.largest_project_m
    if has_sizes or terms.carries_losing_cables or shortlist.projects <= FEW_PROJECTS:
        choice = max([planned, rough_selection(problem)[0]], key=problem.score)
        choice = choice if np.isfinite(problem.score(choice)) else None
    else:
        choice = _relaxed_choice(problem, shortlist.multipliers)
    return np.full(len(planned), np.nan) if choice is None else (choice[terms.main_cable] > 0).astype(float)


def _relaxed_choice(problem: Problem, multipliers: Floats) -> Ints | None:
    choice = np.zeros(len(problem), np.int64)
    part, items = open_part(problem)
    if not row_any(np.isfinite(part.value)).all():
        return None
    if len(items):
        lagrangian = Lagrangian(part, multipliers)
        dual = find_multipliers(lagrangian, multipliers, tolerance=TIE_MARGIN / 50, reach=0.3)
        if dual.value < part.least_value():
            return None
        choice[items] = dual.mixed(lagrangian)
    return choice
