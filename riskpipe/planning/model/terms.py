"""What replacing each cable costs and brings in each year, under one plan's settings."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.config.plan import PlanSettings
from riskpipe.forecast.curves import FailureCurves
from riskpipe.indexing import components
from riskpipe.planning.model.area_overlay import CLOSED, JOINT
from riskpipe.planning.model.fleet import PlanFleet
from riskpipe.planning.model.rules import DECIDED_AGAINST, Rule, barred_options, cable_rules
from riskpipe.planning.model.stubs import main_cables
from riskpipe.risk.benefit import discounted_years

ROUNDING = 1e-10
"""The share of a sum that may be rounding error."""
Columns = dict[str, NDArray[Any]]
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

    @property
    def has_projects(self) -> bool:
        """Whether the optimiser must know which cables form a project."""
        settings = self.settings
        has_sizes = settings.smallest_project_m or settings.largest_project_m
        return bool(settings.mobilisation_cost or has_sizes or self.carries_losing_cables)

    @property
    def losing_cables(self) -> str | None:
        """Which of them a project may hold; None if projects need not pay."""
        return None if self.settings.fund_below_cost else self.settings.losing_cables or "links"

    @property
    def carries_losing_cables(self) -> bool:
        """Whether a project that must pay may spend its surplus on any neighbour."""
        return self.losing_cables == "any" and self.fleet.pairs.size > 0

    @property
    def chooses_by_net_value(self) -> bool:
        """Whether `net_present_value` has a say in the choice, and is not only reported."""
        is_sought = self.settings.benefit == "life_cycle" or self.objective == "most benefit less cost"
        return is_sought or not self.settings.fund_below_cost

    @cached_property
    def rules(self) -> list[Rule]:
        return cable_rules(self.fleet, self.settings, self.lies_in(CLOSED))

    @cached_property
    def is_required(self) -> Bools:
        """The cables that a rule requires, with the stubs that go with them."""
        return self.with_stubs(barred_options(self.rules, self.fleet)[:, 0]) > 0

    @property
    def is_ruled_out(self) -> Bools:
        """The cables that the settings or the planner keep out of the plan by name."""
        bans = [rule for rule in self.rules if rule.setting in ("must_not_replace", DECIDED_AGAINST)]
        return barred_options(bans, self.fleet)[:, 1]

    @cached_property
    def main_cable(self) -> Ints:
        """For a stub, the cable with which it is replaced. For any other cable, its own position."""
        return main_cables(self.fleet, barred_options(self.rules, self.fleet))

    @cached_property
    def is_main(self) -> Bools:
        """The cables that go with no other."""
        return self.main_cable == np.arange(len(self.fleet))

    def with_stubs(self, values: Floats | Bools) -> Floats:
        """For each cable, the sum of `values` over all that are only replaced together with it."""
        sums = values.astype(float, order="C")
        if len(stubs := np.flatnonzero(~self.is_main)):
            main, width = self.main_cable[stubs], sums[0].size
            np.add.at(sums.ravel(), (main[:, None] * width + np.arange(width)).ravel(), sums[stubs].ravel())
            sums[stubs] = sums[main]
        return sums

    @cached_property
    def full_cost(self) -> Floats:
        """By cable, without joint works. Stubs that go with no longer cable cost a shortest job."""
        fleet = self.fleet
        is_short = self.with_stubs(fleet.length_m) < fleet.shortest_job_m
        lacking = np.maximum(fleet.shortest_job_cost - self.with_stubs(fleet.cost), 0)
        return fleet.cost + lacking * (is_short & self.is_main)

    @cached_property
    def cost(self) -> Floats:
        cost = np.repeat(self.full_cost[:, None], self.fleet.years, axis=1)
        cable, year, rows = self._cells(JOINT)
        if len(rows):
            cost[cable, year] *= 1 - self.areas["saving"].to_numpy(float)[rows]
        return cost

    @cached_property
    def risk_avoided(self) -> Floats:
        return self.fleet.avoided * self.fleet.impact[:, None]

    @cached_property
    def benefit(self) -> Floats:
        fleet = self.fleet
        if self.settings.benefit == "life_cycle":
            return self.net_present_value
        if self.settings.benefit == "customer_minutes":
            return fleet.avoided * fleet.customer_minutes[:, None]
        return self.risk_avoided + fleet.yearly_gain[:, None] * discounted_years(fleet.years, fleet.risk)

    @cached_property
    def net_present_value(self) -> Floats:
        """The cable policy's saving against waiting until after the plan, at the cost in that year."""
        fleet = self.fleet
        return fleet.life_cycle_saving + (fleet.cost[:, None] - self.cost) * fleet.discount

    def lies_in(self, kind: str) -> Bools:
        inside = np.zeros(self.fleet.avoided.shape, bool)
        inside[self._cells(kind)[:2]] = True
        return inside

    def _cells(self, kind: str) -> tuple[Ints, Ints, Ints]:
        """The cable, the plan year and the row in `areas` of each of this kind."""
        rows = np.flatnonzero(self.areas["kind"].to_numpy() == kind)
        cable, year = (self.areas[name].to_numpy(np.int64)[rows] for name in ("cable", "year"))
        return cable, year - self.fleet.first_year, rows

    def with_fleet(self, fleet: PlanFleet) -> Self:
        """The terms of the same cables at other rates or prices. Their rules are not worked out again."""
        changed, kept = replace(self, fleet=fleet), ["rules", "is_required", "main_cable", "is_main"]
        if fleet.cost is self.fleet.cost and fleet.shortest_job_cost is self.fleet.shortest_job_cost:
            kept.append("cost")
        vars(changed).update({name: getattr(self, name) for name in kept})
        return changed

    def with_curves(self, curves: FailureCurves) -> Self:
        """The terms under another forecast."""
        return self.with_fleet(self.fleet.with_curves(curves, self.chooses_by_net_value))

    def take(self, cables: Ints) -> Self:
        place = pd.Index(cables).get_indexer(self.areas["cable"])
        return replace(self, fleet=self.fleet.take(cables), areas=self.areas.assign(cable=place)[place >= 0])

    def works(self, choice: Ints) -> pd.DataFrame:
        return pd.DataFrame(self.work_columns(choice))

    def work_columns(self, choice: Ints) -> Columns:
        """One row per cable replaced. A project's cables bear equal shares of its mobilisation.

        `below_cost` says whether the whole project loses money.
        Projects are found here from the pairs of neighbours, and so independently of the optimiser's joints.
        """
        fleet, is_chosen = self.fleet, choice > 0
        cable, place = np.flatnonzero(is_chosen), np.empty(len(choice), np.int64)
        place[cable] = np.arange(len(cable))
        pairs = fleet.pairs.compress(is_chosen.take(fleet.pairs[0]), axis=1)
        links = place[pairs.compress(choice[pairs[0]] == choice[pairs[1]], axis=1)]
        project = components(len(cable), *links)
        mobilisation = self.settings.mobilisation_cost / np.bincount(project)[project]
        cell = (cable, choice[cable] - 1)
        value = self.net_present_value[cell] - mobilisation * fleet.discount[cell[1]]
        cost = self.cost[cell] + mobilisation
        return {
            "cable": cable,
            "year": fleet.first_year + cell[1],
            "project": project,
            "cost": cost,
            "mobilisation_cost": mobilisation,
            "joint_saving": self.full_cost[cable] - self.cost[cell],
            "benefit": self.benefit[cell],
            "risk_avoided": self.risk_avoided[cell],
            "net_present_value": value,
            "below_cost": np.bincount(project, value + ROUNDING * cost)[project] < 0,
            "length_km": fleet.length_m[cable] / 1000,
        }
