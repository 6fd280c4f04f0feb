"""The plan that keeps most of an earlier one, within a stated loss."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import sparse

from riskpipe.arrays import Floats, Ints
from riskpipe.planning.model.fleet import positions
from riskpipe.planning.model.formulation import formulate, objective_of
from riskpipe.planning.model.terms import Terms
from riskpipe.planning.programme import Solution, check_plan, solution_of, value_of, wanted_gap
from riskpipe.planning.solver.problem import Problem
from riskpipe.planning.solver.search import Effort
from riskpipe.planning.solver.selection import rough_selection, select

BONUS_STEPS = 6
"""Each halves the logarithm of the range in which the bonus is sought, which ends within a fifth."""
BONUS_RANGE = 1e-4, 1e1
"""For each cable kept, as multiples of the mean value of a planned cable."""
KEPT_GAP = 0.01


def kept_plan(
    terms: Terms, best: Solution, joints: sparse.csr_array | None, earlier: pd.DataFrame, loss: float
) -> tuple[Solution, dict[str, float | int]]:
    """Return the plan that leaves most of the `earlier` replacements in their year, and figures about it.

        maximise    the number of cables that keep their year
        subject to  the plan's constraints, and  value ≥ value(best) − loss × |value(best)|

    Among those plans it takes the one of most value. `earlier` has `cable_id` and `year`.
    """
    fleet, settings = terms.fleet, terms.settings
    cable, year = positions(fleet.ids, earlier["cable_id"]), earlier["year"].to_numpy(int) - fleet.first_year
    is_open = (cable >= 0) & (year >= 0) & (year < fleet.years)
    stays = np.zeros(terms.cost.shape)
    stays[cable[is_open], year[is_open]] = 1
    problem, kept = _problem(terms, best, joints, stays), np.pad(terms.with_stubs(stays), ((0, 0), (1, 0)))
    start = best.choice * terms.is_main
    most = problem.totals(start)[0]
    floor = most - loss * abs(most)

    def count(choice: Ints) -> int:
        return round(kept[np.arange(len(choice)), choice].sum())

    def merit(choice: Ints) -> tuple[int, float]:
        value = problem.score(choice)
        return (count(choice), value) if value >= floor else (-1, value)

    def better(choice: Ints, other: Ints | None) -> Ints:
        return choice if other is None else max(choice, other, key=merit)

    as_before = np.where(np.isfinite(problem.value), kept + 1e-9 * (np.arange(fleet.years + 1) == 0), -1)
    found = [start, as_before.argmax(axis=1), *_with_bonuses(problem, kept, floor, start)]
    choice = max(found, key=merit)
    effort = Effort(KEPT_GAP, settings.effort, settings.time_limit_s)
    counting = replace(_with_floor(problem, problem.value, floor, problem.start_value), value=kept.copy())
    counting.value[np.isinf(problem.value)] = -np.inf
    if problem.start_value is not None:
        counting = replace(counting, start_value=0 * problem.start_value)
    most_kept = select(counting, effort, choice)
    choice = better(choice, most_kept.choice)
    effort = replace(effort, gap=wanted_gap(terms))
    richest = select(_with_floor(problem, kept, count(choice) - 0.5, None), effort, choice)
    choice = better(choice, richest.choice)

    whole = choice[terms.main_cable]
    check_plan(best.constraints, terms, whole)
    lost = value_of(terms, best.choice) - value_of(terms, whole)
    plan = replace(
        solution_of(terms, best.constraints, whole, max(best.room + lost, 0)),
        multipliers=best.multipliers,
        status="kept" if lost > 0 else best.status,
        solver_calls=best.solver_calls + most_kept.solver_calls + richest.solver_calls,
    )
    return plan, {
        "earlier_cables": len(earlier),
        "kept_cables": count(choice),
        "kept_at_most": int(np.clip(most_kept.bound + 1e-6, count(choice), is_open.sum())),
        "kept_by_best": count(start),
        "keeping_cost": max(lost, 0),
        "best_value": abs(most),
        "best_gap": best.gap,
    }


def _problem(terms: Terms, best: Solution, joints: sparse.csr_array | None, stays: Floats) -> Problem:
    """The plan's own problem, in which a cable may keep its year even if that adds no value."""
    worth, start_value = objective_of(terms)
    lifted = worth + stays * (2 * np.abs(worth).sum() + 1)
    problem = formulate(terms, best.constraints, joints, lifted)
    value = np.where(np.isinf(problem.value), -np.inf, np.pad(terms.with_stubs(worth), ((0, 0), (1, 0))))
    return replace(
        problem, value=value, start_value=None if problem.joints is None else np.append(0, start_value)
    )


def _with_bonuses(problem: Problem, kept: Floats, floor: float, start: Ints) -> list[Ints]:
    """Plans that pay a bonus for each cable kept, in search of the largest that stays above the floor."""
    low, high = np.log(BONUS_RANGE) + np.log(
        abs(problem.totals(start)[0]) / max(int(np.count_nonzero(start)), 1) or 1
    )
    found, at = [], high
    for _ in range(BONUS_STEPS + 1):
        choice = rough_selection(replace(problem, value=problem.value + np.exp(at) * kept))[0]
        found += [] if choice is None else [choice]
        low, high = (at, high) if problem.score(choice) >= floor else (low, at)
        if low == high:
            break
        at = (low + high) / 2
    return found


def _with_floor(problem: Problem, amounts: Floats, floor: float, by_start: Floats | None) -> Problem:
    """Add the limit that `amounts`, by item and option, and `by_start` for each project reach `floor`."""
    column = sparse.csr_array(-np.where(np.isfinite(amounts), amounts, 0).reshape(-1, 1))
    starts = np.zeros(problem.options) if by_start is None else -by_start
    return replace(
        problem,
        use=sparse.hstack([problem.use, column], format="csr"),
        limit=np.append(problem.limit, -floor),
        start_use=None if problem.start_use is None else np.column_stack([problem.start_use, starts]),
    )
