"""The cables as the arrays that the outlook needs, and what a set of replacements costs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np
import pandas as pd
from scipy import sparse

from riskpipe.arrays import Floats, Ints
from riskpipe.findings import Findings
from riskpipe.indexing import components
from riskpipe.planning.model.fleet import MEASURES
from riskpipe.planning.model.joints import memberships
from riskpipe.planning.model.terms import Terms
from riskpipe.risk.health import expected_lives
from riskpipe.schema.base import TEXT

UNKNOWN_MATERIAL, UNNAMED_REPLACEMENT = "unknown", "replacement"


@dataclass(frozen=True)
class Schedule:
    """One entry per replacement of a cable."""

    cable: Ints
    year: Ints
    cost: Floats
    """With an equal share of its project's mobilisation."""

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(part, each.name) for part in parts]) for each in fields(cls)))


class OutlookFleet:
    """Arrays have an entry per cable, at the start of the first plan year.

    As in the plan, a stub is only replaced with its main cable, so a strategy chooses among main cables.
    """

    def __init__(
        self, terms: Terms, cables: pd.DataFrame, tables: Mapping[str, pd.DataFrame], years: int
    ) -> None:
        fleet, count = terms.fleet, len(cables)
        self.first_year, self.years, self.risk, self.curves = (
            fleet.first_year,
            years,
            fleet.risk,
            fleet.curves,
        )
        self.length_km, self.yearly_gain = fleet.length_m / 1000, fleet.yearly_gain
        self.impact, self.customer_minutes = fleet.impact.copy(), fleet.customer_minutes.copy()
        self.interruptions = fleet.per_failure[:, MEASURES.index("interruptions")].copy()
        self.own_cv = tables["cable_curves"]["own_cv"].to_numpy(float)
        self.years_left = np.clip(fleet.end_of_life_year - fleet.first_year, 0, years).astype(np.int64)
        """Until the end of life, or the end of the outlook."""

        # A stub that reaches its end of life first goes by itself, rather than digging up a sound cable.
        goes_first = self.years_left < self.years_left[terms.main_cable]
        self._main = np.where(goes_first, np.arange(count), terms.main_cable)
        self.is_main = self._main == np.arange(count)
        self._stubs = np.flatnonzero(~self.is_main)
        self._members = sparse.csr_array(
            (np.ones(count, bool), (self._main, np.arange(count))), (count, count)
        )
        self._near = sparse.csr_array(
            (np.ones(fleet.pairs.shape[1], bool), tuple(fleet.pairs)), (count, count)
        )
        self.cost = np.where(goes_first, np.maximum(fleet.cost, fleet.shortest_job_cost), terms.full_cost)
        self.mobilisation = terms.settings.mobilisation_cost
        self.job_cost = self.by_job(self.cost.copy()) + self.mobilisation
        """Of a main cable and its stubs, as a project of their own."""
        self.job_km = self.by_job(self.length_km.copy())

        self.groups, self.group, self.new_group = _groups(cables, tables["age_curves"], self.curves.new_curve)
        """A group is a `material` on a `voltage_kv`; each cable has one, and so has its replacement."""
        life = np.ceil(expected_lives(self.groups["material"], self.risk, Findings())).astype(np.int64)
        self.life_years, self.new_life_years = life[self.group], life[self.new_group]

    def by_job(self, values: Floats) -> Floats:
        """Move each stub's value to its main cable, in place."""
        np.add.at(values, self._main[self._stubs], values[self._stubs])
        values[self._stubs] = 0
        return values

    def with_stubs(self, main_cables: Ints) -> tuple[Ints, Ints]:
        """Return the cables that go with these, themselves included, and the position of each one's own."""
        return memberships(self._members, main_cables)[::-1]

    def schedule(self, main_cables: Ints, year: Ints) -> Schedule:
        """Price these replacements. Adjoining cables of one year are a project, and mobilise once."""
        cable, own = self.with_stubs(main_cables)
        year, cost = year[own], self.cost[cable]
        if self.mobilisation and len(cable):
            key = cable * self.years + year
            order, (entry, neighbour) = np.argsort(key), memberships(self._near, cable)
            wanted = neighbour * self.years + year[entry]
            found = order[np.minimum(np.searchsorted(key[order], wanted), len(key) - 1)]
            adjoins = key[found] == wanted
            project = components(len(key), entry[adjoins], found[adjoins])
            cost += self.mobilisation / np.bincount(project)[project]
        return Schedule(cable, year, cost)


def _groups(
    cables: pd.DataFrame, age_curves: pd.DataFrame, new_curve: Ints
) -> tuple[pd.DataFrame, Ints, Ints]:
    by_curve = age_curves.reindex(columns=["curve", "material"]).drop_duplicates("curve").sort_values("curve")
    labels = [cables["material"].astype(TEXT), by_curve["material"].astype(TEXT).fillna(UNNAMED_REPLACEMENT)]
    codes, names = pd.factorize(pd.concat(labels).fillna(UNKNOWN_MATERIAL), sort=True)
    material = np.append(codes[: len(cables)], codes[len(cables) :][new_curve])
    kv = cables["voltage_kv"].to_numpy(float) if "voltage_kv" in cables else np.full(len(cables), np.nan)
    level, levels = pd.factorize(kv, sort=True, use_na_sentinel=False)
    group, kinds = pd.factorize(material * len(levels) + np.tile(level, 2), sort=True)
    groups = pd.DataFrame(
        {"material": names[kinds // len(levels)], "voltage_kv": levels[kinds % len(levels)]}
    )
    return groups, group[: len(cables)], group[len(cables) :]
