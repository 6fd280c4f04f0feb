"""What a plan publishes."""

import pickle
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from riskpipe.config.root import Config
from riskpipe.errors import InputError
from riskpipe.planning.analysis import budget_curve, robustness
from riskpipe.schema.published import PUBLISHED
from tests.planning.fleets import FIRST_YEAR, EveryPlan, made_up_case

SETTINGS = {
    "budget_per_year": 90_000,
    "mobilisation_cost": 2000,
    "gap": 0.03,
    "draws": 12,
    "budget_curve": [0.5, 2],
}
SCENARIOS = [{"name": "lean", "budget_per_year": 30_000}]


@pytest.fixture(scope="module")
def case():
    return made_up_case(3, count=200, years=3, nodes=260)


@pytest.fixture(scope="module")
def plan(case):
    return case.plan(SCENARIOS, **SETTINGS)


@pytest.mark.slow
def test_all_tables_add_up_to_the_summary(plan):
    main = plan.tables["scenarios"].query("scenario == 'plan'")
    for table in (plan.tables["replacements"], plan.tables["projects"], plan.tables["plan_years"], main):
        for column in ("cost", "benefit", "risk_avoided", "net_present_value"):
            assert table[column].sum() == pytest.approx(plan.summary[column])
    assert plan.tables["plan_limits"]["used"].tolist() == pytest.approx(
        plan.tables["plan_years"]["cost"].tolist()
    )


def test_a_project_is_a_connected_set_in_one_year(case, plan):
    replacements, projects = plan.tables["replacements"], plan.tables["projects"].set_index("project_id")
    years = replacements.groupby("year")["cable_id"]
    expected = [
        sorted(part) for _, ids in years for part in nx.connected_components(case.graph().subgraph(ids))
    ]
    grouped = replacements.groupby("project_id")
    assert sorted(sorted(ids) for _, ids in grouped["cable_id"]) == sorted(expected)
    assert projects["cables"].max() > 2
    np.testing.assert_allclose(projects["cost"], 110 * projects["length_m"] + 2000)
    np.testing.assert_allclose(projects.length, projects["length_m"])
    np.testing.assert_allclose(projects["customers"], grouped["customers"].max())


@pytest.mark.parametrize("name", ["do nothing", "oldest first", "plan", "lean"])
def test_yearly_outcomes_follow_from_the_cables_replaced(case, plan, name):
    listed = plan.tables["scenario_replacements"].query("scenario == @name")
    year = (plan.tables["replacements"] if name == "plan" else listed).set_index("cable_id")[
        "year"
    ] - FIRST_YEAR
    failures = np.array(
        [case.failures(index, year.get(each), 3) for index, each in case.cables["cable_id"].items()]
    )
    found = plan.tables["scenario_years"].query("scenario == @name")
    np.testing.assert_allclose(found["failures"], failures.sum(axis=0))
    np.testing.assert_allclose(found["risk"], case.cables["impact"] @ failures)
    np.testing.assert_allclose(found["saifi"], case.cables["customers"] @ failures / 1000)
    np.testing.assert_allclose(found["saidi_min"], case.cables["customer_minutes"] @ failures / 1000)


def test_oldest_first_spends_what_the_plan_spends_on_the_oldest(case, plan):
    spent = plan.tables["scenario_years"].pivot(index="year", columns="scenario", values="cost").cumsum()
    assert (spent["oldest first"] <= spent["plan"] + 1e-6).all()
    assert (spent["oldest first"] >= 0.95 * spent["plan"]).all()
    first = plan.tables["scenario_replacements"].query("scenario == 'oldest first' and year == 2030")
    assert set(case.cables.nsmallest(5, "install_year")["cable_id"]) <= set(first["cable_id"])


@pytest.mark.slow
@pytest.mark.parametrize("most_cables", [20_000, 0])
def test_the_budget_curve_is_near_the_plans_for_those_budgets(case, most_cables, monkeypatch):
    monkeypatch.setattr(budget_curve, "MOST_CABLES", most_cables)
    monkeypatch.setattr("riskpipe.planning.solver.heuristic.FEWEST_CANDIDATES", 0)
    scenarios = [{"name": str(factor), "budget_per_year": 90_000 * factor} for factor in (0.5, 2)]
    plan = case.plan(scenarios, **SETTINGS | {"draws": 0})
    curve, solved = plan.tables["budget_curve"], plan.tables["scenarios"].set_index("scenario")
    assert curve["budget"].tolist() == [0, 135_000, 270_000, 540_000]
    assert (curve["cost"] <= curve["budget"]).all()
    np.testing.assert_allclose(
        curve["benefit"], solved["benefit"][["do nothing", "0.5", "plan", "2"]], rtol=0.03
    )


