"""The cables in service, as the arrays that planning needs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats, Ints
from riskpipe.config.risk import Costs, RiskSettings
from riskpipe.errors import suggestion
from riskpipe.forecast.curves import FailureCurves
from riskpipe.indexing import find
from riskpipe.maintenance.cables.horizon_credit import economic_life
from riskpipe.maintenance.results import CablePolicies
from riskpipe.risk.benefit import avoided_failures, yearly_gains
from riskpipe.risk.costs import shortest_job_costs
from riskpipe.risk.restoration import interruptions
from riskpipe.schema.base import TEXT
from riskpipe.spelling import class_key

MEASURES = ("failures", "interruptions", "customer_minutes", "risk")
_YEARS_AFTER_PLAN = 20
"""A cable that is best kept for longer than this loses money in every plan year anyway."""


@dataclass(frozen=True)
class PlanFleet:
    """Two-dimensional arrays have a row per cable and, unless said otherwise, a column per plan year."""

    first_year: int
    risk: RiskSettings
    ids: pd.Series
    length_m: Floats
    cost: Floats
    per_failure: Floats
    """What one failure adds to each of `MEASURES`."""
    region: Ints
    """A position in `regions`, or -1."""
    regions: list[str]
    """Distinct, whatever their spelling."""
    curves: FailureCurves
    avoided: Floats
    """Discounted failures avoided by replacing."""
    life_cycle_saving: Floats
    """What the cable policy saves by replacing then, against replacing in no plan year. Discounted."""
    pairs: Ints
    """The positions of adjoining cables, a pair per column."""
    yearly_gain: Floats
    """What a new cable saves each year, apart from failures."""
    material: Ints
    """Equal for cables of one material."""
    end_of_life_year: Floats
    """Infinite where there is none."""
    replaced_in: Ints
    """The year of committed work before the plan, or 0. The curves are then those of the new cable."""
    shortest_job_m: float
    shortest_job_cost: Floats
    """What a job of that length costs, at each stub's prices. It is 0 for other cables."""
    decisions: pd.DataFrame | None = None
    """The planner's, with a row for each decision and cable. Those of the whole fleet stay with a part."""

    def __len__(self) -> int:
        return len(self.cost)

    @property
    def years(self) -> int:
        return self.avoided.shape[1]

    @property
    def calendar(self) -> Ints:
        return self.first_year + np.arange(self.years)

    @property
    def discount(self) -> Floats:
        """What money paid in each plan year is worth at the start of the first."""
        return (1 + self.risk.discount_rate) ** -np.arange(self.years, dtype=float)

    @property
    def impact(self) -> Floats:
        return self.per_failure[:, MEASURES.index("risk")]

    @property
    def customer_minutes(self) -> Floats:
        return self.per_failure[:, MEASURES.index("customer_minutes")]

    def take(self, cables: Ints) -> Self:
        place = np.full(len(self), -1)
        place[cables] = np.arange(len(cables))
        pairs = place[self.pairs]
        named = (field.name for field in fields(self) if field.name != "pairs")
        arrays = [name for name in named if isinstance(getattr(self, name), np.ndarray)]
        return replace(
            self,
            ids=self.ids.take(cables).reset_index(drop=True),
            curves=self.curves.take(cables),
            pairs=pairs.compress((pairs >= 0).all(axis=0), axis=1),
            **{name: getattr(self, name)[cables] for name in arrays},
        )

    def with_curves(self, curves: FailureCurves, with_savings: bool = True) -> Self:
        """The fleet under another forecast.

        Life-cycle savings change by as much as they would without maintenance, and with the same yearly cost
        of a new cable. That takes a small part of the time of solving the policy again. They are NaN if not
        asked for.
        """
        saving = np.full_like(self.life_cycle_saving, np.nan)
        if with_savings:
            saving = self.life_cycle_saving + self._plain_saving(curves) - self._own_plain_saving
        avoided = avoided_failures(curves, self.years, self.risk)
        return replace(self, curves=curves, avoided=avoided, life_cycle_saving=saving)

    def _plain_saving(self, curves: FailureCurves) -> Floats:
        """What the old cable costs more than new ones, from each plan year to its best later one."""
        ahead = np.arange(self.years + _YEARS_AFTER_PLAN)
        # A row sums from a plan year to the plan's end, or from there to a later year.
        is_summed = np.where(
            ahead[:, None] < self.years,
            (ahead >= ahead[:, None]) & (ahead < self.years),
            (ahead >= self.years) & (ahead <= ahead[:, None]),
        )
        weights = is_summed / (1 + self.risk.discount_rate) ** ahead
        excess = weights @ curves.baselines_from(curves.curve, curves.age, len(ahead)).T
        excess *= curves.level * self.impact
        excess += np.outer(weights.sum(axis=1), self.yearly_gain - self._new_cost)
        return (excess[: self.years] + excess[self.years :].min(axis=0, initial=0)).T

    @cached_property
    def _own_plain_saving(self) -> Floats:
        return self._plain_saving(self.curves)

    @cached_property
    def _new_cost(self) -> Floats:
        return economic_life(self.curves, self.impact, self.cost, 1 / (1 + self.risk.discount_rate))[1]

    def outcomes(self, years: int) -> Floats:
        """The sum of each of `MEASURES` (columns) in each coming year (rows), if nothing is replaced.

        Interruptions and minutes are NaN where no cable has customers.
        """
        outcomes = self.curves.old(years).T @ self.per_failure
        return np.where(self.per_failure.any(axis=0) | (np.array(MEASURES) == "risk"), outcomes, np.nan)

    def relief(self, choice: Ints, years: int) -> Floats:
        """What a choice takes off `outcomes`. A new cable serves from the start of its year."""
        cables = np.flatnonzero(choice > 0)
        curves, age = self.curves.take(cables), np.arange(years) - (choice[cables, None] - 1)
        new = curves.new_level[:, None] * curves.baseline(curves.new_curve[:, None], age)
        return np.where(age >= 0, curves.old(years) - new, 0).T @ self.per_failure[cables]


