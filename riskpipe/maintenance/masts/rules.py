"""Policies that need no table of joint states: the pair heuristic, and rules with a threshold."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.maintenance.masts.exact import TabulatedPolicy, solve_sequential
from riskpipe.maintenance.masts.model import Mast, Policy


@dataclass(frozen=True)
class PairHeuristic:
    """Renew a component if any pair that holds it does; the interval is the pairs' mean, halves to even."""

    pairs: dict[tuple[int, ...], TabulatedPolicy]

    def decide(self, year: int, states: Sequence[Ints]) -> tuple[list[Bools], Ints]:
        renew, total = [np.zeros((), bool)] * len(states), np.zeros((), np.int64)
        for pair, policy in self.pairs.items():
            choices, interval = policy.decide(year, [states[k] for k in pair])
            total = total + interval
            for k, chosen in zip(pair, choices, strict=True):
                renew[k] = renew[k] | chosen
        return renew, np.rint(total / len(self.pairs)).astype(np.int64)


def solve_pairs(mast: Mast) -> PairHeuristic:
    """Solve every pair of the K components sequentially, with 2 / K of the inspection cost."""
    count = len(mast.components)
    # In this order, a decision for all joint states at once stays small until the last component joins.
    pairs = sorted(combinations(range(count), min(count, 2)), key=lambda pair: pair[::-1])
    return PairHeuristic({pair: solve_sequential(mast.part(pair)) for pair in pairs})


@dataclass(frozen=True)
class ThresholdRule:
    """Inspect at one interval, and renew each component from its threshold on; with None, never."""

    interval_years: int
    thresholds: tuple[int | None, ...]

    def decide(self, year: int, states: Sequence[Ints]) -> tuple[list[Bools], Ints]:
        renew = [
            np.zeros(np.shape(state), bool) if threshold is None else state >= threshold
            for state, threshold in zip(states, self.thresholds, strict=True)
        ]
        return renew, np.array(self.interval_years)


def run_to_failure(mast: Mast) -> ThresholdRule:
    """Inspect as seldom as is allowed, and renew nothing."""
    return ThresholdRule(mast.max_interval_years, (None,) * len(mast.components))


def renewal_rates(mast: Mast, policy: Policy, year: int = 0) -> list[Floats]:
    """Return, for each component and state, the share of the joint states with it in which it is renewed."""
    renew, _ = policy.decide(year, np.indices(mast.shape, sparse=True))
    return [
        np.moveaxis(np.broadcast_to(chosen, mast.shape), k, 0).reshape(mast.shape[k], -1).mean(axis=1)
        for k, chosen in enumerate(renew)
    ]


def threshold_rule(mast: Mast, interval_years: int, optimal: Sequence[Policy]) -> ThresholdRule:
    """Renew from the lowest state in which the optimal policies, together, do so more than half the time."""
    by_component = zip(*(renewal_rates(mast, policy) for policy in optimal), strict=True)
    mostly = [np.flatnonzero(np.mean(rates, axis=0) > 0.5) for rates in by_component]
    return ThresholdRule(interval_years, tuple(int(states[0]) if len(states) else None for states in mostly))
