"""The cable policy for a whole register."""

from dataclasses import dataclass, fields

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats, Ints
from riskpipe.config.maintenance import PolicySettings
from riskpipe.findings import Findings
from riskpipe.forecast.curves import FailureCurves
from riskpipe.maintenance.cables.methods import price_cables
from riskpipe.maintenance.cables.models import SOLVERS
from riskpipe.maintenance.cables.problem import (
    ACTIONS,
    KEEP,
    MAINTAIN,
    NEVER,
    REPLACE,
    Decisions,
    PricedCables,
    Rules,
)
from riskpipe.maintenance.cables.schedule import schedule_texts
from riskpipe.maintenance.results import CablePolicies
from riskpipe.parallel import Mapper, serial
from riskpipe.schema.base import TEXT

CHUNK_CABLES = 100_000
"""What one task solves."""
_BLOCK_STATES = 16_000
"""Cables times effective ages that are solved at once: few enough to stay in the processor's cache."""


@dataclass(frozen=True)
class _Solved:
    """One row per cable in each array."""

    cost: Floats
    path: Decisions
    run_to_failure_cost: Floats
    cost_if_replaced: Floats
    cost_if_deferred: Floats
    deferred_path: Decisions
    pays_until: Decisions
    """By plan year: the earliest year of replacement under which that year's maintenance still pays."""


def solve_cable_policies(
    cables: pd.DataFrame,
    curves: FailureCurves,
    settings: PolicySettings,
    discount_rate: float,
    first_year: int,
    plan_years: int,
    mapper: Mapper = serial,
) -> CablePolicies:
    """Find when each cable is best kept, maintained or replaced, with no limit on money.

    `cables` has `cable_id`, `material`, `length_m`, `impact`, `repair_cost` and `replacement_cost`, and may
    have `yearly_gain`. `curves` give the ages at the start of `first_year`. `PolicySolver` has the formula.

    A cable that fails every other year is replaced at once, and one that seldom does is kept:

    >>> prices = {"impact": 5000.0, "repair_cost": 3500.0, "replacement_cost": 11_000.0}
    >>> cables = pd.DataFrame({"cable_id": ["bad", "good"], "material": "PILC", "length_m": 100.0, **prices})
    >>> flat, age, curve = np.ones((1, 1)), np.array([60, 60]), np.array([0, 0])
    >>> curves = FailureCurves(flat, age, curve, np.array([0.5, 0.02]), curve, np.array([0.01, 0.01]))
    >>> solve_cable_policies(cables, curves, PolicySettings(), 0.04, 2026, 5).cables["policy_action"].tolist()
    ['replace', 'keep']
    """
    findings = Findings()
    priced, methods = price_cables(cables, curves, settings, findings)
    rules = _rules(settings, discount_rate, plan_years)
    _report(priced, settings, rules.horizon_years, plan_years, findings)

    chunks = _chunks(priced)
    parts = mapper("Cable policies", _solve_chunk, [priced.take(rows) for rows in chunks], rules, plan_years)
    solved = _joined(parts, np.argsort(np.concatenate(chunks), kind="stable"))

    action, year = _next_action(solved.path, solved.path != KEEP, first_year)
    meanwhile = _next_action(solved.deferred_path, solved.deferred_path != KEEP, first_year)
    columns = {
        "policy_action": action,
        "policy_year": year,
        "policy_schedule": schedule_texts(solved.path, first_year),
        "policy_replace_year": _next_action(solved.path, solved.path == REPLACE, first_year)[1],
        "end_of_life_year": pd.arrays.IntegerArray(
            first_year + priced.years_left, priced.years_left == NEVER
        ),
        "policy_cost": solved.cost,
        "run_to_failure_cost": solved.run_to_failure_cost,
        "meanwhile_action": meanwhile[0],
        "meanwhile_year": meanwhile[1],
    }
    tables = {}
    if settings.preventive:
        cable, plan_year = np.nonzero(solved.deferred_path[:, :plan_years] == MAINTAIN)
        tables["maintenance_schedule"] = pd.DataFrame(
            {
                "cable_id": cables["cable_id"].array.take(cable),
                "year": first_year + plan_year,
                "action": pd.array([ACTIONS[MAINTAIN]] * len(cable), dtype=TEXT),
                "methods": methods.array.take(cable),
                "cost": priced.preventive_cost[cable],
                "if_kept_until": first_year + solved.pays_until[cable, plan_year].astype(np.int64),
            }
        )
    return CablePolicies(
        pd.DataFrame(columns), solved.cost_if_replaced, solved.cost_if_deferred, tables, findings.table()
    )


