"""Constraints that conflict, and settings that make no sense."""

import pandas as pd
import pytest

from riskpipe.errors import InfeasibleError, InputError
from tests.planning.fleets import made_up_case

BYSTANDERS = {"km_per_year": 50, "must_not_replace": ["c0006"], "budget_total": 1e9}


def conflict(case, **settings):
    with pytest.raises(InfeasibleError) as caught:
        case.plan(**(BYSTANDERS | settings))
    return [part.strip() for part in str(caught.value).split(": ")[1].split(". Ease")[0].split(";")]


def test_only_the_year_and_the_cables_that_conflict_are_named():
    case = made_up_case(0)
    case.cables["replacement_cost"] = [600.0, 10, 500, 10, 900, 10, 10]
    committed = {"c0000": 2031, "c0001": 2031, "c0002": 2031, "c0004": 2030}
    assert conflict(case, budget_per_year=1000, committed=committed, must_replace=["c0003"]) == [
        "budget_per_year in 2031 (1,000)",
        "committed (for cables 'c0000', 'c0002')",
    ]


def test_a_conflict_that_only_whole_cables_cause():
    case = made_up_case(0)
    case.cables["replacement_cost"] = 600.0
    named = conflict(case, budget_per_year=1000, must_replace=["c0000", "c0001", "c0002"])
    assert [part.split(" (")[0] for part in named] == [
        "budget_per_year in 2030",
        "budget_per_year in 2031",
        "must_replace",
    ]


def test_rules_that_contradict_each_other():
    case = made_up_case(0)
    assert conflict(case, must_replace=["c0002", "c0006"]) == [
        "must_replace (for cable 'c0006')",
        "must_not_replace (for cable 'c0006')",
    ]
    case.add_areas("closed_areas", [1, 2], first_year=2030, last_year=2030)
    assert conflict(case, committed={"c0001": 2031, "c0002": 2030}) == [
        "committed (for cable 'c0002')",
        "closed_areas (for cable 'c0002')",
    ]


@pytest.mark.slow
def test_floors_that_pass_the_budget_in_a_large_plan():
    regions = {"North": {"min_total": 60_000, "max_total": 1e6}, "South": {"min_total": 60_000}}
    named = conflict(made_up_case(0, count=300), budget_total=100_000, regions=regions, mobilisation_cost=500)
    assert named == [
        "budget_total (100,000)",
        "regions.North.min_total (60,000)",
        "regions.South.min_total (60,000)",
    ]


def test_a_risk_limit_that_new_cables_would_not_meet():
    (named,) = conflict(made_up_case(0), risk_limit=1)
    assert named.startswith("risk_limit (a risk of 1, from ")


def test_an_infeasible_scenario_leaves_the_plan_standing():
    plan = made_up_case(0).plan([{"name": "strict", "risk_limit": 1}], budget_per_year=16_000)
    strict = plan.tables["scenarios"].set_index("scenario").loc["strict"]
    assert strict["status"] == "infeasible" and "risk_limit" in strict["note"] and pd.isna(strict["cost"])
    assert "strict" not in set(plan.tables["scenario_years"]["scenario"])
    assert "A scenario has no feasible plan" in set(plan.findings["problem"])
    assert plan.summary["cables"] > 0


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"must_replace": ["c00002"]}, r"In \[plan\], must_replace: .* 'c00002'\. Did you mean 'c0002'"),
        ({"committed": {"piece": 2030}}, "segment of cable 'c0003'"),
        ({"must_not_replace": ["old"]}, "It was removed"),
        ({"committed": {"c0001": 2040}}, "due in 2040, but the plan covers 2030 to 2031"),
        ({"regions": {"Nort": {"max_total": 1}}}, "Did you mean 'North'"),
        ({"budget_per_year": [1, 2, 3]}, "lists 3 values, but plan.years is 2"),
        ({"programme": "risk_limit"}, "needs risk_limit"),
        ({"programme": "joint_works"}, "needs the areas"),
        ({"scenarios": [{"name": "Plan"}]}, "already in use"),
        ({"scenarios": [{"name": "a", "must_replace": [17]}]}, "In the scenario 'a', must_replace: .* '17'"),
    ],
)
def test_senseless_settings_are_refused(settings, message):
    case = made_up_case(0)
    case.tables["segments"] = pd.DataFrame({"segment_id": ["piece", "old"], "cable_id": ["c0003", "old"]})
    with pytest.raises(InputError, match=message):
        case.plan(**settings)
