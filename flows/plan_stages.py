"""The stages after the forecast. They rest on published tables alone, so `replan` runs them too."""

from riskpipe.config.labels import with_labels
from riskpipe.config.maintenance import PolicySettings
from riskpipe.config.restoration import RestorationSettings
from riskpipe.config.risk import Costs, RiskSettings
from riskpipe.config.root import Config
from riskpipe.inputs.tables.areas import Areas, read_areas
from riskpipe.maintenance import CablePolicies, solve_cable_policies
from riskpipe.parallel import Mapper
from riskpipe.planning import Plan, make_plan
from riskpipe.risk import Risk, assess_risk
from riskpipe.risk.plan_start import PlanStart

from . import decisions
from .cache.stages import Stages
from .plan_inputs import stored_tables
from .study import Study, extended

PLAN_STAGES = ("risk", "maintain", "areas", "decisions", "select")


def plan_cables(
    stages: Stages, config: Config, study: Study, given: decisions.PlannerInput, areas: Areas | None = None
) -> Study:
    mapper = stages.mapper
    areas = areas or stages.run("areas", read_areas, config.plan, config.scenarios, study.frame)
    config = with_labels(config, study.tables["findings"], areas.findings)
    config, given = decisions.applied(stages, config, study, given)
    start = PlanStart.of(config.plan, study.first_forecast_year)
    risk = stages.run("risk", _risk, study, config.risk, config.costs, start, config.restoration)
    study = stages.join(extended, study, "risk", risk)
    rate, years = config.risk.discount_rate, config.plan.years
    policies = stages.run("maintain", _policies, study, config.policy, rate, start, years, mapper=mapper)
    study = stages.join(extended, study, "maintain", policies)
    choices = Config(
        plan=config.plan,
        scenarios=config.scenarios,
        risk=config.risk,
        costs=config.costs,
        policy=config.policy,
    )
    plan = stages.run("select", _plan, study, policies, areas, choices, given, mapper=mapper)
    study = extended(extended(extended(study, "areas", areas), "decisions", given.decisions), "select", plan)
    return Study(
        study.tables | stored_tables(areas),
        {**study.facts, "first_plan_year": start.first_year, "plan": plan.summary},
    )


def _risk(
    study: Study, settings: RiskSettings, costs: Costs, start: PlanStart, restoration: RestorationSettings
) -> Risk:
    return assess_risk(study.tables["cables"], study.tables, settings, costs, start, restoration)


def _policies(
    study: Study,
    settings: PolicySettings,
    discount_rate: float,
    start: PlanStart,
    plan_years: int,
    *,
    mapper: Mapper,
) -> CablePolicies:
    cables, curves = start.cables(study.tables["cables"], study.tables), start.curves(study.tables)
    return solve_cable_policies(cables, curves, settings, discount_rate, start.first_year, plan_years, mapper)


def _plan(
    study: Study,
    policies: CablePolicies,
    areas: Areas,
    choices: Config,
    given: decisions.PlannerInput,
    *,
    mapper: Mapper,
) -> Plan:
    tables = study.tables
    return make_plan(
        tables["cables"],
        tables,
        policies,
        areas,
        choices,
        study.first_forecast_year,
        mapper,
        with_outlook=True,
        decisions=given.decisions.rows,
        to_keep=given.to_keep,
    )
