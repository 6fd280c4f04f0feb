"""Multipliers for the limits: the Lagrangian dual (Everett 1963; Fisher 1981).

At any multipliers of 0 or more, the best relaxed choice's value plus the limits times their multipliers
bounds every plan. The lowest bound is found by cutting planes within a moving box (Marsten, Hogan and
Blankenship 1975).
"""

from dataclasses import dataclass, replace

import highspy
import numpy as np
from scipy import sparse

from riskpipe.arrays import Floats, Ints
from riskpipe.planning.solver.problem import Problem, row_max
from riskpipe.planning.solver.tree_dp import SpanningTrees

MOST_STEPS = 300
"""The search takes some tens of steps. This only ends one that rounding keeps from settling."""
SAMPLE_ITEMS = 5000
"""Enough for first multipliers within a few percent, at a cost that does not grow with the fleet."""
SUBGROUPS = 6
"""A plane for each of several parts of the fleet saves steps; many parts make each step slow."""


class Lagrangian:
    """Answers what is best when the limits are charged for instead of enforced."""

    def __init__(self, problem: Problem, multipliers: Floats) -> None:
        """`multipliers` are a first guess, which decides where loops are cut."""
        self.problem = problem
        self.trees = None
        if problem.joints is not None:
            attractive = row_max(problem.relaxed(multipliers)[:, 1:])
            self.trees = SpanningTrees(problem.joints, attractive, problem.options)

    def best(self, multipliers: Floats) -> tuple[Ints, Ints]:
        """Return the best choice, and one item for each project that it pays for."""
        relaxed = self.problem.relaxed(multipliers)
        if self.trees is None:
            return relaxed.argmax(axis=1), np.empty(0, np.int64)
        return self.trees.best(relaxed, self.problem.relaxed_start(multipliers))

    def bound(self, multipliers: Floats) -> tuple[float, Floats]:
        """Return a proven bound on every plan's value, and how much lower it is for each option taken."""
        relaxed = self.problem.relaxed(multipliers)
        if self.trees is None:
            best = row_max(relaxed)[:, None]
            total, regret = float(best.sum()), best - relaxed
        else:
            total, regret = self.trees.bound(relaxed, self.problem.relaxed_start(multipliers))
        return total + float(multipliers @ self.problem.limit), regret


@dataclass(frozen=True)
class DualSolution:
    multipliers: Floats
    value: float
    """The relaxed value. With projects it estimates the bound; `Lagrangian.bound` proves one."""
    trials: list[Floats]
    """The multipliers that the search ends between, the weightiest first."""
    weights: Floats
    """By trial and group: the mix of their choices that meets the limits."""
    group: Ints
    """Each item's group."""

    def mixed(self, lagrangian: Lagrangian) -> Ints:
        """Let items follow the trials in those proportions: near the limits, however many items tie."""
        lot = np.arange(len(self.group)) * (np.sqrt(5) - 1) / 2 % 1
        choice, reached = lagrangian.best(self.multipliers)[0], np.zeros(len(lot))
        for trial, weight in zip(self.trials, self.weights, strict=True):
            follows = (reached <= lot) & (lot < reached + weight[self.group])
            choice[follows] = lagrangian.best(trial)[0][follows]
            reached += weight[self.group]
        return choice


def first_multipliers(problem: Problem) -> Floats:
    """Return rough multipliers from a sample of the items, each of which bears half a project's start."""
    step = -(-len(problem) // max(SAMPLE_ITEMS, 200 * len(problem.limit)))
    sample = problem if step == 1 else problem.take(np.arange(0, len(problem), step))
    value, use = sample.value.copy(), sample.use
    if sample.start_use is not None and sample.start_value is not None:
        value += sample.start_value / 2
        use = use + sparse.csr_array(sample.start_use / 2)[np.tile(np.arange(sample.options), len(sample))]
    sample = Problem(value, use, sample.limit / step, sample.group)
    scale = sample.multiplier_scale()
    guess = np.where(sample.is_floor, 0, scale)
    found = find_multipliers(Lagrangian(sample, guess), guess, tolerance=3e-3, reach=1)
    return found.multipliers if found.value >= sample.least_value() else guess


def find_multipliers(
    lagrangian: Lagrangian, guess: Floats, tolerance: float, reach: float = 0.1
) -> DualSolution:
    """Search from `guess` until the relaxed value is within the share `tolerance` of its minimum.

    The search also ends if the value shows that the limits cannot be met. `reach` is the first step's size,
    as a share of each multiplier.
    """
    problem = lagrangian.problem
    scale, hopeless = problem.multiplier_scale(), problem.least_value()
    root = np.arange(len(problem)) if lagrangian.trees is None else lagrangian.trees.root
    parts = max(1, SUBGROUPS // len(np.unique(problem.group)))
    group = np.unique(problem.group[root] * parts + root % parts, return_inverse=True)[1]

    value, used = _totals_by_group(lagrangian, guess, group)
    relaxed = float(value.sum() + (problem.limit - used.sum(axis=0)) @ guess)
    best = DualSolution(guess, relaxed, [guess], np.ones((1, len(value))), group)
    if not len(guess):
        return best
    unit = max(abs(best.value), float(np.abs(value).sum()), float(np.abs(problem.limit) @ scale), 1e-9) / 1e4
    model, tried = _Planes(problem.limit * scale / unit, len(value)), [guess]
    for _ in range(MOST_STEPS):
        model.add(value / unit, used * scale / unit)
        centre = best.multipliers / scale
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
        value, used = _totals_by_group(lagrangian, tried[-1], group)
        relaxed = float(value.sum() + (problem.limit - used.sum(axis=0)) @ tried[-1])
        gained = best.value - relaxed
        if gained > 0:
            best = replace(best, multipliers=tried[-1], value=relaxed)
        if gained > 0.4 * promised and at_edge:
            reach *= 2
        elif gained < -promised:
            reach /= 1.5
        if best.value < hopeless:
            break
    return best


def _totals_by_group(lagrangian: Lagrangian, multipliers: Floats, group: Ints) -> tuple[Floats, Floats]:
    """The value and use of the best relaxed choice, for each group of independent items."""
    problem, groups = lagrangian.problem, int(group.max()) + 1
    choice, leaders = lagrangian.best(multipliers)
    value, limits = np.bincount(group, problem.value_of(choice)), len(problem.limit)
    item, limit, amount = problem.use_of(choice)
    used = np.bincount(group[item] * limits + limit, amount, groups * limits).reshape(groups, limits)
    if problem.start_use is None or problem.start_value is None:
        return value.astype(float), used.astype(float)
    starts = np.bincount(group[leaders] * problem.options + choice[leaders], None, groups * problem.options)
    starts = starts.reshape(groups, problem.options)
    return value + starts @ problem.start_value, used + starts @ problem.start_use


class _Planes:
    """Minimises limit · multiplier + Σ height, where each group's height lies above all its planes so far."""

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