@pytest.mark.slow
@pytest.mark.parametrize("setting", ["budget_per_year", "budget_total"])
def test_the_value_of_more_budget_is_the_slope_of_the_benefit(setting):
    scenarios = [{"name": str(budget), setting: budget} for budget in (370_000, 430_000)]
    plan = made_up_case(2, count=400).plan(scenarios, gap=0.002, **{setting: 400_000})
    less, more = (row for _, row in plan.tables["scenarios"].tail(2).iterrows())
    slope = (more["benefit"] - less["benefit"]) / (more["cost"] - less["cost"])
    assert plan.summary["marginal_benefit"] == pytest.approx(slope, rel=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("settings", [SETTINGS, {"risk_limit_share": 0.6}, {"fund_below_cost": False}])
def test_without_uncertainty_the_draws_repeat_the_plan(settings):
    case = made_up_case(3, count=200, years=3, nodes=260)
    case.tables["cable_curves"][["own_cv", "shared_sd"]] = 0.0
    cables = case.plan(**settings | {"draws": 2, "budget_curve": [], "gap": 0.03}).cables
    assert (cables["draw_share"] == (cables["action"] == "replace").to_numpy(float)).mean() >= 0.95


@pytest.mark.slow
def test_draw_shares_match_solving_each_draw(monkeypatch):
    case, drawn = made_up_case(4, count=150), []
    real = robustness.draw_many_curves
    monkeypatch.setattr(
        robustness, "draw_many_curves", lambda *given: (drawn.append(each) or each for each in real(*given))
    )
    shares = case.plan(budget_per_year=150_000, gap=0.02, draws=8).cables["draw_share"]
    chosen = []
    for curves in drawn:
        case.tables["cable_curves"] = case.tables["cable_curves"].assign(
            level=curves.level, new_level=curves.new_level
        )
        chosen.append(case.plan(budget_per_year=150_000, gap=0.02).cables["action"] == "replace")
    assert shares.between(0.2, 0.8).sum() > 20
    assert np.abs(shares - np.mean(chosen, axis=0)).mean() < 0.03


@pytest.mark.slow
def test_the_plan_is_the_same_wherever_its_pieces_run(case, plan):
    def elsewhere(label, function, items, *shared):
        jobs = [pickle.dumps((function, item, *shared)) for item in items]
        return [job[0](*job[1:]) for job in map(pickle.loads, jobs[::-1])][::-1]

    shuffled = case.tables | {
        "cable_neighbours": case.tables["cable_neighbours"].sample(frac=1, random_state=0)
    }
    again = replace(case, tables=shuffled).plan(SCENARIOS, elsewhere, **SETTINGS)
    assert again.summary == plan.summary and again.cables.equals(plan.cables)
    assert all(table.equals(plan.tables[name]) for name, table in again.tables.items())


def test_each_cable_has_one_status():
    case = made_up_case(0, count=5)
    advice = {
        "policy_replace_year": [2030, 2030, 2040, 2030, None],
        "meanwhile_action": ["maintain", "maintain", "replace", "keep", "keep"],
        "meanwhile_year": [2030, 2031, 2040, None, None],
        "end_of_life_year": np.nan,
    }
    schedule = pd.DataFrame(
        {
            "cable_id": ["c0000"] * 3 + ["c0001"],
            "year": [2030, 2030, 2031, 2031],
            "if_kept_until": [2031, 2035, 2032, 2035],
        }
    ).assign(action="maintain", cost=[1.0, 2, 3, 4])
    case.policies = replace(
        case.policies,
        cables=pd.DataFrame(advice),
        cost_if_replaced=np.tile([100.0, 130], (5, 1)),
        cost_if_deferred=np.full(5, 170.0),
        tables={"maintenance_schedule": schedule},
    )
    budget = [0, case.cables["replacement_cost"][0]]
    plan = case.plan(budget_per_year=budget, committed={"c0000": 2031}, must_not_replace=["c0003"])
    assert plan.cables["plan_status"].tolist() == ["required", "deferred", "not_due", "excluded", "not_due"]
    assert plan.cables["action"].tolist() == ["replace", "maintain", "keep", "keep", "keep"]
    assert plan.cables["action_year"].fillna(0).tolist() == [2031, 2031, 0, 0, 0]
    assert plan.cables["cost_of_waiting"].fillna(0).tolist() == [30, 70, 0, 70, 0]
    assert plan.tables["maintenance_plan"]["cost"].tolist() == [1, 4]
    assert (plan.summary["deferred"], plan.summary["cost_of_waiting"]) == (1, 70)


def test_cables_without_benefit_are_left_alone_and_free_ones_reported():
    case = made_up_case(0)
    case.tables["cable_curves"].loc[[1, 2], "level"] = [0, 0.1]
    case.cables.loc[3, ["length_m", "replacement_cost"]] = 0.0
    every, plan = EveryPlan(case), case.plan(budget_per_year=1e9, costs={"shortest_job_m": 0})
    assert every.unit_benefit[1].max() < 0 < every.unit_benefit[2, 0] < every.unit_cost[2, 0]
    assert (plan.cables["action"] == "keep").tolist() == [index == 1 for index in range(7)]
    assert plan.findings["record_id"].dropna().tolist() == ["c0003"]


def test_the_flag_follows_the_whole_project(case, plan):
    projects, planned = plan.tables["projects"].set_index("project_id"), plan.tables["replacements"]
    cable, year = planned["cable_id"].str[1:].to_numpy(int), planned["year"].to_numpy(int) - FIRST_YEAR
    own = case.policies.cost_if_deferred[:, None] - case.policies.cost_if_replaced
    value = pd.Series(own[cable, year]).groupby(planned["project_id"]).sum()
    value -= 2000 / 1.04 ** (projects["year"] - FIRST_YEAR).astype(float)
    np.testing.assert_allclose(projects["net_present_value"], value)
    assert projects["below_cost"].tolist() == (value < 0).tolist() and 0 < (value < 0).sum() < len(value)
    loses = own.max(axis=1) < 0
    loses[cable] = planned["project_id"].map(value < 0)
    assert plan.cables["below_cost"].tolist() == loses.tolist()
    assert planned["below_cost"].tolist() == loses[cable].tolist()
    assert plan.summary["below_cost"] == loses[cable].sum()
    assert "Some planned projects lose money against waiting" in set(plan.findings["problem"])


@pytest.mark.parametrize("mobilisation", [0, 500])
def test_rounding_noise_is_no_benefit(mobilisation):
    case = made_up_case(0)
    case.tables["age_curves"]["failures_per_year"] = 0.03
    case.tables["cable_curves"][["level", "new_level"]] = [0.1 + 0.2, 0.3]
    assert case.plan(budget_per_year=1e6, mobilisation_cost=mobilisation).summary["cables"] == 0


@pytest.mark.parametrize("budget", [0, 16_000, None])
def test_a_bare_register(budget):
    case = made_up_case(0)
    unknown = {"region": None, "feeder_id": None, "customers": np.nan, "customer_minutes": 0.0}
    case.cables = pd.DataFrame(case.cables).drop(columns="geometry").assign(**unknown)
    case.tables = {name: case.tables[name] for name in ("cable_curves", "age_curves")}
    plan = case.plan(budget_per_year=budget, mobilisation_cost=100, draws=2, budget_curve=[2])
    assert plan.summary["projects"] == plan.summary["cables"] and bool(plan.summary["cables"]) == (
        budget != 0
    )
    assert plan.tables["scenario_years"][["saifi", "customer_minutes"]].isna().all(axis=None)
    assert all(list(table) == PUBLISHED[name].names for name, table in plan.tables.items())
    with pytest.raises(InputError, match="needs customers"):
        case.plan(benefit="customer_minutes")


def test_a_scenario_changes_only_what_it_names_even_after_being_stored():
    plan = {"budget_per_year": 5, "mobilisation_cost": 7, "km_per_year": 2, "risk_limit": 9}
    scenario = {"name": "a", "without": ["km_per_year"], "risk_limit_share": 0.5}
    stored = Config.model_validate({"plan": plan, "scenarios": [scenario]}).model_dump(mode="json")
    config = Config.model_validate(stored)
    changed = config.plan.under(config.scenarios[0]).model_dump(exclude_defaults=True)
    assert changed == {"budget_per_year": 5, "mobilisation_cost": 7, "risk_limit_share": 0.5}


def test_a_yearly_gain_is_benefit_but_not_risk_avoided():
    case = made_up_case(0)
    case.cables["yearly_gain"] = [np.nan, 0, 300, 0, 0, 0, 0]
    planned = case.plan(budget_per_year=1e9, committed={"c0002": 2031}).tables["replacements"]
    gained = (planned["benefit"] - planned["risk_avoided"]).set_axis(planned["cable_id"])
    assert gained["c0002"] == gained.sum() == pytest.approx(300 * sum(1.04**-year for year in range(1, 20)))


@pytest.mark.slow
def test_a_scenario_of_half_the_budget_is_that_point_of_the_curve():
    scenarios = [
        {"name": "half", "budget_per_year": 60_000},
        {"name": "other", "budget_per_year": 30_000, "km_per_year": 0},
    ]
    plan = made_up_case(5, count=150).plan(scenarios, budget_per_year=120_000, budget_curve=[0.25, 0.5])
    curve = plan.tables["budget_curve"].set_index("budget_factor")["benefit"]
    assert curve[0.5] == plan.tables["scenarios"].set_index("scenario")["benefit"]["half"]
    assert 0 < curve[0.25] < curve[0.5]
