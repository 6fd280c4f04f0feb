"""One year of the backward induction, for many cables at once.

A ladder holds a failure curve by effective age (rows) and cable (columns). A year moves a cable one row up,
and maintenance moves it down. Only the rows that a year can reach are worked out.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.maintenance.cables.problem import KEEP, MAINTAIN, REPLACE, Decisions, PricedCables, Rules

FAILURE_AFTER_REPLACEMENT = 0.01
"""The `published` model's chance that a new cable fails in its first year."""
_CLEARLY_LESS = 1 - 1e-12
"""Keeps rounding from breaking a tie."""


@dataclass(frozen=True)
class Values:
    """The expected cost from the start of a year onward, by reachable row and cable."""

    working: Floats
    failed: Floats | None = None
    """Only the `published` model carries a failure into the next year."""


class Induction:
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
    ) -> None:
        """Row 0 is `first_age`, and row `now` the age in year 0. `limit` bounds the rejuvenation."""
        self.cables, self.rules, self.failures, self.first_age = cables, rules, failures, first_age
        self.now, self.limit, self.maintained = now, limit, maintained
        self.published = rules.model == "published"
        self._targets: dict[int, Ints] = {}

    def floor(self, year: int) -> int:
        """The lowest row to which maintenance may lead."""
        return 0 if self.limit is None else self.now + year - self.limit

    def rows(self, year: int) -> slice:
        # A year spent failed does not age the cable, so the published model can drop below the floor.
        return slice(0 if self.published else self.floor(year), self.now + year + 1)

    @cached_property
    def probability(self) -> Floats:
        return -np.expm1(-self.failures[: self.now + self.rules.horizon_years + 1])

    def step(
        self, year: int, later: Values, replace_cost: Floats, forced: Bools, *, may_replace: bool = True
    ) -> tuple[Values, Decisions]:
        """Choose in every state of `year`. The `forced` cables are replaced whatever it costs."""
        rows, cables = self.rows(year), self.cables
        offered = self.probability[rows] >= self.rules.min_probability if self.rules.min_probability else True
        best = kept = self._cost_of_year(rows, later)
        decisions = np.full(best.shape, KEEP, np.int8)
        if self.maintained:
            serviced = self._cost_of_year(rows, later, 1 - cables.prevention) if self.published else kept
            cost = cables.preventive_cost + np.take_along_axis(serviced, self.targets(year) - rows.start, 0)
            better = (cost < best * _CLEARLY_LESS) & offered
            best, decisions[better] = np.where(better, cost, best), MAINTAIN
        replaced = forced | ((replace_cost < best * _CLEARLY_LESS) & offered) if may_replace else forced
        np.copyto(decisions, REPLACE, where=replaced)
        return Values(np.where(replaced, replace_cost, best), self._failed(rows, later)), decisions

    def cost_of_replacing(self, later: Values) -> Floats:
        """Of a new cable's ladder: pay for it, and run the year at age 0."""
        second_year = Values(later.working[1:2], None if later.failed is None else later.failed[1:2])
        first_year = self._cost_of_year(slice(0, 1), second_year, FAILURE_AFTER_REPLACEMENT)
        return self.cables.replacement_cost + first_year[0]

    def _cost_of_year(self, rows: slice, later: Values, chance: Floats | float | None = None) -> Floats:
        """Run the year at each row. `chance` overrides the `published` model's probability of failure."""
        one_up = slice(rows.start - rows.stop, None)
        if later.failed is None:
            return self.failures[rows] * self.cables.impact + self.rules.discount * later.working[one_up]
        q = self.probability[rows] if chance is None else chance
        return self.rules.discount * ((1 - q) * later.working[one_up] + q * later.failed[one_up])

    def _failed(self, rows: slice, later: Values) -> Floats | None:
        if later.failed is None:
            return None
        p = self.probability[rows]
        return self.cables.impact + self.rules.discount * (
            (1 - p) * later.working[:-1] + p * later.failed[:-1]
        )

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
        goal = (1 - (self.cables.detection if self.published else self.cables.prevention)) * p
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
