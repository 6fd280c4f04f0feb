"""The likelihood of yearly failure counts, under a log-linear rate with a gamma frailty (Lawless 1987).

Cables that share their dates and class form a *cohort*, and a cohort's time in one year is a *slot*. In slot
s, cable i is expected to fail z(i) · exp(offset(i) + x(i) β + log_exposure(s) + c(s) θ) times. Whatever
changes with time is thus worked out once for each slot, and not for each cable and year.

The frailty z has mean 1 and shape k. Integrating it out leaves a negative binomial term for each cable's
placed failures. Failures that a set of cables shares enter as a Poisson process on the sum of the set's
rates.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy import sparse

from riskpipe.arrays import Floats, Ints
from riskpipe.indexing import sums

Matrix: TypeAlias = sparse.csr_array | Floats
_FEW_PARAMETERS = 30
_BLOCK_ROWS = 8192
"""So many rows of a design stay in the processor's cache."""


@dataclass(frozen=True)
class Slots:
    cohort: Ints
    log_exposure: Floats
    columns: Matrix
    """c: (slots, columns)."""
    basis: Floats
    """θ = basis @ u, where u are the parameters: (columns, parameters)."""

    def narrowed(self) -> "Slots":
        """The same slots with a dense column for each parameter, if those are few."""
        if (count := self.basis.shape[1]) > _FEW_PARAMETERS:
            return self
        return Slots(self.cohort, self.log_exposure, self.columns @ self.basis, np.eye(count))

    def expected(self, parameters: Floats) -> Floats:
        return np.exp(self.log_exposure + self.columns @ (self.basis @ parameters))

    def mean_columns(self, expected: Floats) -> Floats:
        """The derivative by θ of the log of each cohort's total: (cohorts, columns)."""
        share = expected / np.bincount(self.cohort, expected)[self.cohort]
        starts = np.flatnonzero(np.diff(self.cohort, prepend=-1))
        if isinstance(self.columns, np.ndarray):
            return np.add.reduceat(self.columns * share[:, None], starts)
        summing = sparse.csr_array((share, np.arange(len(share)), np.append(starts, len(share))))
        return (summing @ self.columns).toarray()


@dataclass(frozen=True)
class Candidates:
    """One row for each cable that a group of shared failures could be on. A group is a set in one year."""

    group: Ints
    cable: Ints
    slot: Ints
    failures: Floats
    """By group."""

    def shares(self, rate: Floats, by_slot: Floats) -> tuple[Floats, Floats]:
        """Return each row's share of its group's rate, and each group's rate."""
        own = rate[self.cable] * by_slot[self.slot]
        total = sums(self.group, own, len(self.failures))
        return own / total[self.group], total