def fleet_of(
    cables: pd.DataFrame,
    tables: Mapping[str, pd.DataFrame],
    policies: CablePolicies,
    regions: pd.Series,
    risk: RiskSettings,
    first_year: int,
    costs: Costs,
) -> PlanFleet:
    """`cables` and `tables` describe the fleet at the start of `first_year`: see `PlanStart`."""
    curves = FailureCurves.from_tables(tables["cable_curves"], tables["age_curves"])
    ids, pairs = cables["cable_id"].astype(TEXT), np.empty((2, 0), np.int64)
    if (adjoining := tables.get("cable_neighbours")) is not None and len(adjoining):
        pairs = positions(ids, pd.concat([adjoining["cable_id"], adjoining["neighbour_id"]])).reshape(2, -1)
    spelling, spellings = pd.factorize(regions, sort=True)
    folded = [class_key(name) for name in spellings]
    _, first, region = np.unique(np.array(folded, str), return_index=True, return_inverse=True)
    losses = [cables[name].to_numpy(float, na_value=0) for name in ("customer_minutes", "impact")]
    return PlanFleet(
        first_year,
        risk,
        ids,
        cables["length_m"].to_numpy(float),
        cables["replacement_cost"].to_numpy(float),
        np.column_stack([np.ones(len(cables)), interruptions(cables), *losses]),
        np.append(region, -1)[spelling],
        list(spellings[first]),
        curves,
        avoided_failures(curves, policies.cost_if_replaced.shape[1], risk),
        policies.cost_if_deferred[:, None] - policies.cost_if_replaced,
        pairs.compress((pairs >= 0).all(axis=0), axis=1),
        yearly_gains(cables),
        pd.factorize(cables["material"])[0],
        policies.cables["end_of_life_year"].to_numpy(float, na_value=np.inf),
        cables["replaced_in"].fillna(0).to_numpy(np.int64)
        if "replaced_in" in cables
        else np.zeros(len(ids), int),
        costs.shortest_job_m,
        shortest_job_costs(cables, costs),
    )


def positions(ids: pd.Series, wanted: pd.Series | Sequence[str]) -> Ints:
    """Where each wanted id stands in `ids`, or -1."""
    if not len(wanted):
        return np.empty(0, np.int64)
    return find(pd.Series(wanted, dtype=TEXT), ids)


def nearest_id(word: str, ids: pd.Series) -> str:
    """Suggest an id. In a large register only those that begin like `word` are compared with it."""
    for length in range(1, len(word) + 1):
        if len(ids) <= 20_000:
            break
        ids = ids[ids.str.lower().str.startswith(word[:length].lower())]
    return suggestion(word, ids[:20_000])
