"""The renewal outlook, as its two tables."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats, Ints
from riskpipe.config.root import Config
from riskpipe.findings import Findings
from riskpipe.maintenance import solve_cable_policies
from riskpipe.maintenance.results import CablePolicies
from riskpipe.planning.analysis.alternatives import stacked
from riskpipe.planning.model.terms import Terms
from riskpipe.planning.outlook import strategies
from riskpipe.planning.outlook.fleet import OutlookFleet, Schedule
from riskpipe.planning.outlook.limits import FailureLimits, has_limits
from riskpipe.planning.outlook.totals import Cohorts
from riskpipe.schema import outlook as schema
from riskpipe.schema.base import TEXT
from riskpipe.voltage import level_label


def renewal_outlook(
    terms: Terms,
    choice: Ints,
    cables: pd.DataFrame,
    tables: Mapping[str, pd.DataFrame],
    policies: CablePolicies,
    config: Config,
    forecast_year: int,
    customers: float,
    findings: Findings,
) -> dict[str, pd.DataFrame]:
    """Step the fleet through `plan.outlook_years` under each strategy, on expected values.

    In year t, a cable that is a years old then fails level × baseline(a) times. Once replaced, it follows the
    new level and curve from age 0. Risk, interruptions and minutes are those failures times what one failure
    of that cable costs; SAIFI and SAIDI are per customer served, of whom there are `customers`. Money is at
    today's prices and is not discounted.

    `cables` and `tables` are as the plan finds them, and `choice` has each cable's plan year from 1, or 0.
    """
    fleet = OutlookFleet(terms, cables, tables, config.plan.outlook_years)
    wait = fleet.first_year - forecast_year
    if fleet.years > max(config.policy.horizon_years, terms.fleet.years + 1):
        longer = config.policy.model_copy(update={"horizon_years": fleet.years})
        policies = solve_cable_policies(
            cables, fleet.curves, longer, fleet.risk.discount_rate, fleet.first_year, 1
        )
    schedules = {
        schema.DO_NOTHING: fleet.schedule(*np.empty((2, 0), np.int64)),
        schema.THIS_BUDGET: _on_this_budget(fleet, terms, choice, findings),
        schema.AT_AGE: strategies.at_age(fleet),
        schema.HOLD_LEVEL: strategies.holding_risk(fleet),
        schema.OPTIMUM: strategies.as_policy(fleet, policies.cables["policy_schedule"]),
    }
    oldest_age = np.full(len(fleet.groups), -1)
    is_seen = ~cables["install_estimated"].to_numpy(bool) & (terms.fleet.replaced_in == 0)
    np.maximum.at(oldest_age, fleet.group[is_seen], fleet.curves.age[is_seen] - wait)

    classes, members = _classes(fleet.groups)
    cohorts, limits = Cohorts(fleet, oldest_age), None
    if has_limits(tables["age_curves"]):
        limits = FailureLimits(tables, range(wait, wait + fleet.years), config.plan.seed)
    else:
        handling = "Its failures have no limits. They need a fitted forecast, from `riskpipe run`"
        findings.add("plan", "The outlook's age curves come with no errors", handling, severity="note")
    served = customers if customers > 0 and fleet.interruptions.any() else np.nan
    parts = []
    for schedule in schedules.values():
        totals = cohorts.totals(schedule)
        sums = {name: (members @ values).ravel() for name, values in totals.measures.items()}
        low, high = limits.of(totals, members).reshape(2, -1) if limits else [np.nan * sums["failures"]] * 2
        parts.append(sums | {"failures_low": low, "failures_high": high})
    summed = stacked(parts)
    strategy, own, year = np.indices((len(schedules), len(classes), fleet.years)).reshape(3, -1)
    with np.errstate(invalid="ignore", divide="ignore"):
        mean_age = summed["km_years"] / summed["in_service_km"]
    rows = pd.DataFrame(
        {
            **{name: pd.array(labels, TEXT)[own] for name, labels in classes.items()},
            **summed,
            "year": fleet.first_year + year,
            "strategy": pd.array([*schedules], TEXT)[strategy],
            "saifi": summed["interruptions"] / served,
            "saidi_min": summed["customer_minutes"] / served,
            "mean_age_years": mean_age,
        }
    )
    is_whole = own == 0
    return {
        schema.RENEWAL_OUTLOOK.name: schema.RENEWAL_OUTLOOK.conform(rows[is_whole]),
        schema.OUTLOOK_BY_CLASS.name: schema.OUTLOOK_BY_CLASS.conform(rows[~is_whole]),
    }


def _on_this_budget(fleet: OutlookFleet, terms: Terms, choice: Ints, findings: Findings) -> Schedule:
    """The last plan year's limits go on. A plan that has none goes on at its mean yearly cost."""
    settings, works, plan_years = terms.settings, terms.work_columns(choice), terms.fleet.years
    plan = Schedule(works["cable"], works["year"] - fleet.first_year, works["cost"])
    per_year, total, km = (
        np.inf if given is None else float(np.ravel(given)[-1])
        for given in (settings.budget_per_year, settings.budget_total, settings.km_per_year)
    )
    budget = min(per_year, total / plan_years)
    if np.isinf(budget) and np.isinf(km):
        budget = plan.cost.sum() / plan_years
        findings.add(
            "plan",
            "The outlook needs a budget for the years after the plan",
            "The strategy `this budget` goes on at the plan's mean yearly cost",
            column="budget_per_year",
            value=f"{budget:,.0f}",
            severity="note",
        )
    schedule = strategies.within_budget(
        fleet, plan, plan_years, budget, km, settings.benefit == "customer_minutes"
    )
    first = np.full(len(choice), fleet.years)
    np.minimum.at(first, schedule.cable, schedule.year)
    if overdue := int((first > np.maximum(fleet.years_left, plan_years)).sum()):
        findings.add(
            "plan",
            "After the plan, the budget does not cover all cables that reach their end of life",
            "In the outlook's strategy `this budget`, they stay in service until there is money",
            column="policy.end_of_life",
            value=f"{overdue:,} cables",
        )
    return schedule


def _classes(groups: pd.DataFrame) -> tuple[pd.DataFrame, Floats]:
    """The whole fleet, each material and each voltage level; and which groups (columns) each one holds."""
    splits = {schema.BY_MATERIAL: groups["material"]}
    if groups["voltage_kv"].notna().any():
        splits[schema.BY_LEVEL] = groups["voltage_kv"].sort_values().map(level_label)
    names = [(split, name) for split, labels in splits.items() for name in labels.unique()]
    members = [(splits[split].sort_index() == name).to_numpy(float) for split, name in names]
    classes = pd.DataFrame([(None, None), *names], columns=["split", "cable_class"])
    return classes, np.array([np.ones(len(groups)), *members])
