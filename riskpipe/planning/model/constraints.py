"""A plan's settings as named constraints: limits on sums, and rules for single cables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from riskpipe.arrays import Bools, Ints
from riskpipe.errors import InputError, suggestion
from riskpipe.planning.model.area_overlay import CLOSED, JOINT
from riskpipe.planning.model.fleet import MEASURES, PlanFleet, positions
from riskpipe.planning.model.terms import Terms
from riskpipe.spelling import class_key

BELOW_COST = "fund_below_cost = false"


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
class Rule:
    setting: str
    cables: Ints
    barred: Bools
    """For each of `cables`: whether it may not be left alone, and not be replaced in each plan year."""


Constraint = Limit | Rule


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
    return [*_limits(terms), *(rule for rule in _rules(terms) if len(rule.cables))]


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
    """Cables that must be replaced are exempt from the two rules that only express a preference."""
    settings, fleet = terms.settings, terms.fleet
    options = np.arange(fleet.years + 1)
    must, committed = positions(fleet.ids, settings.must_replace), positions(fleet.ids, [*settings.committed])
    for cable, year in settings.committed.items():
        if year not in fleet.calendar:
            raise InputError(
                f"committed: cable '{cable}' is due in {year}, but the plan covers {fleet.first_year} to "
                f"{fleet.calendar[-1]}. Correct the year, or move the cable to must_not_replace."
            )
    due = np.array([*settings.committed.values()], np.int64) - fleet.first_year + 1
    yield Rule("committed", committed, options != due[:, None])
    yield Rule("must_replace", must, np.tile(options == 0, (len(must), 1)))
    spared = positions(fleet.ids, settings.must_not_replace)
    yield Rule("must_not_replace", spared, np.tile(options > 0, (len(spared), 1)))
    if settings.closed_areas is not None:
        yield _by_year("closed_areas", terms.lies_in(CLOSED))
    required = np.concatenate([must, committed])
    if settings.programme == "joint_works":
        yield _by_year('programme = "joint_works"', ~terms.lies_in(JOINT), required)
    if not settings.fund_below_cost:
        yield below_cost_rule(terms, required)


def below_cost_rule(terms: Terms, exempt: Ints) -> Rule:
    return _by_year(BELOW_COST, terms.margin < 0, exempt)


def barred_options(constraints: Sequence[Constraint], fleet: PlanFleet) -> Bools:
    barred = np.zeros((len(fleet), fleet.years + 1), bool)
    for rule in constraints:
        if isinstance(rule, Rule):
            barred[rule.cables] |= rule.barred
    return barred


def _by_year(setting: str, barred: Bools, exempt: Ints | None = None) -> Rule:
    cables = np.flatnonzero(barred.any(axis=1))
    if exempt is not None:
        cables = cables[~np.isin(cables, exempt)]
    return Rule(setting, cables, np.pad(barred[cables], ((0, 0), (1, 0))))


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
