"""Prices for the limits: the Lagrangian dual (Everett 1963; Fisher 1981).

At any prices of 0 or more, the best priced choice's value plus the priced limits bounds every plan. The
lowest bound is found by cutting planes within a moving box (Marsten, Hogan and Blankenship 1975).
"""

from dataclasses import dataclass, replace

import highspy
import numpy as np
from scipy import sparse

from riskpipe.arrays import Floats, Ints
from riskpipe.planning.forest import Forest
from riskpipe.planning.problem import Problem

MOST_STEPS = 300
SAMPLE_ITEMS = 5000
SUBGROUPS = 6


class Pricer:
    """Answers what is best when the limits are priced instead of enforced."""

    def __init__(self, problem: Problem, prices: Floats) -> None:
        """`prices` are a first guess, which decides where loops are cut."""
        self.problem = problem
        self.forest = None
        if problem.joints is not None:
            attractive = problem.priced(prices)[:, 1:].max(axis=1)
            self.forest = Forest(problem.joints, attractive, problem.options)

    def best(self, prices: Floats) -> tuple[Ints, Ints]:
        """Return the best choice, and one item for each project that it pays for."""
        priced = self.problem.priced(prices)
        if self.forest is None:
            return priced.argmax(axis=1), np.empty(0, np.int64)
        return self.forest.best(priced, self.problem.start_price(prices))

    def bound(self, prices: Floats) -> tuple[float, Floats]:
        """Return a proven bound on every plan's value, and how much lower it is for each option taken."""
        priced = self.problem.priced(prices)
        if self.forest is None:
            best = priced.max(axis=1, keepdims=True)
            total, regret = float(best.sum()), best - priced
        else:
            total, regret = self.forest.bound(priced, self.problem.start_price(prices))
        return total + float(prices @ self.problem.limit), regret


@dataclass(frozen=True)
class Pricing:
    prices: Floats
    value: float
    """The priced value. With projects it estimates the bound; `Pricer.bound` proves one."""
    trials: list[Floats]
    """The prices that the search ends between, the weightiest first."""
    weights: Floats
    """By trial and group: the mix of their choices that meets the limits."""
    group: Ints
    """Each item's group."""

    def mixed(self, pricer: Pricer) -> Ints:
        """Let items follow the trials in those proportions: near the limits, however many items tie."""
        lot = np.arange(len(self.group)) * (np.sqrt(5) - 1) / 2 % 1
        choice, reached = pricer.best(self.prices)[0], np.zeros(len(lot))
        for trial, weight in zip(self.trials, self.weights, strict=True):
            follows = (reached <= lot) & (lot < reached + weight[self.group])
            choice[follows] = pricer.best(trial)[0][follows]
            reached += weight[self.group]
        return choice


