"""One year of the backward induction, for many cables at once.

A failure curve is held by effective age (rows) and cable (columns). A year moves a cable one row up, and
maintenance moves it down. Only the rows that a year can reach are worked out. *Values* are the expected costs
from the start of a year onward, in the same rows and columns.
"""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.maintenance.cables.problem import KEEP, MAINTAIN, REPLACE, Decisions, PricedCables, Rules

Rows = NDArray[np.int16]
_CLEARLY_LESS = 1 - 1e-12
"""Keeps rounding from breaking a tie."""


class Induction:
    """The `immediate` model on one failure curve for each cable: the old cable's, or its replacement's."""

    def __init__(
        self,
        cables: PricedCables,
        rules: Rules,
        failures: Floats,
        first_age: Ints,
        *,
        now: int,
        limit: int | None,
        maintained: bool,
        running_cost: Floats | float = 0,
    ) -> None:
        """Row 0 is `first_age`, and row `now` the age in year 0. `limit` bounds the rejuvenation.

        `running_cost` is paid in every year, beside the failures.
        """
        self.cables, self.rules, self.failures, self.first_age = cables, rules, failures, first_age
        self.now, self.limit, self.maintained = now, limit, maintained
        self.running_cost, self._columns = running_cost, np.arange(len(cables))

    def floor(self, year: int) -> int:
        """The lowest row to which maintenance may lead."""
        return 0 if self.limit is None else self.now + year - self.limit

    def rows(self, year: int) -> slice:
        return slice(self.floor(year), self.now + year + 1)

    @cached_property
    def probability(self) -> Floats:
        return -np.expm1(-self.failures[: self.now + self.rules.horizon_years + 1])

    def step(
        self, year: int, later: Floats, replace_cost: Floats, forced: Bools, *, may_replace: bool = True
    ) -> tuple[Floats, Decisions]:
        """Choose in every state of `year`. The `forced` cables are replaced whatever it costs."""
        rows, cables = self.rows(year), self.cables
        is_barred = (
            self.probability[rows] < self.rules.min_probability if self.rules.min_probability else None
        )

        def beats(cost: Floats, best: Floats) -> Bools:
            is_less = cost < best * _CLEARLY_LESS
            return is_less if is_barred is None else is_less & ~is_barred

        best = self._cost_of_year(rows, later)
        decisions = np.full(best.shape, KEEP, np.int8)
        if self.maintained:
            cells = (self.targets(year) - np.int16(rows.start)) * np.int64(len(cables))
            cells += self._columns
            cost = self._cost_after_maintenance(rows, later, best).take(cells) + cables.preventive_cost
            better = beats(cost, best)
            np.copyto(best, cost, where=better)
            decisions = better * np.int8(MAINTAIN)
        if may_replace or forced.any():
            replaced = forced | beats(replace_cost, best) if may_replace else forced
            np.copyto(best, replace_cost, where=replaced)
            np.maximum(decisions, replaced * np.int8(REPLACE), out=decisions)
        return best, decisions

    def cost_of_replacing(self, later: Floats) -> Floats:
        """On the replacement's curve: pay for it, and run the year at age 0."""
        return self.cables.replacement_cost + self._cost_of_year(slice(0, 1), later[1:2])[0]

    def _cost_of_year(self, rows: slice, later: Floats) -> Floats:
        """Run the year at each row, and go on one row up."""
        one_up = later[rows.start - rows.stop :]
        return self.rules.discount * one_up + self._running[rows]

    @cached_property
    def _running(self) -> Floats:
        return (
            self.failures[: self.now + self.rules.horizon_years + 1] * self.cables.impact + self.running_cost
        )

    def _cost_after_maintenance(self, rows: slice, later: Floats, kept: Floats) -> Floats:
        """A maintained cable runs the year like any other of its new effective age."""
        return kept

    @property
    def _reduction(self) -> Floats:
        """The share r by which maintenance lowers the probability of failure."""
        return self.cables.prevention

    def targets(self, year: int) -> Rows:
        """The row to which maintenance brings each state.

        That is the highest with p ≤ (1 - r) p(now) among those allowed; if none, the one with the lowest p.
        """
        rows, floor = self.rows(year), self.floor(year)
        targets = self._targets[floor - self.floor(0), : rows.stop - floor]
        if rows.start == floor:
            return targets
        below = np.arange(rows.start, floor, dtype=np.int16)[:, None]
        return np.vstack([below.repeat(len(self.cables), axis=1), targets])

    @cached_property
    def _targets(self) -> Rows:
        """By floor, from that of year 0 up; then by the rows from that floor up, and by cable."""
        p, first = self._reachable_probability, self.floor(0)
        floors, height = (1, len(p)) if self.limit is None else (self.rules.horizon_years, self.limit + 1)
        floor = np.arange(first, first + floors, dtype=np.int16)[:, None]
        targets = np.empty((floors, height, len(self.cables)), np.int16)
        lowest, safest = p[first : first + floors].copy(), floor.repeat(len(self.cables), axis=1)
        for up in range(height):
            rows = slice(first + up, first + up + floors)
            np.copyto(safest, floor + up, where=p[rows] < lowest)
            np.minimum(lowest, p[rows], out=lowest)
            targets[:, up] = np.where(self._reduced[rows] >= floor, self._reduced[rows], safest)
        return targets

    @cached_property
    def _reachable_probability(self) -> Floats:
        """Rows before age 0 get a value that no probability has, so that they are never chosen."""
        ages = self.first_age + np.arange(len(self.probability))[:, None]
        return np.where(ages >= 0, self.probability, 2.0)

    @cached_property
    def _reduced(self) -> Rows:
        """For each row, the highest at or below it whose probability is lower by the share r; else -1."""
        p = self._reachable_probability
        goal = (1 - self._reduction) * p
        found, index = np.full(p.shape, -1, np.int16), np.arange(len(p), dtype=np.int16)[:, None]
        for back in reversed(range(len(p) if self.limit is None else self.limit + 1)):
            below = slice(0, len(p) - back)
            np.copyto(found[back:], index[below], where=p[below] <= goal[back:])
        return found

    def walk(self, decisions: list[Decisions], start_year: Ints, *, is_new: bool) -> Decisions:
        """Return the decisions by year and cable, from `start_year` on, while the cable does not fail.

        An old cable's walk ends with its replacement. A new cable's begins at age 1, and restarts there.
        """
        columns = self._columns
        path = np.full((len(decisions), len(columns)), KEEP, np.int8)
        row, ended = np.full(len(columns), self.now), np.zeros(len(columns), bool)
        for year, choices in enumerate(decisions):
            if is_new:
                row[start_year == year] = 1
            place = row - self.rows(year).start
            chosen = (
                choices[0]
                if len(choices) == 1
                else choices.take(np.minimum(place, len(choices) - 1) * len(row) + columns)
            )
            np.copyto(path[year], chosen, where=(start_year <= year) & ~ended)
            if self.maintained and len(serviced := np.flatnonzero(path[year] == MAINTAIN)):
                row[serviced] = self.targets(year)[place[serviced], serviced]
            if is_new:
                row[path[year] == REPLACE] = 0
            else:
                ended |= path[year] == REPLACE
            row += 1
        return path