def replacement_savings(
    cables: PricedCables, settings: PolicySettings, discount_rate: float, plan_years: int
) -> Floats:
    """What replacing each cable in each plan year saves, against replacing it in none of them."""
    rules, savings = _rules(settings, discount_rate, plan_years), np.empty((len(cables), plan_years))
    for chunk in _chunks(cables):
        for rows in _blocks(cables.take(chunk), rules):
            solver = SOLVERS[rules.model](cables.take(chunk[rows]), rules)
            replaced = [solver.replaced_in(year).cost for year in range(plan_years)]
            savings[chunk[rows]] = (solver.deferred(plan_years).cost - replaced).T
    return savings


def _rules(settings: PolicySettings, discount_rate: float, plan_years: int) -> Rules:
    return Rules(
        max(settings.horizon_years, plan_years + 1),
        discount_rate,
        settings.model,
        settings.min_probability,
        settings.max_rejuvenation_years,
        settings.credit_remaining_life,
    )


def _chunks(cables: PricedCables) -> list[Ints]:
    """Cables with no maintenance on offer have one effective age a year, and are solved apart."""
    offered = np.isfinite(cables.preventive_cost)
    groups = [rows for rows in (np.flatnonzero(offered), np.flatnonzero(~offered)) if len(rows)]
    return [part for rows in groups for part in np.array_split(rows, -(-len(rows) // CHUNK_CABLES))]


def _report(
    priced: PricedCables, settings: PolicySettings, horizon: int, years: int, findings: Findings
) -> None:
    if horizon != settings.horizon_years:
        findings.add(
            "policy",
            "The policy's horizon does not reach past the plan",
            "Lengthened to one year after the plan",
            column="policy.horizon_years",
            value=settings.horizon_years,
        )
    if ending := int((priced.years_left < years).sum()):
        findings.add(
            "policy",
            "Cables reach their end of life before the plan ends",
            "The policy and the plan replace them by then, whether or not that pays",
            column="policy.end_of_life",
            value=f"{ending:,} cables",
        )


def _blocks(cables: PricedCables, rules: Rules) -> list[Ints]:
    states = 1 + (rules.max_rejuvenation_years or 0) * bool(np.isfinite(cables.preventive_cost[0]))
    if rules.model == "published":
        states += rules.horizon_years // 2
    return np.array_split(np.arange(len(cables)), -(-len(cables) // max(_BLOCK_STATES // states, 256)))


def _solve_chunk(cables: PricedCables, rules: Rules, plan_years: int) -> _Solved:
    blocks = _blocks(cables, rules)
    return _joined([_solve_block(cables.take(rows), rules, plan_years) for rows in blocks], slice(None))


def _solve_block(cables: PricedCables, rules: Rules, plan_years: int) -> _Solved:
    solver = SOLVERS[rules.model](cables, rules)
    best, deferred = solver.optimum(), solver.deferred(plan_years)
    replaced = [solver.replaced_in(year) for year in range(plan_years)]
    pays_until = np.full((plan_years, len(cables)), plan_years, np.int8)
    for year in reversed(range(plan_years)):
        pays_until[:year][replaced[year].path == MAINTAIN] = year
    return _Solved(
        best.cost,
        best.path.T,
        solver.run_to_failure_cost(),
        np.column_stack([course.cost for course in replaced]),
        deferred.cost,
        deferred.path.T,
        pays_until.T,
    )


def _joined(parts: list[_Solved], order: Ints | slice) -> _Solved:
    return _Solved(
        *(np.concatenate([getattr(part, f.name) for part in parts])[order] for f in fields(_Solved))
    )


def _next_action(path: Decisions, counts: np.ndarray, first_year: int) -> tuple[pd.Series, pd.Series]:
    """Return the first decision that `counts` and its year; keep and no year where there is none."""
    rows, first = np.arange(len(path)), counts.argmax(axis=1)
    found = counts[rows, first]
    action = pd.array(ACTIONS, dtype=TEXT).take(np.where(found, path[rows, first], KEEP))
    return pd.Series(action), pd.Series(pd.arrays.IntegerArray(first_year + first, ~found))
