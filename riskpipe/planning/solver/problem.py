"""Selection in the abstract: each item takes one option, within linear limits."""

from dataclasses import dataclass, replace
from functools import reduce
from typing import Self

import numpy as np
from scipy import sparse

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.indexing import best_rows, stable_order, sums
from riskpipe.planning.model.joints import entries_of, joints_among, project_labels

ROUNDING = 1e-12
"""The share by which a sum of floats may pass a limit."""


@dataclass(frozen=True)
class ProjectFloor:
    """The weights of each project's items add up to `least` or more. A cap is a floor on negated weights."""

    weight: Floats
    """By item and option."""
    least: Floats
    """By option."""

    def surplus(self, total: Floats | Ints, option: Ints) -> Floats:
        return total - self.least[option] + ROUNDING * np.abs(self.least[option])


@dataclass(frozen=True)
class Problem:
    """Maximise the value of a *choice*, an array with one option per item, while `use` stays within `limit`.

    An item is normally a cable, option 0 leaves it alone, and option t replaces it in plan year t. A floor is
    written as a cap on the negated use. Starting a project never adds value and never eases a limit.
    """

    value: Floats
    """By item and option; minus infinity where the option is barred."""
    use: sparse.csr_array
    """One row per item and option, in the order of `value.ravel()`, and one column per limit."""
    limit: Floats
    group: Ints
    """Items of one group face the same limits. It only speeds up the search for multipliers."""
    joints: sparse.csr_array | None = None
    """Which items (rows) meet at which joints. None if it does not matter what forms a project."""
    start_value: Floats | None = None
    """What each project adds to the value, by option."""
    start_use: Floats | None = None
    """What each project uses, by option and limit. It is given with `joints`, as `start_value` is."""
    project_floors: tuple[ProjectFloor, ...] = ()

    def __len__(self) -> int:
        return len(self.value)

    @property
    def options(self) -> int:
        return self.value.shape[1]

    @property
    def is_floor(self) -> Bools:
        """The limits that replacing helps to meet."""
        return np.bincount(self.use.indices[self.use.data < 0], minlength=len(self.limit)) > 0

    @property
    def may_change(self) -> Bools:
        """The items that cannot simply be left out."""
        return row_any(np.isfinite(self.value[:, 1:])) | (self.value[:, 0] != 0)

    def take(self, items: Ints) -> Self:
        """Return the problem in which all other items take option 0."""
        rows = (items[:, None] * self.options + np.arange(self.options)).ravel()
        joints = None if self.joints is None else joints_among(self.joints, items)
        floors = tuple(replace(floor, weight=floor.weight[items]) for floor in self.project_floors)
        parts = self.value.take(items, axis=0), self.use[rows], self.limit, self.group[items]
        return type(self)(*parts, joints, self.start_value, self.start_use, floors)

    def without_projects(self) -> Self:
        """The easier problem in which projects start for free and have no floors."""
        return type(self)(self.value, self.use, self.limit, self.group)

    def relaxed(self, multipliers: Floats) -> Floats:
        """Each option's value less what it uses, at these multipliers per unit of each limit."""
        relaxed = (self.use @ -multipliers).reshape(self.value.shape)
        relaxed += self.value
        return relaxed

    def relaxed_start(self, multipliers: Floats) -> Floats:
        """What starting a project costs at these multipliers, by option."""
        if self.start_use is None or self.start_value is None:
            return np.zeros(self.options)
        return self.start_use @ multipliers - self.start_value

    def use_of(self, choice: Ints) -> tuple[Ints, Ints, Floats]:
        """The item, the limit and the amount of each use, apart from those of the projects' starts."""
        rows = np.arange(0, self.value.size, self.options) + choice
        item, entry = entries_of(self.use, rows)
        return item, self.use.indices.take(entry), self.use.data.take(entry)

    def used(self, choice: Ints) -> Floats:
        """The sum of `use_of`, by limit."""
        return sums(*self.use_of(choice)[1:], len(self.limit))

    def value_of(self, choice: Ints) -> Floats:
        return self.value.take(np.arange(0, self.value.size, self.options) + choice)

    def projects(self, choice: Ints) -> Ints:
        """Each item's project, or -1."""
        return np.full(len(self), -1) if self.joints is None else project_labels(self.joints, choice)

    def leaders(self, choice: Ints) -> Ints:
        """The first item of each project."""
        return _first_items(self.projects(choice))

    def totals(self, choice: Ints) -> tuple[float, Floats]:
        """The exact value and use of a choice, with its projects."""
        return self._totals(choice, self.projects(choice))

    def _totals(self, choice: Ints, project: Ints) -> tuple[float, Floats]:
        value, used = float(self.value_of(choice).sum()), self.used(choice)
        if self.start_use is None or self.start_value is None:
            return value, used
        starts = choice[_first_items(project)]
        return value + float(self.start_value[starts].sum()), used + self.start_use[starts].sum(axis=0)

    def surpluses(self, choice: Ints) -> tuple[Ints, Floats]:
        """Return each item's project or -1, and how far each project (columns) is above each floor (rows)."""
        project, chosen = self.projects(choice), np.flatnonzero(choice > 0)
        option = np.zeros(project.max(initial=-1) + 1, np.int64)
        option[project[chosen]] = choice[chosen]
        totals = (
            np.bincount(project[chosen], each.weight[chosen, choice[chosen]]) for each in self.project_floors
        )
        return project, np.array(
            [floor.surplus(total, option) for floor, total in zip(self.project_floors, totals, strict=True)]
        )

    def score(self, choice: Ints | None) -> float:
        """The value of a choice; minus infinity if it breaks a limit or a floor, or if there is none."""
        if choice is None:
            return -np.inf
        project, surplus = self.surpluses(choice) if self.project_floors else (self.projects(choice), 0)
        value, used = self._totals(choice, project)
        is_valid = not np.any(surplus < 0) and (used <= self.limit + ROUNDING * np.abs(self.limit)).all()
        return value if is_valid else -np.inf

    def least_value(self) -> float:
        """A value that every choice reaches. A bound below it proves that no choice meets the limits."""
        least = -row_max(np.where(np.isfinite(self.value), -self.value, -np.inf)).sum()
        least += 0 if self.start_value is None else self.start_value.min() * len(self)
        return float(least - 1e-6 * (1 + abs(least)))

    def multiplier_scale(self) -> Floats:
        """The order of magnitude of each limit's multiplier: value per unit of use."""
        size = np.where(np.isfinite(self.value), np.abs(self.value), 0).ravel()
        weight, size = np.abs(self.use.data), np.repeat(size, np.diff(self.use.indptr))
        value, used = (
            sums(self.use.indices, each, len(self.limit)) for each in (size * (weight > 0), weight)
        )
        return np.where(value > 0, value, 1) / np.where(used > 0, used, 1)

    def without_oversized(self) -> Self:
        """Bar each option that would break a cap all by itself, which tightens the bound."""
        room = np.where(self.is_floor, np.inf, self.limit * (1 + ROUNDING))
        room = np.tile(room, (self.options, 1)) - (0 if self.start_use is None else self.start_use)
        large = np.flatnonzero(self.use.data > room.min(axis=0)[self.use.indices])
        rows, value = np.searchsorted(self.use.indptr, large, "right") - 1, self.value.copy()
        value.ravel()[
            rows[self.use.data[large] > room[rows % self.options, self.use.indices[large]]]
        ] = -np.inf
        return replace(self, value=value)


