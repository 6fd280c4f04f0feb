"""What replacing each cable costs and brings in each year, under one plan's settings."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.config.plan import PlanSettings
from riskpipe.indexing import components
from riskpipe.planning.model.area_overlay import JOINT
from riskpipe.planning.model.fleet import PlanFleet

Objective = Literal["most benefit", "most benefit less cost", "least cost"]


@dataclass(frozen=True)
class Terms:
    """Arrays have a row per cable and a column per plan year, and leave out mobilisation."""

    fleet: PlanFleet
    settings: PlanSettings
    areas: pd.DataFrame
    """From `AreaOverlay.cable_areas`."""

    @property
    def has_budget(self) -> bool:
        return self.settings.budget_per_year is not None or self.settings.budget_total is not None

    @property
    def objective(self) -> Objective:
        if self.settings.chosen_programme == "risk_limit":
            return "least cost"
        is_limited = self.has_budget or self.settings.km_per_year is not None
        return "most benefit" if is_limited else "most benefit less cost"

    @cached_property
    def cost(self) -> Floats:
        cost = np.repeat(self.fleet.cost[:, None], self.fleet.years, axis=1)
        cable, year, rows = self._cells(JOINT)
        cost[cable, year] *= 1 - rows["saving"].to_numpy(float)
        return cost

    @cached_property
    def risk_avoided(self) -> Floats:
        return self.fleet.avoided * self.fleet.impact[:, None]

    @cached_property
    def benefit(self) -> Floats:
        fleet = self.fleet
        if self.settings.benefit == "life_cycle":
            discount = (1 + fleet.risk.discount_rate) ** -np.arange(fleet.years, dtype=float)
            return fleet.life_cycle_saving + (fleet.cost[:, None] - self.cost) * discount
        if self.settings.benefit == "customer_minutes":
            return fleet.avoided * fleet.customer_minutes[:, None]
        return self.risk_avoided

    @cached_property
    def margin(self) -> Floats:
        """The benefit in money, less the cost. A life-cycle saving is net of the cost already."""
        return self.benefit if self.settings.benefit == "life_cycle" else self.risk_avoided - self.cost

    def lies_in(self, kind: str) -> Bools:
        inside = np.zeros(self.fleet.avoided.shape, bool)
        inside[self._cells(kind)[:2]] = True
        return inside

    def _cells(self, kind: str) -> tuple[Ints, Ints, pd.DataFrame]:
        rows = self.areas[self.areas["kind"] == kind]
        return rows["cable"].to_numpy(np.int64), rows["year"].to_numpy(np.int64) - self.fleet.first_year, rows

    def take(self, cables: Ints) -> Self:
        place = pd.Index(cables).get_indexer(self.areas["cable"])
        return replace(self, fleet=self.fleet.take(cables), areas=self.areas.assign(cable=place)[place >= 0])

    def works(self, choice: Ints) -> pd.DataFrame:
        """One row per cable replaced. A project's cables bear equal shares of its mobilisation.

        Projects are found here from the pairs of neighbours, and so independently of the optimiser's joints.
        """
        fleet, cable = self.fleet, np.flatnonzero(choice)
        first, second = choice[fleet.pairs]
        links = np.searchsorted(cable, fleet.pairs[:, (first == second) & (first > 0)])
        project = components(len(cable), *links)
        mobilisation = self.settings.mobilisation_cost / np.bincount(project)[project]
        cell = (cable, choice[cable] - 1)
        return pd.DataFrame(
            {
                "cable": cable,
                "year": fleet.first_year + cell[1],
                "project": project,
                "cost": self.cost[cell] + mobilisation,
                "mobilisation_cost": mobilisation,
                "joint_saving": fleet.cost[cable] - self.cost[cell],
                "benefit": self.benefit[cell],
                "risk_avoided": self.risk_avoided[cell],
                "margin": self.margin[cell],
                "length_km": fleet.length_m[cable] / 1000,
            }
        )
