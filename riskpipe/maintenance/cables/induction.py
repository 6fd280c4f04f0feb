"""One year of the backward induction, for many cables at once.

A failure curve is held by effective age (rows) and cable (columns). A year moves a cable one row up, and
maintenance moves it down. Only the rows that a year can reach are worked out. *Values* are the expected costs
from the start of a year onward, in the same rows and columns.
"""

from functools import cached_property

import numpy as np

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.maintenance.cables.problem import KEEP, MAINTAIN, REPLACE, Decisions, PricedCables, Rules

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
        self.running_cost = running_cost
        self._targets: dict[int, Ints] = {}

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
        offered = self.probability[rows] >= self.rules.min_probability if self.rules.min_probability else True
        best = kept = self._cost_of_year(rows, later)
        decisions = np.full(best.shape, KEEP, np.int8)
        if self.maintained:
            serviced = self._cost_after_maintenance(rows, later, kept)
            cost = cables.preventive_cost + np.take_along_axis(serviced, self.targets(year) - rows.start, 0)
            better = (cost < best * _CLEARLY_LESS) & offered
            best, decisions[better] = np.where(better, cost, best), MAINTAIN
        replaced = forced | ((replace_cost < best * _CLEARLY_LESS) & offered) if may_replace else forced
        np.copyto(decisions, REPLACE, where=replaced)
        return np.where(replaced, replace_cost, best), decisions

    def cost_of_replacing(self, later: Floats) -> Floats:
        """On the replacement's curve: pay for it, and run the year at age 0."""
        return self.cables.replacement_cost + self._cost_of_year(slice(0, 1), later[1:2])[0]

    def _cost_of_year(self, rows: slice, later: Floats) -> Floats:
        """Run the year at each row, and go on one row up."""
        one_up = later[rows.start - rows.stop :]
        return self.failures[rows] * self.cables.impact + self.running_cost + self.rules.discount * one_up

    def _cost_after_maintenance(self, rows: slice, later: Floats, kept: Floats) -> Floats:
        """A maintained cable runs the year like any other of its new effective age."""
        return kept

    @property
    def _reduction(self) -> Floats:
        """The share r by which maintenance lowers the probability of failure."""
        return self.cables.prevention

    def targets(self, year: int) -> Ints:
        """The row to which maintenance brings each state.

        That is the highest with p ≤ (1 - r) p(now) among those allowed; if none, the one with the lowest p.
        """
        if year not in self._targets:
            rows, floor = self.rows(year), self.floor(year)
            index = np.arange(rows.start, rows.stop)[:, None]
            targets = np.repeat(index, len(self.cables), axis=1)
            allowed, lowest = self._reachable_probability, np.full(len(self.cables), np.inf)
            safest = np.full(len(self.cables), floor)
            for row in range(floor, rows.stop):
                np.copyto(safest, row, where=allowed[row] < lowest)
                np.minimum(lowest, allowed[row], out=lowest)
                targets[row - rows.start] = np.where(self._reduced[row] >= floor, self._reduced[row], safest)
            self._targets[year] = targets
        return self._targets[year]

    @cached_property
    def _reachable_probability(self) -> Floats:
        """Rows before age 0 get a value that no probability has, so that they are never chosen."""
        ages = self.first_age + np.arange(len(self.probability))[:, None]
        return np.where(ages >= 0, self.probability, 2.0)

    @cached_property
    def _reduced(self) -> Ints:
        """For each row, the highest at or below it whose probability is lower by the share r; else -1."""
        p = self._reachable_probability
        goal = (1 - self._reduction) * p
        found, index = np.full(p.shape, -1), np.arange(len(p))[:, None]
        for back in reversed(range(len(p) if self.limit is None else self.limit + 1)):
            below = slice(0, len(p) - back)
            np.copyto(found[back:], index[below], where=p[below] <= goal[back:])
        return found

    def walk(self, decisions: list[Decisions], start_year: Ints, *, is_new: bool) -> Decisions:
        """Return the decisions by year and cable, from `start_year` on, while the cable does not fail.

        An old cable's walk ends with its replacement. A new cable's begins at age 1, and restarts there.
        """
        columns = np.arange(len(self.cables))
        path = np.full((len(decisions), len(columns)), KEEP, np.int8)
        row, ended = np.full(len(columns), self.now), np.zeros(len(columns), bool)
        for year, choices in enumerate(decisions):
            if is_new:
                row[start_year == year] = 1
            place = row - self.rows(year).start
            chosen = (
                choices[0] if len(choices) == 1 else choices[np.minimum(place, len(choices) - 1), columns]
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