def first_prices(problem: Problem) -> Floats:
    """Return rough prices from a sample of the items, each of which bears half a project's start."""
    step = -(-len(problem) // max(SAMPLE_ITEMS, 200 * len(problem.limit)))
    sample = problem.take(np.arange(0, len(problem), step))
    value, use = sample.value.copy(), sample.use
    if sample.start_use is not None:
        value[:, 1:] += sample.start_value / 2
        use = use + sparse.csr_array(sample.start_use / 2)[np.tile(np.arange(sample.options), len(sample))]
    sample = Problem(value, use, sample.limit / step, sample.group)
    scale = sample.price_scale()
    guess = np.where(sample.is_floor, 0, scale)
    found = find_prices(Pricer(sample, guess), guess, tolerance=3e-3, reach=1)
    return found.prices if found.value >= sample.least_value() else guess


def find_prices(pricer: Pricer, guess: Floats, tolerance: float, reach: float = 0.1) -> Pricing:
    """Search from `guess` until the priced value is within the share `tolerance` of its minimum.

    The search also ends if the value shows that the limits cannot be met. `reach` is the first step's size,
    as a share of each price.
    """
    problem = pricer.problem
    scale, hopeless = problem.price_scale(), problem.least_value()
    root = np.arange(len(problem)) if pricer.forest is None else pricer.forest.root
    parts = max(1, SUBGROUPS // len(np.unique(problem.group)))
    group = np.unique(problem.group[root] * parts + root % parts, return_inverse=True)[1]

    value, used = _totals_by_group(pricer, guess, group)
    priced = float(value.sum() + (problem.limit - used.sum(axis=0)) @ guess)
    best = Pricing(guess, priced, [guess], np.ones((1, len(value))), group)
    if not len(guess):
        return best
    unit = max(abs(best.value), float(np.abs(value).sum()), float(np.abs(problem.limit) @ scale), 1e-9) / 1e4
    model, tried = _Planes(problem.limit * scale / unit, len(value)), [guess]
    for _ in range(MOST_STEPS):
        model.add(value / unit, used * scale / unit)
        centre = best.prices / scale
        width = reach * np.maximum(centre, max(0.2 * centre.max(), 0.05))
        low, high = np.maximum(centre - width, 0), centre + width
        lowest = model.lowest(low, high)
        if lowest is None:
            break
        point, promised = lowest[0], best.value - lowest[1] * unit
        at_edge = bool(((point >= high - 1e-9) | ((point <= low + 1e-9) & (low > 0))).any())
        steps, weights = model.binding()
        best = replace(best, trials=[tried[step] for step in steps], weights=weights)
        if promised <= tolerance * abs(best.value) * (min(reach, 1) if at_edge else 1) + 1e-7 * unit:
            break
        tried.append(point * scale)
        value, used = _totals_by_group(pricer, tried[-1], group)
        priced = float(value.sum() + (problem.limit - used.sum(axis=0)) @ tried[-1])
        gained = best.value - priced
        if gained > 0:
            best = replace(best, prices=tried[-1], value=priced)
        if gained > 0.4 * promised and at_edge:
            reach *= 2
        elif gained < -promised:
            reach /= 1.5
        if best.value < hopeless:
            break
    return best


def _totals_by_group(pricer: Pricer, prices: Floats, group: Ints) -> tuple[Floats, Floats]:
    """The value and use of the best priced choice, for each group of independent items."""
    problem, groups = pricer.problem, int(group.max()) + 1
    choice, leaders = pricer.best(prices)
    value, use = np.bincount(group, problem.value_of(choice)), problem.use_of(choice)
    cell = np.repeat(group * use.shape[1], np.diff(use.indptr)) + use.indices
    used = np.bincount(cell, use.data, groups * use.shape[1]).reshape(groups, use.shape[1])
    if problem.start_use is None:
        return value.astype(float), used.astype(float)
    starts = np.bincount(group[leaders] * problem.options + choice[leaders], None, groups * problem.options)
    starts = starts.reshape(groups, problem.options)
    return value + problem.start_value * starts.sum(axis=1), used + starts @ problem.start_use


class _Planes:
    """Minimises limit · price + Σ height, where each group's height lies above all its planes so far."""

    def __init__(self, limit: Floats, groups: int) -> None:
        self._limits, self._groups = len(limit), groups
        self._lp = highspy.Highs()
        self._lp.setOptionValue("output_flag", False)
        self._lp.setOptionValue("presolve", "off")
        count = len(limit) + groups
        self._lp.addVars(count, np.full(count, -np.inf), np.full(count, np.inf))
        self._lp.changeColsCost(count, np.arange(count, dtype=np.int32), np.append(limit, np.ones(groups)))

    def add(self, value: Floats, used: Floats) -> None:
        planes = np.hstack([used, np.eye(self._groups)])
        row, column = np.nonzero(planes)
        starts = np.searchsorted(row, np.arange(self._groups))
        above = np.full(self._groups, np.inf)
        self._lp.addRows(self._groups, value, above, len(row), starts, column, planes[row, column])

    def lowest(self, low: Floats, high: Floats) -> tuple[Floats, float] | None:
        """The lowest point in a box and its height; None if rounding defeats the solver."""
        self._lp.changeColsBounds(self._limits, np.arange(self._limits, dtype=np.int32), low, high)
        self._lp.run()
        if self._lp.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        point = np.array(self._lp.getSolution().col_value[: self._limits])
        return np.maximum(point, 0), self._lp.getObjectiveValue()

    def binding(self) -> tuple[Ints, Floats]:
        """The steps whose planes meet at the lowest point, the weightiest first, and their weights."""
        weights = np.abs(self._lp.getSolution().row_dual).reshape(-1, self._groups)
        steps = np.argsort(-weights.sum(axis=1), kind="stable")[: weights.any(axis=1).sum()]
        return steps, weights[steps]
