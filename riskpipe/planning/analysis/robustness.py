"""How often each cable stays in the plan when the forecast's uncertainty is drawn."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.forecast.prediction.draws import draw_many_curves
from riskpipe.parallel import Mapper, begun
from riskpipe.planning.model.constraints import Constraint, Limit
from riskpipe.planning.model.formulation import formulate
from riskpipe.planning.model.rules import Rule, barred_options, rule_of
from riskpipe.planning.model.terms import Terms
from riskpipe.planning.programme import Solution
from riskpipe.planning.solver.lagrangian import Lagrangian
from riskpipe.planning.solver.problem import Problem, row_max, smallest
from riskpipe.planning.solver.selection import open_part, rough_selection

FEWEST_CABLES, CABLES_PER_PLANNED = 20_000, 4
"""A cable ranked below four times the plan's size is hardly ever drawn into it. So many cost little time."""
DRAWS_PER_CHUNK, MOST_CHUNKS = 5, 20
"""A task is sent its own copy of the fleet, so it gets several draws to do."""
MULTIPLIER_STEPS, FIRST_STEP = 12, 0.15
"""The first step, in the logarithm of the multipliers, is about the uncertainty of the fleet's level."""


@dataclass(frozen=True)
class _Trial:
    """What all draws share."""

    terms: Terms
    constraints: list[Constraint]
    joints: sparse.csr_array | None
    multipliers: Floats
    tables: dict[str, pd.DataFrame]


def begin_draws(
    terms: Terms,
    plan: Solution,
    joints: sparse.csr_array | None,
    tables: Mapping[str, pd.DataFrame],
    mapper: Mapper,
) -> Callable[[], Floats]:
    """Return a call that gives the share of draws that choose each cable; NaN for those that took no part.

    A draw keeps the plan's multipliers in proportion, and scales them until the limits are met on the whole.
    """
    settings, shares = terms.settings, np.full(len(terms.fleet), np.nan)
    if not settings.draws:
        return lambda: shares
    cables = _candidates(terms, plan.choice)
    barred = barred_options(plan.constraints, terms.fleet)
    others = [each for each in plan.constraints if not isinstance(each, Rule)]
    trial = _Trial(
        terms.take(cables),
        [*others, rule_of(barred[cables])],
        None if joints is None else joints[cables],
        plan.multipliers,
        {"cable_curves": tables["cable_curves"].take(cables), "age_curves": tables["age_curves"]},
    )
    seeds = np.random.SeedSequence(settings.seed).generate_state(settings.draws)
    chunks = np.array_split(seeds, min(-(-settings.draws // DRAWS_PER_CHUNK), MOST_CHUNKS))
    counts = begun(mapper, "Uncertainty draws", _times_chosen, chunks, trial)

    def finished() -> Floats:
        shares[cables] = np.sum(counts(), axis=0) / settings.draws
        return shares

    return finished


def _candidates(terms: Terms, choice: Ints) -> Ints:
    """The planned cables, and those with most benefit per cost in their best year."""
    ratio = row_max(terms.with_stubs(terms.benefit) / np.maximum(terms.with_stubs(terms.cost), 1e-9))
    count = max(FEWEST_CABLES, CABLES_PER_PLANNED * int(np.count_nonzero(choice)))
    best = np.append(smallest(-ratio, count), np.flatnonzero(choice))
    return np.flatnonzero(np.isin(terms.main_cable, terms.main_cable[best]))


def _times_chosen(seeds: Ints, trial: _Trial) -> Ints:
    counts = np.zeros(len(trial.terms.fleet), np.int64)
    limits = [each for each in trial.constraints if isinstance(each, Limit)]
    whole = None
    for curves in draw_many_curves(trial.tables, seeds.tolist()):
        terms = trial.terms.with_curves(curves)
        # Under least cost it is the risk limit that draws cables in; otherwise the caps keep them out.
        if terms.objective == "least cost":
            scaled = np.array([limit.measure == "risk" for limit in limits], bool)
        else:
            scaled = np.ones(len(limits), bool)
        whole = formulate(terms, trial.constraints, trial.joints, like=whole)
        problem, items = open_part(whole)
        if terms.carries_losing_cables:  # multipliers cannot tell how many of them a project carries
            choice = rough_selection(problem)[0]
            counts[items] += 0 if choice is None else choice > 0
        elif len(items):
            counts[items] += _chosen(problem, trial.multipliers, scaled)
    return counts[trial.terms.main_cable]


def _chosen(problem: Problem, multipliers: Floats, scaled: Bools) -> Bools:
    """Find the factor on the `scaled` multipliers at which their limits, weighted by them, are just met."""
    lagrangian, weight = Lagrangian(problem, multipliers), multipliers * scaled
    allowed = float(weight @ problem.limit)

    def attempt(log_factor: float) -> tuple[float, Bools]:
        choice, leaders = lagrangian.best(multipliers * np.exp(log_factor * scaled))
        used = problem.used(choice)
        if problem.start_use is not None:
            used = used + problem.start_use[choice[leaders]].sum(axis=0)
        return float(weight @ used) - allowed, choice > 0

    over: tuple[float, float] | None = None
    under: tuple[float, float] | None = None
    at, step, tried = 0.0, FIRST_STEP, []
    for _ in range(MULTIPLIER_STEPS):
        excess, chosen = attempt(at)
        tried.append((abs(excess), chosen))
        if abs(excess) <= 0.02 * abs(allowed):
            break
        over, under = ((at, excess), under) if excess > 0 else (over, (at, excess))
        if over and under:
            if under[0] - over[0] < 0.01:
                break
            at = over[0] + (under[0] - over[0]) * min(max(over[1] / (over[1] - under[1]), 0.2), 0.8)
        else:
            at, step = at + np.sign(excess) * step, 2 * step
    return min(tried, key=lambda each: each[0])[1]
