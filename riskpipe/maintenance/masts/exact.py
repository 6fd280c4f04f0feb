"""The periodic and the sequential programme, solved exactly by backward induction over the joint states."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.maintenance.masts.model import Mast

Choices = NDArray[np.unsignedinteger]
_TIE = 1e-11
"""Costs that differ by less than this share are equal."""


@dataclass(frozen=True)
class TabulatedPolicy:
    """The decisions for every joint state, in each year in which an inspection can fall."""

    renewals: dict[int, Choices]
    """Bit k is set if component k is renewed."""
    intervals: dict[int, Choices]
    expected_cost: Floats
    """By the joint state in year 0."""

    def decide(self, year: int, states: Sequence[Ints]) -> tuple[list[Bools], Choices]:
        bits = self.renewals[year][tuple(states)]
        return [(bits >> k) & 1 == 1 for k in range(len(states))], self.intervals[year][tuple(states)]


def solve_sequential(mast: Mast) -> TabulatedPolicy:
    """Choose the renewals and the next interval at each inspection. Ties go to the shortest interval.

    With V(y, s) the expected cost from an inspection in year y that finds the joint state s, W(y, s, z) the
    cost if the next one is z years away, and P a year's deterioration:

        V(y, s) = inspection + min over renewals R and intervals z of [cost(R) + W(y, s after R, z)]
        W(y, s, z) = failure cost(s) + P W(y + 1, ·, z - 1),   W(y, s, 0) = V(y, s)

    At the horizon both are the end cost. Costs are in money, and not discounted. Each array of the result has
    one axis per component, as long as that component has working states.
    """
    yearly, renewals, intervals = _yearly_failure_cost(mast), {}, {}
    # waiting[z - 1] is the cost from now on, after any renewals, if the next inspection is z years away.
    waiting: list[Floats] = []
    value = _end_cost(mast)
    for year in reversed(range(mast.horizon_years)):
        waiting = [value, *waiting[: mast.max_interval_years - 1]]
        for position, later in enumerate(waiting):
            waiting[position] = yearly + mast.expected_next(later)
        best, interval = waiting[0].copy(), np.ones(mast.states, np.uint8)
        for years, cost in enumerate(waiting[1:], 2):
            better = cost < best * (1 - _TIE)
            np.copyto(best, cost, where=better)
            np.copyto(interval, years, where=better)
        value, bits, interval = _renew(mast, best, interval)
        renewals[year], intervals[year] = bits.reshape(mast.shape), interval.reshape(mast.shape)
    return TabulatedPolicy(renewals, intervals, value.reshape(mast.shape))


def solve_periodic(mast: Mast, start: Sequence[int]) -> tuple[int, TabulatedPolicy]:
    """Return the one interval that is cheapest from the state `start`, and the best renewals under it.

    It is the recursion of `solve_sequential` with z fixed, solved for each whole number of years up to the
    limit. `start` has one state per component, from 0.
    """
    yearly, at = _yearly_failure_cost(mast), int(np.ravel_multi_index(tuple(start), mast.shape))
    best: tuple[int, TabulatedPolicy] | None = None
    for interval in range(1, min(mast.max_interval_years, mast.horizon_years) + 1):
        value, renewals = _end_cost(mast), {}
        for year in reversed(range(mast.horizon_years)):
            value = yearly + mast.expected_next(value)
            if year % interval == 0:
                value, bits, _ = _renew(mast, value, np.zeros(mast.states, np.uint8))
                renewals[year] = bits.reshape(mast.shape)
        if best is None or value[at] < best[1].expected_cost.flat[at] * (1 - _TIE):
            intervals = dict.fromkeys(renewals, np.full(mast.shape, interval, np.uint8))
            best = interval, TabulatedPolicy(renewals, intervals, value.reshape(mast.shape))
    assert best is not None
    return best


def _yearly_failure_cost(mast: Mast) -> Floats:
    return mast.summed(part.failure * mast.cost_of_failure(part) for part in mast.components)


def _end_cost(mast: Mast) -> Floats:
    return mast.summed(part.end_cost for part in mast.components)


def _renew(mast: Mast, after: Floats, interval: Choices) -> tuple[Floats, Choices, Choices]:
    """Inspect, and choose the renewals, given the cost and the next interval of each state `after` them.

    Apart from the setup, renewals are priced one by one, so the best set is found one component at a time:
    K passes, in place of 2^K. Each renewal carries a tiny surcharge while choosing, so that ties renew less.
    """
    surcharge = _TIE * float(after.min() + mast.setup + max(part.cost for part in mast.components))
    best, chosen = after.copy(), interval.copy()
    bits = np.zeros(mast.states, np.min_scalar_type(2 ** len(mast.components) - 1))
    before = 1
    for k, (part, size) in enumerate(zip(mast.components, mast.shape, strict=True)):
        axes = (before, size, -1)
        cost, renewed, following = best.reshape(axes), bits.reshape(axes), chosen.reshape(axes)
        as_new = cost[:, :1] + (part.cost + surcharge)
        better = as_new < cost[:, 1:]
        np.copyto(cost[:, 1:], as_new, where=better)
        np.copyto(renewed[:, 1:], renewed[:, :1] | (1 << k), where=better)
        np.copyto(following[:, 1:], following[:, :1], where=better)
        before *= size
    best += mast.setup
    worthwhile = best < after
    best -= surcharge * np.bitwise_count(bits)
    value = mast.inspection + np.where(worthwhile, best, after)
    return value, bits * worthwhile, np.where(worthwhile, chosen, interval)