def _first_items(project: Ints) -> Ints:
    chosen = np.flatnonzero(project >= 0)
    return chosen[best_rows(project[chosen])]


def row_max(values: Floats) -> Floats:
    """Return `values.max(axis=1)`, which is several times as slow on many short rows."""
    return reduce(np.maximum, values.T)


def row_any(marks: Bools) -> Bools:
    return reduce(np.logical_or, marks.T)


def smallest(values: Floats, count: int) -> Ints:
    """The positions of the `count` smallest finite values, in order. Ties go to the first, on any machine."""
    is_taken = np.isfinite(values)
    if (finite := np.count_nonzero(is_taken)) > count > 0:
        ranked = values.copy() if finite == len(values) else values.compress(is_taken)
        ranked.partition(count - 1)
        is_taken = values <= ranked[count - 1]
    positions = np.flatnonzero(is_taken)
    return positions[in_order(values[positions])[:count]]


def in_order(values: Floats) -> Ints:
    """Return what a stable `argsort` does. On a long array it is quicker to settle the ties afterwards."""
    if len(values) < 2000:
        return np.argsort(values, kind="stable")
    ordered = values[order := np.argsort(values)]
    rank = np.zeros(len(values), np.int64)
    rank[order[1:]] = np.cumsum((ordered[1:] != ordered[:-1]) & ~np.isnan(ordered[:-1]))
    return order if rank[order[-1]] == len(values) - 1 else stable_order(rank)
