"""The `published` model of Sachan and Zhou (2019), in which a failure takes the next year to repair.

A cable starts a year working or failed, so values here are (2, reachable ages, cables), working first:

    V(y, a) = min over the decisions of  price + γ [(1 - q) V(y + 1, w + 1) + q F(y + 1, w + 1)]
    F(y, a) = impact + γ [(1 - p(a)) V(y + 1, a) + p(a) F(y + 1, a)]

q is p(w) for keep, 1 - detection × success for maintain, and `FAILURE_AFTER_REPLACEMENT` for replace.
"""

from functools import cached_property

import numpy as np

from riskpipe.arrays import Bools, Floats
from riskpipe.maintenance.cables.induction import Induction
from riskpipe.maintenance.cables.problem import Decisions
from riskpipe.maintenance.cables.solver import PolicySolver

FAILURE_AFTER_REPLACEMENT = 0.01
"""The paper's chance that a new cable fails in its first year."""


class PublishedInduction(Induction):
    def rows(self, year: int) -> slice:
        """A year spent failed does not age the cable, so it can drop below the floor of maintenance."""
        return slice(0, self.now + year + 1)

    def step(
        self, year: int, later: Floats, replace_cost: Floats, forced: Bools, *, may_replace: bool = True
    ) -> tuple[Floats, Decisions]:
        working, decisions = super().step(year, later, replace_cost, forced, may_replace=may_replace)
        failed = self.cables.impact + self._onward(later[:, :-1], self.probability[self.rows(year)])
        return np.stack([working, failed]), decisions

    def cost_of_replacing(self, later: Floats) -> Floats:
        return self.cables.replacement_cost + self._onward(later[:, 1], FAILURE_AFTER_REPLACEMENT)

    def _cost_of_year(self, rows: slice, later: Floats) -> Floats:
        return self._onward(later[:, 1:], self.probability[rows])

    def _cost_after_maintenance(self, rows: slice, later: Floats, kept: Floats) -> Floats:
        return self._onward(later[:, 1:], 1 - self.cables.prevention)

    def _onward(self, later: Floats, chance: Floats | float) -> Floats:
        """The cost of a year that ends in failure with this chance."""
        working, failed = later
        return self.running_cost + self.rules.discount * ((1 - chance) * working + chance * failed)

    @property
    def _reduction(self) -> Floats:
        return self.cables.detection


class PublishedSolver(PolicySolver):
    induction = PublishedInduction

    def _cost_now(self, values: list[Floats]) -> Floats:
        return values[0][0, -1]

    def _end_values(self, paid: Floats, spent: Floats) -> Floats:
        """A cable that is failed at the horizon is replaced, not repaired."""
        loss = self.cables.impact - self.cables.repair_cost
        return np.stack([paid, np.broadcast_to(loss + spent, paid.shape)])

    def _after_due_year(self, year: int) -> Floats:
        return self._overdue[year + 1]

    @cached_property
    def _overdue(self) -> list[Floats]:
        """By year, once the replacement is due. A cable that is failed then is repaired first."""
        end = self._end_values(np.broadcast_to(self._spent, self._at_horizon.shape[1:]), self._spent)
        return self._sweep(self.old, end, self.horizon, due=0)[0]
