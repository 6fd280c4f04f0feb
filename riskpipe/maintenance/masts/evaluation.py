"""What any policy costs: exactly, and by simulation."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from riskpipe.arrays import Floats, Ints
from riskpipe.maintenance.masts.model import Mast, Policy


@dataclass(frozen=True)
class Expectation:
    """Over the horizon."""

    cost: float
    failures: float
    inspections: float


@dataclass(frozen=True)
class Simulation:
    """One entry per simulated life."""

    cost: Floats
    failures: Ints
    inspections: Ints

    @property
    def mean(self) -> Expectation:
        return Expectation(
            float(self.cost.mean()), float(self.failures.mean()), float(self.inspections.mean())
        )

    @property
    def standard_error(self) -> float:
        """Of the mean cost."""
        return float(self.cost.std(ddof=1) / np.sqrt(len(self.cost)))


def evaluate(mast: Mast, policy: Policy, start: Sequence[int]) -> Expectation:
    """Carry the distribution over joint states forward, in parts by the year of the next inspection."""
    grid = np.indices(mast.shape, sparse=True)
    failing = mast.summed(part.failure for part in mast.components)
    failure_cost = mast.summed(part.failure * mast.cost_of_failure(part) for part in mast.components)
    waiting: dict[int, Floats] = {0: np.zeros(mast.states)}
    waiting[0][np.ravel_multi_index(tuple(start), mast.shape)] = 1
    cost = failures = inspections = 0.0
    for year in range(mast.horizon_years):
        if (found := waiting.pop(year, None)) is not None:
            renew, interval = policy.decide(year, grid)
            price, after, any_renewed = np.zeros(mast.shape), np.zeros((), np.int64), np.zeros((), bool)
            for part, state, chosen in zip(mast.components, grid, renew, strict=True):
                price += chosen * part.cost
                after = after * len(part.failure) + state * ~chosen
                any_renewed = any_renewed | chosen
            inspections += found.sum()
            cost += float(found @ (price + any_renewed * mast.setup + mast.inspection).ravel())
            due = np.broadcast_to(
                np.minimum(year + interval.astype(np.int64), mast.horizon_years), mast.shape
            ).ravel()
            for when in np.flatnonzero(np.bincount(due, found)).tolist():
                part_due = np.bincount(after.ravel(), found * (due == when), mast.states)
                waiting[when] = waiting.get(when, np.zeros(1)) + part_due
        for when, probabilities in waiting.items():
            cost += float(probabilities @ failure_cost)
            failures += float(probabilities @ failing)
            waiting[when] = mast.aged(probabilities)
    cost += float(waiting[mast.horizon_years] @ mast.summed(part.end_cost for part in mast.components))
    return Expectation(float(cost), float(failures), float(inspections))


def run_to_failure_cost(mast: Mast, start: Sequence[int]) -> float:
    """Return the exact cost with no renewals, for a mast of any size: its components are then unrelated."""
    total = mast.inspection * len(range(0, mast.horizon_years, mast.max_interval_years))
    for part, state in zip(mast.components, start, strict=True):
        value = part.end_cost
        for _ in range(mast.horizon_years):
            value = part.failure * mast.cost_of_failure(part) + part.transition @ value
        total += value[state]
    return float(total)


def simulate(mast: Mast, policy: Policy, start: Sequence[int], lives: int, seed: int) -> Simulation:
    """Simulate many lives at once. One seed gives every policy the same random numbers."""
    rng = np.random.default_rng(seed)
    states = [np.full(lives, state) for state in start]
    cost, (failures, inspections, due) = np.zeros(lives), np.zeros((3, lives), np.int64)
    # A draw past the last of a row's bounds is a failure.
    bounds = [part.transition.cumsum(axis=1) - part.failure[:, None] for part in mast.components]
    for year in range(mast.horizon_years):
        if len(visited := np.flatnonzero(due == year)):
            renew, interval = policy.decide(year, [state[visited] for state in states])
            inspections[visited] += 1
            due[visited] += interval
            cost[visited] += mast.inspection + mast.setup * np.any(renew, axis=0)
            for part, state, chosen in zip(mast.components, states, renew, strict=True):
                cost[visited[chosen]] += part.cost
                state[visited[chosen]] = 0
        for part, state, bound in zip(mast.components, states, bounds, strict=True):
            state[:] = (rng.random(lives) >= bound.T.take(state, axis=1)).sum(axis=0)
            failed = state == len(bound)
            state[failed] = 0
            failures += failed
            cost += failed * mast.cost_of_failure(part)
    cost += sum(part.end_cost[state] for part, state in zip(mast.components, states, strict=True))
    return Simulation(cost, failures, inspections)