@dataclass(frozen=True)
class YearlyCounts:
    """The log-likelihood of (β, u), or with `beyond` of (β, u, log k), up to a constant."""

    design: Floats
    offset: Floats
    cohort: Ints
    failures: Floats
    """Each cable's placed failures."""
    slots: Slots
    slot_failures: Floats
    beyond: Floats | None
    """Entry j counts the cables with more than j failures: Γ(k + n) / Γ(k) is a product over j < n."""
    shared: Candidates | None = None
    shared_part: Floats | float = 0.0
    """Of each cable's rate, the part whose failures are in `shared`."""
    shared_weight: float = 1.0
    """Under 1 if the sets' counts scatter more than Poisson counts, and so say less."""

    def __call__(self, parameters: Floats) -> tuple[float, Floats, Floats]:
        design, slots, failures, p = self.design, self.slots, self.failures, self.design.shape[1]
        own = slice(p, p + slots.basis.shape[1])
        log_rate, by_slot = design @ parameters[:p] + self.offset, slots.expected(parameters[own])
        rate, by_cohort = np.exp(log_rate), np.bincount(slots.cohort, by_slot)
        whole, count = rate * by_cohort[self.cohort], len(by_cohort)
        expected, rest = whole * (1 - self.shared_part), whole * self.shared_part * self.shared_weight
        value = failures @ log_rate + self.slot_failures @ np.log(by_slot) - rest.sum()
        gradient, information = np.zeros(len(parameters)), np.zeros((len(parameters), len(parameters)))
        means = slots.mean_columns(by_slot)

        def by_cohorts(values: Floats) -> Floats:
            return sums(self.cohort, values, count) if means.size else np.zeros(count)

        # `pull` and `bend` are minus the first and second derivatives by the log of a cable's total.
        if self.beyond is None:
            value -= expected.sum()
            pull = bend = expected + rest
        else:
            k, steps = np.exp(parameters[-1]), np.arange(len(self.beyond))
            inverse, log_terms = 1 / (k + expected), np.log1p(expected / k)
            excess, damping = (expected - failures) * inverse, k * inverse
            value += self.beyond @ np.log1p(steps / k) - (k + failures) @ log_terms
            gradient[-1] = k * (self.beyond @ (1 / (k + steps)) - log_terms.sum() + excess.sum())
            curve = expected @ inverse / k - self.beyond @ (k + steps) ** -2.0 - excess @ inverse
            information[-1, -1] = -gradient[-1] - k**2 * curve
            cross = damping * excess * expected
            information[:p, -1] = cross @ design
            information[own, -1] = by_cohorts(cross) @ means @ slots.basis
            posterior = (k + failures) * inverse * expected
            pull, bend = posterior + rest, posterior * damping + rest

        pulls, bends = by_cohorts(pull), by_cohorts(bend)
        slot_pull = by_slot * (pulls / by_cohort)[slots.cohort]
        by_x, by_xx = (failures - pull) @ design, np.zeros((p, p))
        if means.shape[1] < p / 2:
            by_xc = design.T @ (means.take(self.cohort, axis=0) * bend[:, None])
        else:
            by_xc = np.array([by_cohorts(column * bend) for column in design.T]) @ means
        by_cc = (means.T * (bends - pulls)) @ means
        if (shared := self.shared) is not None:
            # Not knowing the cable takes the spread within each set off the information (Louis 1982).
            share, totals = shared.shares(rate, by_slot)
            counts = shared.failures * self.shared_weight
            value += counts @ np.log(totals)
            given = share * counts[shared.group]
            to_cable, groups, rows = sums(shared.cable, given, len(rate)), len(totals), self._design_by_row
            mean_x = sparse.coo_array((share, (shared.group, shared.cable)), (groups, len(rate))) @ rows
            mean_c = sparse.coo_array((share, (shared.group, shared.slot)), (groups, len(by_slot)))
            mean_c, weighted = mean_c @ slots.columns, mean_x.T * counts
            slot_x = sparse.coo_array((given, (shared.slot, shared.cable)), (len(by_slot), len(rate))) @ rows
            slot_pull = slot_pull - sums(shared.slot, given, len(by_slot))
            by_x += to_cable @ design
            by_xx += weighted @ mean_x
            bend = bend - to_cable
            by_xc += weighted @ mean_c - slot_x.T @ slots.columns
            by_cc += _squares(mean_c, counts)
        gradient[:p] = by_x
        gradient[own] = (self.slot_failures - slot_pull) @ slots.columns @ slots.basis
        information[:p, :p], information[:p, own] = by_xx + _squares(design, bend), by_xc @ slots.basis
        information[own, own] = slots.basis.T @ (by_cc + _squares(slots.columns, slot_pull)) @ slots.basis
        return float(value), gradient, np.triu(information) + np.triu(information, 1).T

    @cached_property
    def _design_by_row(self) -> Floats:
        """The layout in which a sparse matrix multiplies it."""
        return np.ascontiguousarray(self.design)


def _squares(rows: Matrix, weight: Floats) -> Floats:
    """The weighted sum of each row's products with itself."""
    if isinstance(rows, np.ndarray):
        blocks = [slice(first, first + _BLOCK_ROWS) for first in range(0, max(len(rows), 1), _BLOCK_ROWS)]
        return np.sum([(rows[block].T * weight[block]) @ rows[block] for block in blocks], axis=0)
    weighted = rows.copy()
    weighted.data *= np.repeat(weight, np.diff(rows.indptr))
    return (rows.T @ weighted).toarray()
