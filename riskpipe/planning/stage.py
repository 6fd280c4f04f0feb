"""The planning stage: the plan, its scenarios, and what they achieve."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats
from riskpipe.config.plan import DO_NOTHING, OLDEST_FIRST, PLAN, PlanSettings, Scenario, engineers_rule_name
from riskpipe.config.root import Config
from riskpipe.errors import InputError
from riskpipe.findings import Findings
from riskpipe.inputs.tables.areas import Areas
from riskpipe.maintenance.results import CablePolicies
from riskpipe.parallel import Mapper, serial
from riskpipe.planning import notices
from riskpipe.planning.analysis.alternatives import Alternative, comparison
from riskpipe.planning.analysis.benefit_limits import benefit_limits
from riskpipe.planning.analysis.budget_curve import (
    begin_budget_curve,
    marginal_benefit,
    total_budget,
    worth_spending,
)
from riskpipe.planning.analysis.oldest_first import oldest_first
from riskpipe.planning.analysis.past_failures_first import past_failures_first
from riskpipe.planning.analysis.robustness import begin_draws
from riskpipe.planning.analysis.scenarios import as_alternative, begin_scenarios
from riskpipe.planning.analysis.sensitivity import begin_sensitivity
from riskpipe.planning.cable_status import cable_status, maintenance_plan
from riskpipe.planning.decisions.costs import decided_plan
from riskpipe.planning.decisions.keeping import kept_plan
from riskpipe.planning.decisions.tables import decision_tables
from riskpipe.planning.levels import level_tables
from riskpipe.planning.losing_cables import with_losing_cables
from riskpipe.planning.model.area_overlay import AreaOverlay
from riskpipe.planning.model.constraints import constraints_of
from riskpipe.planning.model.fleet import PlanFleet, fleet_of
from riskpipe.planning.model.joints import joints_of
from riskpipe.planning.model.terms import Terms
from riskpipe.planning.outlook.tables import renewal_outlook
from riskpipe.planning.programme import Solution, solve
from riskpipe.planning.result import Plan
from riskpipe.planning.tables import plan_tables
from riskpipe.risk.plan_start import PlanStart
from riskpipe.risk.restoration import customers_served
from riskpipe.schema.planning import MAINTENANCE_PLAN


def make_plan(
    cables: pd.DataFrame,
    tables: Mapping[str, pd.DataFrame],
    policies: CablePolicies,
    areas: Areas,
    config: Config,
    first_year: int,
    mapper: Mapper = serial,
    with_outlook: bool = False,
    decisions: pd.DataFrame | None = None,
    to_keep: pd.DataFrame | None = None,
) -> Plan:
    """Choose which cables to replace in which year. `tables` are those published by the earlier stages.

    `first_year` follows the observation period. The plan starts then or in `config.plan.first_year`, and
    `policies` must be solved for the year in which it does.

    `with_outlook` adds the renewal outlook and the sensitivity cases. They need all the columns of the risk
    stage, and `config.policy` must be what `policies` were solved with.

    `decisions` are the planner's, as `checked_decisions` leaves them. `to_keep` has the `cable_id` and `year`
    of an earlier plan, of which `config.plan.keep_within` keeps as much as it can.

    Raises an `InfeasibleError` if the plan's constraints conflict. A scenario's conflict is only reported.

    >>> import riskpipe
    >>> from riskpipe.forecast.curves import FailureCurves
    >>> from riskpipe.maintenance import solve_cable_policies
    >>> tables = riskpipe.open_results("results").tables
    >>> config = Config.model_validate({"plan": {"budget_per_year": 20_000, "draws": 0, "budget_curve": []}})
    >>> curves = FailureCurves.from_tables(tables["cable_curves"], tables["age_curves"])
    >>> policies = solve_cable_policies(tables["cables"], curves, config.policy, 0.04, 2026, 5)
    >>> plan = make_plan(tables["cables"], tables, policies, Areas({}), config, 2026)
    >>> plan.summary["last_year"], 90_000 < plan.summary["cost"] <= 100_000
    (2030, True)
    """
    findings = Findings()
    notices.check_names(config.scenarios)
    start = PlanStart.of(config.plan, first_year)
    register, cables = cables, start.cables(cables, tables)
    tables = {**tables, "cable_curves": start.cable_curves(tables["cable_curves"])}
    overlay, mapped = AreaOverlay(cables, areas, findings), cables
    cables = pd.DataFrame(cables)  # geopandas looks for geometry in each column that is asked for
    fleet = fleet_of(
        cables, tables, policies, overlay.regions(config.plan), config.risk, start.first_year, config.costs
    )
    if decisions is not None and len(decisions):
        fleet = replace(fleet, decisions=decisions)
    main, *others = with_losing_cables(
        [_terms(config.plan, each, fleet, overlay, tables) for each in (None, *config.scenarios)]
    )
    has_projects = any(terms.has_projects for terms in (main, *others))
    joints = joints_of(len(fleet), *fleet.pairs) if has_projects else None
    scenarios = begin_scenarios(others, joints, mapper)

    decided = None if fleet.decisions is None else decided_plan(main, joints, mapper)
    plan, figures = (decided.plan, decided.summary) if decided else (solve(main, joints), {})
    if to_keep is not None and config.plan.keep_within is not None:
        plan, kept = kept_plan(main, plan, joints, to_keep, config.plan.keep_within)
        figures = figures | kept
    notices.report_on_search("plan", main, plan, findings)
    # Another core can work on what is begun, until its result is asked for.
    curve = begin_budget_curve(main, plan, joints, others, mapper)
    shares, cases = begin_draws(main, plan, joints, tables, mapper), None
    if with_outlook and config.plan.sensitivity and plan.choice.any():
        cases = begin_sensitivity(main, plan, joints, cables, config.policy, mapper)
    customers, on_outlook, outlook = float(customers_served(tables)), Findings(), {}
    if with_outlook and config.plan.outlook_years:
        outlook = renewal_outlook(
            main, plan.choice, cables, tables, policies, config, first_year, customers, on_outlook
        )
    limits = benefit_limits(main, plan.choice, tables, start.first_year - start.forecast_year)
    worth = worth_spending(main, plan, joints)

    statuses = cable_status(main, plan.choice, policies)
    published: dict[str, pd.DataFrame] = {}
    if cases:
        published, statuses["chosen_in_every_case"] = cases()
    statuses["draw_share"] = shares()
    published |= plan_tables(main, plan, mapped, statuses)
    published |= decision_tables(fleet, decided, plan.choice, register) if decided else {}
    notices.report_on_plan(main, published, findings)
    spend = published["plan_years"]["cost"].to_numpy()
    alternatives = _beside_the_rules(main, plan, spend, cables, tables, config)
    published |= level_tables({"cables": cables, **tables, **published}, config.risk.horizon_years)

    solved = scenarios(plan.choice)
    alternatives += [
        as_alternative(*each, findings) for each in zip(config.scenarios, others, solved, strict=True)
    ]
    published |= comparison(alternatives, main, customers)
    published |= curve(solved, findings)
    if (schedule := policies.tables.get("maintenance_schedule")) is not None:
        published[MAINTENANCE_PLAN.name] = maintenance_plan(schedule, fleet, plan.choice)
    published |= outlook
    findings.extend(on_outlook.table())
    summary = {**_summary(main, plan, statuses, published), **limits, **figures, "worth_spending": worth}
    return Plan(statuses, published, summary, findings.table())


@contextmanager
def _within(place: str) -> Iterator[None]:
    """Say whose settings an error is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"In {place}, {error}") from None


