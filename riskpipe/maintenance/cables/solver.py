"""The cable policy: backward induction over year and effective age (Sachan and Zhou 2019)."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from riskpipe.arrays import Floats, Ints
from riskpipe.indexing import pair_numbers
from riskpipe.maintenance.cables.horizon_credit import (
    LONGEST_LIFE_YEARS,
    economic_life,
    remaining_life_credit,
)
from riskpipe.maintenance.cables.induction import Induction
from riskpipe.maintenance.cables.problem import NEVER, REPLACE, Decisions, PricedCables, Rules


@dataclass(frozen=True)
class Course:
    """One way of treating the cables."""

    cost: Floats
    walk: Callable[[], Decisions]

    @cached_property
    def path(self) -> Decisions:
        """By year and cable: the decisions while the cable does not fail."""
        return self.walk()


class PolicySolver:
    """Solves the `immediate` model for a block of cables.

    With m(w) the expected failures in a year run at effective age w, and γ = 1 / (1 + discount rate):

        V(y, a) = min over keep, maintain, replace of  price + m(w) × impact + γ V(y + 1, w + 1)

    Keeping runs the year at w = a, maintaining at a lower age, and replacing at age 0 of the new curve. The
    old cable also pays its yearly gain, and the
    replacement is solved first: its cost is then one number for each year.

    Values are (reachable ages, cables), costs are (cables,) and paths are (years, cables). Ages and years are
    whole years; costs are money, discounted to the start of year 0.
    """

    induction: type[Induction] = Induction

    def __init__(self, cables: PricedCables, rules: Rules, *, every_state: bool = False) -> None:
        """`every_state` also decides for the ages, old and new, that the costs do not depend on."""
        self.cables, self.rules, self.horizon = cables, rules, rules.horizon_years
        self._look_ahead = LONGEST_LIFE_YEARS if rules.credit_remaining_life else 0
        self._maintained = bool(np.isfinite(cables.preventive_cost).any())
        self.old = self._old_induction(rules.max_rejuvenation_years if self._maintained or every_state else 0)
        if rules.credit_remaining_life:
            self._life, self._yearly_cost = economic_life(
                cables.curves, cables.impact, cables.replacement_cost, rules.discount
            )
        self._spent, self._at_horizon = self._horizon_values()
        self._has_shortcut = rules.renews_at_economic_life and not every_state
        self.new_decisions: list[Decisions] = []
        self._replace_cost = self._cost_by_economic_life() if self._has_shortcut else self._solve_new()
        self._values, self.old_decisions = self._sweep(self.old, self._at_horizon, self.horizon)

    def optimum(self) -> Course:
        path = self._walk(self.old_decisions)
        replaced = path == REPLACE
        following_year = np.where(replaced.any(axis=0), replaced.argmax(axis=0) + 1, NEVER)
        return Course(self._cost_now(self._values), lambda: path + self._path_of_new(following_year))

    def run_to_failure_cost(self) -> Floats:
        """The cost if the present cable is only repaired, until its end of life."""
        induction = copy(self.old)
        induction.maintained = False
        return self._cost_now(self._sweep(induction, self._at_horizon, self.horizon, may_replace=False)[0])

    def deferred(self, years: int) -> Course:
        """The best course with no replacement in the first `years`. Its path ends with the replacement."""
        values, decisions = self._sweep(self.old, self._values[years], years, may_replace=False, due=NEVER)
        return Course(self._cost_now(values), lambda: self._walk(decisions + self.old_decisions[years:]))

    def replaced_in(self, year: int) -> Course:
        """The best course that replaces in `year` and no sooner. Its path ends before that year."""
        end = self._after_due_year(year)
        values, decisions = self._sweep(self.old, end, year + 1, may_replace=False, due=year)
        return Course(self._cost_now(values), lambda: self._walk(decisions[:year]))

    def _after_due_year(self, year: int) -> Floats:
        """The old cable's values after the year in which it is due. It is gone by then, so any will do."""
        return self._values[year + 1]

    def _cost_now(self, values: list[Floats]) -> Floats:
        """The value in year 0 at the calendar age, which is the last row."""
        return values[0][-1]

    def _walk(self, decisions: list[Decisions]) -> Decisions:
        return self.old.walk(decisions, np.zeros(len(self.cables), np.int64), is_new=False)

    def _sweep(
        self,
        induction: Induction,
        later: Floats,
        start: int,
        *,
        may_replace: bool = True,
        due: int | None = None,
    ) -> tuple[list[Floats], list[Decisions]]:
        """Work back from year `start` to 0. Replacement is forced from year `due`, or the end of life."""
        years_left = self.cables.years_left if due is None else np.full(len(self.cables), due)
        values, decisions = [later], []
        for year in reversed(range(start)):
            later, chosen = induction.step(
                year, later, self._replace_cost[year], years_left <= year, may_replace=may_replace
            )
            values.append(later)
            decisions.append(chosen)
        return values[::-1], decisions[::-1]

    def _old_induction(self, limit: int | None) -> Induction:
        curves = self.cables.curves
        now = int(curves.age.max()) if limit is None else limit
        # Few cables differ in curve or age, so each kind is looked up once.
        first, kind = pair_numbers(curves.curve, curves.age - curves.age.min())
        ages = curves.age[first] - now + np.arange(now + self.horizon + self._look_ahead + 1)[:, None]
        failures = curves.baseline(curves.curve[first], ages).take(kind, axis=1)
        failures *= curves.level
        return self.induction(
            self.cables,
            self.rules,
            failures,
            curves.age - now,
            now=now,
            limit=limit,
            maintained=self._maintained,
            running_cost=self.cables.yearly_gain,
        )

    def _horizon_values(self) -> tuple[Floats, Floats]:
        """Return what a spent cable pays at the horizon, and what the old cable pays in each state."""
        cables, rows = self.cables, self.old.rows(self.horizon)
        states, years_left = rows.stop - rows.start, cables.years_left - self.horizon
        if not self.rules.credit_remaining_life:
            paid = np.broadcast_to(
                np.where(years_left <= 0, cables.replacement_cost, 0), (states, len(cables))
            )
            return cables.replacement_cost, self._end_values(paid, cables.replacement_cost)
        credit = self._credit(self.old, rows, years_left)
        # A new cable's credit is its price. A sum that every course pays changes no decision, and this one
        # keeps the cost of an old cable that is better than new from turning negative.
        spent = np.maximum(cables.replacement_cost, credit[-1])
        return spent, self._end_values(spent - credit, spent)

    def _credit(self, induction: Induction, rows: slice, years_left: Ints) -> Floats:
        failures, saved = induction.failures[rows.start :], self._yearly_cost - induction.running_cost
        return remaining_life_credit(
            failures, rows.stop - rows.start, self.cables.impact, saved, self.rules.discount, years_left
        )

    def _end_values(self, paid: Floats, spent: Floats) -> Floats:
        """The values at the horizon, from what a working cable pays there, and what a spent one does."""
        return paid

    @cached_property
    def new(self) -> Induction:
        curves = self.cables.curves
        failures = curves.new(self.horizon + self._look_ahead + 1).T.copy()
        maintained = self._maintained and self.rules.max_rejuvenation_years is None
        first_age = np.zeros(len(curves), np.int64)
        return self.induction(
            self.cables, self.rules, failures, first_age, now=0, limit=None, maintained=maintained
        )

    def _cost_by_economic_life(self) -> Floats:
        weights = self.rules.discount ** np.arange(self.horizon + 1)
        annuity, at_horizon = weights[:-1].cumsum()[::-1, None], weights[:0:-1, None]
        return annuity * self._yearly_cost + at_horizon * self._spent

    def _solve_new(self) -> Floats:
        """Return the cost of replacing in each year, and all that follows."""
        states, count = self.horizon + 1, len(self.cables)
        paid = np.zeros((states, count))
        if self.rules.credit_remaining_life:
            years_left = LONGEST_LIFE_YEARS - np.arange(states)[:, None]
            paid = self._spent - self._credit(self.new, slice(0, states), years_left)
        later, replace_cost = self._end_values(paid, self._spent), np.empty((self.horizon, count))
        for year in reversed(range(self.horizon)):
            replace_cost[year] = self.new.cost_of_replacing(later)
            later, chosen = self.new.step(year, later, replace_cost[year], np.zeros(count, bool))
            self.new_decisions.insert(0, chosen)
        return replace_cost

    def _path_of_new(self, following_year: Ints) -> Decisions:
        if not self._has_shortcut:
            return self.new.walk(self.new_decisions, following_year, is_new=True)
        path = np.zeros((self.horizon, len(self.cables)), np.int8)
        again = following_year - 1 + self._life
        while len(columns := np.flatnonzero(again < self.horizon)):
            path[again[columns], columns] = REPLACE
            again += self._life
        return path
