"""A linear programme with many more columns than rows, solved over a growing part of them.

That is sifting (Bixby et al. 1992). HiGHS keeps its basis, so solving again after a small change is quick.
"""

import highspy
import numpy as np
from scipy import sparse

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.indexing import best_rows

PENALTY = 1e4
"""What passing a row's limit costs, in mean values of a column. It keeps the programme solvable."""


class SiftedLp:
    """Maximise `value` · x, with `use`ᵀ x ≤ `limit` and x ≥ 0. `use` is (columns, rows)."""

    def __init__(self, value: Floats, use: sparse.csr_array, limit: Floats, kind: Ints) -> None:
        """Columns of one `kind` are variants of each other, so a round adds only the best of each."""
        self._value, self._use, self._kind = value, use, kind
        self.is_open: Bools = np.ones(len(value), bool)
        self._unit = float(np.abs(value).mean()) or 1.0
        entries = np.bincount(use.indices, minlength=len(limit))
        self._scale = np.where(entries > 0, entries, 1) / np.where(entries > 0, abs(use).sum(axis=0), 1)
        self._added = np.empty(0, np.int64)
        self._lp, count = highspy.Highs(), len(limit)
        self._lp.setOptionValue("output_flag", False)
        self._lp.setOptionValue("presolve", "off")
        self._rows, self._endless = np.arange(count, dtype=np.int32), np.full(count, np.inf)
        rows, ones = self._rows, np.ones(count)
        self._lp.addRows(count, -self._endless, limit * self._scale, 0, 0 * rows, rows[:0], ones[:0])
        self._lp.addCols(count, PENALTY * ones, 0 * ones, self._endless, count, rows, rows, -ones)

    def add(self, columns: Ints) -> None:
        use, count = self._use[columns], len(columns)
        cost, entries = -self._value[columns] / self._unit, use.data * self._scale[use.indices]
        bounds = np.zeros(count), np.full(count, np.inf)
        self._lp.addCols(count, cost, *bounds, use.nnz, use.indptr[:-1], use.indices, entries)
        self._added = np.append(self._added, columns)

    def keep_only(self, is_open: Bools) -> None:
        self.is_open &= is_open
        shut = (len(self._rows) + np.flatnonzero(~self.is_open[self._added])).astype(np.int32)
        self._lp.changeColsBounds(len(shut), shut, np.zeros(len(shut)), np.zeros(len(shut)))

    def solve(self, limit: Floats, is_rough: bool = False) -> tuple[Floats, Floats, Ints]:
        """Return each row's multiplier, each column's regret at those, and the columns that are used.

        A rough solution is that among the columns so far. It leaves the better ones to the next.
        """
        self._lp.changeRowsBounds(len(limit), self._rows, -self._endless, limit * self._scale)
        while True:
            self._lp.run()
            solution = self._lp.getSolution()
            multipliers = np.maximum(-np.array(solution.row_dual), 0) * self._scale * self._unit
            regret = np.where(self.is_open, self._use @ multipliers - self._value, np.inf)
            is_better = regret < -1e-9 * self._unit
            is_better[self._added] = False
            used = self._added[np.array(solution.col_value)[len(limit) :] > 1e-6]
            if len(better := np.flatnonzero(is_better)):
                self.add(better[best_rows(self._kind[better], regret[better])])
            if is_rough or not len(better):
                return multipliers, regret, used