def _terms(
    plan: PlanSettings,
    scenario: Scenario | None,
    fleet: PlanFleet,
    overlay: AreaOverlay,
    tables: Mapping[str, pd.DataFrame],
) -> Terms:
    """Check the settings of the plan or of a scenario, before any time is spent on solving."""
    settings = plan if scenario is None else plan.under(scenario)
    terms = Terms(fleet, settings, overlay.cable_areas(settings, scenario, fleet.calendar))
    with _within("[plan]" if scenario is None else f"the scenario '{scenario.name}'"):
        notices.check_ids(settings, fleet, tables)
        constraints_of(terms)
    return terms


def _beside_the_rules(
    main: Terms,
    plan: Solution,
    spend: Floats,
    cables: pd.DataFrame,
    tables: Mapping[str, pd.DataFrame],
    config: Config,
) -> list[Alternative]:
    """The plan, doing nothing, and the two simple rules with the plan's `spend` in each year."""
    by_age = oldest_first(main, plan.constraints, cables["install_year"].to_numpy(float), spend)
    return [
        Alternative(DO_NOTHING, main, np.zeros_like(plan.choice)),
        Alternative(OLDEST_FIRST, main, by_age, note="At the plan's cost"),
        Alternative(PLAN, main, plan.choice, plan.status, plan.gap),
        Alternative(
            engineers_rule_name(config.scenarios),
            main,
            past_failures_first(main, plan.constraints, cables, tables, spend),
            note="By past failures × impact ÷ cost, at the plan's cost",
        ),
    ]


def _summary(
    terms: Terms, plan: Solution, statuses: pd.DataFrame, tables: Mapping[str, pd.DataFrame]
) -> dict[str, str | float | int | None]:
    settings, replacements = terms.settings, pd.DataFrame(tables["replacements"])
    risk = dict(zip(tables["scenarios"]["scenario"], tables["scenarios"]["risk"], strict=True))
    is_deferred = statuses["plan_status"] == "deferred"
    is_priced = terms.objective == "most benefit"
    return {
        "programme": settings.chosen_programme,
        "objective": terms.objective,
        "benefit_measure": settings.benefit,
        "benefit_unit": "customer minutes" if settings.benefit == "customer_minutes" else "money",
        "status": plan.status,
        **{
            name: float(replacements[name].sum())
            for name in ("benefit", "cost", "risk_avoided", "net_present_value")
        },
        "lower_bound": plan.lower_bound,
        "upper_bound": plan.upper_bound,
        "gap": plan.gap,
        "solver_calls": plan.solver_calls,
        "losing_cables": terms.losing_cables,
        "budget": total_budget(plan.limits),
        "marginal_benefit": marginal_benefit(plan.limits, plan.multipliers) if is_priced else None,
        "first_year": terms.fleet.first_year,
        "last_year": int(terms.fleet.calendar[-1]),
        "cables": len(replacements),
        "projects": len(tables["projects"]),
        "length_km": float(replacements["length_m"].sum()) / 1000,
        "deferred": int(is_deferred.sum()),
        "cost_of_waiting": float(statuses["cost_of_waiting"][is_deferred].sum()),
        "below_cost": int(replacements["below_cost"].sum()),
        "risk_before": float(risk[DO_NOTHING]),
        "risk_after": float(risk[PLAN]),
    }
