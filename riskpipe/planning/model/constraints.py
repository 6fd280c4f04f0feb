"""A plan's settings as named constraints: limits on sums, and rules for projects and for cables."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from riskpipe.errors import InputError, suggestion
from riskpipe.planning.model.area_overlay import JOINT
from riskpipe.planning.model.fleet import MEASURES, PlanFleet
from riskpipe.planning.model.rules import Rule, by_year
from riskpipe.planning.model.terms import Terms
from riskpipe.spelling import class_key


@dataclass(frozen=True)
class Limit:
    setting: str
    measure: Literal["spend", "cable_cost", "km", "risk"]
    """`spend` includes mobilisation and `cable_cost` does not. `risk` is what remains."""
    amount: float
    year: int | None = None
    region: int | None = None
    is_floor: bool = False
    untouched: float = 0
    """The measure if nothing is replaced."""

    @property
    def name(self) -> str:
        return self.setting if self.year is None else f"{self.setting} in {self.year}"


@dataclass(frozen=True)
class ProjectRule:
    """What each project must meet. A required cable is exempt: by itself, it meets any of these."""

    setting: str
    measure: Literal["net_present_value", "length_m"]
    amount: float
    is_floor: bool = True


MUST_PAY = ProjectRule("fund_below_cost = false", "net_present_value", 0)
Constraint = Limit | ProjectRule | Rule


def constraints_of(terms: Terms) -> list[Constraint]:
    """Raise an `InputError` for settings that make no sense for this fleet."""
    settings = terms.settings
    if settings.programme == "risk_limit" and not settings.has_risk_limit:
        raise InputError('programme = "risk_limit" needs risk_limit or risk_limit_share. Set one of them.')
    if settings.programme == "joint_works" and settings.joint_works is None:
        raise InputError('programme = "joint_works" needs the areas. Give them as joint_works.')
    if settings.benefit == "customer_minutes" and not terms.fleet.customer_minutes.any():
        raise InputError(
            'benefit = "customer_minutes" needs customers, and no cable has any. '
            "Give connections and sources, or a `customers` column in the register."
        )
    if (settings.smallest_project_m or 0) > (settings.largest_project_m or np.inf):
        raise InputError("smallest_project_m is above largest_project_m. Correct one of them.")
    return [*_limits(terms), *(rule for rule in _rules(terms) if len(rule.cables)), *_project_rules(terms)]


def risk_years(terms: Terms) -> range:
    """The years that the risk limit covers, counted from the first plan year."""
    if terms.settings.risk_limit_period == "last_year":
        return range(terms.fleet.years - 1, terms.fleet.years)
    return range(terms.fleet.risk.horizon_years)


def _limits(terms: Terms) -> Iterator[Limit]:
    settings, fleet = terms.settings, terms.fleet
    for year, amount in _yearly("budget_per_year", settings.budget_per_year, fleet):
        yield Limit("budget_per_year", "spend", amount, year)
    if settings.budget_total is not None:
        yield Limit("budget_total", "spend", settings.budget_total)
    for year, amount in _yearly("km_per_year", settings.km_per_year, fleet):
        yield Limit("km_per_year", "km", amount, year)
    for name, limits in settings.regions.items():
        region = _region(name, fleet)
        for key, given in limits:
            setting, is_floor = f"regions.{name}.{key}", key.startswith("min")
            amounts = _yearly(setting, given, fleet) if key.endswith("per_year") else [(None, given)]
            for when, amount in amounts:
                if amount is not None:
                    yield Limit(setting, "cable_cost", amount, when, region, is_floor)
    if settings.has_risk_limit:
        years = risk_years(terms)
        untouched = float(fleet.outcomes(years.stop)[years, MEASURES.index("risk")].sum())
        if settings.risk_limit is not None:
            yield Limit("risk_limit", "risk", settings.risk_limit, untouched=untouched)
        if settings.risk_limit_share is not None:
            yield Limit(
                "risk_limit_share", "risk", settings.risk_limit_share * untouched, untouched=untouched
            )


def _rules(terms: Terms) -> Iterator[Rule]:
    yield from terms.rules
    if terms.settings.programme == "joint_works":
        is_outside = terms.with_stubs(terms.lies_in(JOINT)) == 0
        yield by_year('programme = "joint_works"', is_outside & ~terms.is_required[:, None])


def _project_rules(terms: Terms) -> Iterator[ProjectRule]:
    settings = terms.settings
    if settings.smallest_project_m:
        yield ProjectRule("smallest_project_m", "length_m", settings.smallest_project_m)
    if settings.largest_project_m:
        yield ProjectRule("largest_project_m", "length_m", settings.largest_project_m, is_floor=False)
    if not settings.fund_below_cost:
        yield MUST_PAY


def _yearly(
    setting: str, given: float | list[float] | None, fleet: PlanFleet
) -> list[tuple[int | None, float]]:
    if given is None:
        return []
    if isinstance(given, list) and len(given) != fleet.years:
        raise InputError(
            f"{setting} lists {len(given)} values, but plan.years is {fleet.years}. "
            "Give one for each year, or a single value for all."
        )
    return list(zip(fleet.calendar.tolist(), np.broadcast_to(given, fleet.years).tolist(), strict=True))


def _region(name: str, fleet: PlanFleet) -> int:
    known = [class_key(each) for each in fleet.regions]
    if class_key(name) in known:
        return known.index(class_key(name))
    remedy = " Map a `region` column of the register, or set plan.region_areas."
    if known:
        remedy = suggestion(name, fleet.regions) or f" The regions include {', '.join(fleet.regions[:8])}."
    raise InputError(f"regions.{name}: no cable lies in a region of this name.{remedy}")
