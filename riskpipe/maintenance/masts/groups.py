"""The decisions for masts that share one policy."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.inputs.tables.circuits_and_masts import UNKNOWN_STATE
from riskpipe.maintenance.masts.evaluation import run_to_failure_cost, simulate
from riskpipe.maintenance.masts.exact import solve_periodic, solve_sequential
from riskpipe.maintenance.masts.lookup import all_states, look_up, renewal_texts, state_texts
from riskpipe.maintenance.masts.model import Mast, Policy
from riskpipe.maintenance.masts.rules import solve_pairs

_LIVES = 10_000


@dataclass(frozen=True)
class MastGroup:
    """The masts of one type and failure cost."""

    mast: Mast
    method: str
    states: Ints
    """By component and mast."""
    dated: Bools
    years_since: Ints
    """From the last inspection to the coming year."""
    list_all_states: bool = False


def solve_groups(groups: list[MastGroup]) -> list[tuple[pd.DataFrame, pd.DataFrame, dict[str, Any]]]:
    """Return each group's decisions by mast, its look-up table, and the summary of its policy."""
    return [_solve(group) for group in groups]


def _solve(group: MastGroup) -> tuple[pd.DataFrame, pd.DataFrame, dict[str, Any]]:
    mast, new = group.mast, [0] * len(group.mast.components)
    policy: Policy
    if group.method == "heuristic":
        policy = solve_pairs(mast)
        cost = simulate(mast, policy, new, _LIVES, seed=0).mean.cost
    else:
        policy = solve_sequential(mast) if group.method == "sequential" else solve_periodic(mast, new)[1]
        cost = float(policy.expected_cost.flat[0])

    # A failed component is renewed in any case. With a state unknown, nothing else is decided yet.
    failed = group.states == np.array(mast.shape)[:, None]
    known = (group.states != UNKNOWN_STATE).all(axis=0) & group.dated
    working = np.where(failed, 0, np.maximum(group.states, 0))
    renew, interval = look_up(mast, policy, working)
    renew = (renew & known) | failed
    prices = np.array([part.cost for part in mast.components])
    probability = _failure_probability(mast, working, group.years_since)
    decided = pd.DataFrame(
        {
            "states": state_texts(mast, group.states),
            "known": known,
            "renew": renewal_texts(mast, renew),
            "renewal_cost": prices @ renew + mast.setup * renew.any(axis=0),
            "interval_years": interval,
            "failure_probability": np.select([failed.any(axis=0), known], [1, probability], np.nan),
        }
    )
    listed = all_states(mast) if group.list_all_states else np.unique(working[:, known], axis=1)
    renew, interval = look_up(mast, policy, listed)
    lookup = {
        "states": state_texts(mast, listed),
        "renew": renewal_texts(mast, renew),
        "interval_years": interval,
    }
    summary = {
        "method": group.method,
        "expected_cost": cost,
        "run_to_failure_cost": run_to_failure_cost(mast, new),
    }
    return decided, pd.DataFrame(lookup), summary


def _failure_probability(mast: Mast, states: Ints, years_since: Ints) -> Floats:
    """Return the chance that some component fails in the coming year, having aged since the inspection."""
    years, which = np.unique(np.maximum(years_since, 0), return_inverse=True)
    survives = np.ones(len(which))
    for part, state in zip(mast.components, states, strict=True):
        failing = np.array([np.linalg.matrix_power(part.transition, count) @ part.failure for count in years])
        survives *= 1 - failing[which, state]
    return 1 - survives
