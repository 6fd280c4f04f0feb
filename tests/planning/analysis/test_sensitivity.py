"""The sensitivity cases, against plans made from scratch with each case's own settings."""

import numpy as np
import pytest

from riskpipe.forecast.curves import FailureCurves
from riskpipe.planning.analysis.sensitivity_cases import with_ageing
from tests.planning.outlook.reference import forecast_tables, planned


def each_case(tables):
    """The tables and the settings of each case, at the default prices."""
    for rate in (0.02, 0.06):
        yield tables, {"risk": {"discount_rate": rate}}
    for costs in (
        {"customer_hour": 12.5},
        {"customer_hour": 50},
        {"replacement_per_m": 88},
        {"replacement_per_m": 132},
    ):
        yield tables, {"costs": costs}
    for power in (0.5, 1.5):
        curves = with_ageing(FailureCurves.from_tables(tables["cable_curves"], tables["age_curves"]), power)
        changed = {
            "cable_curves": tables["cable_curves"].assign(level=curves.level, new_level=curves.new_level),
            "age_curves": tables["age_curves"].assign(failures_per_year=curves.baselines.ravel()),
        }
        yield tables | changed, {}


def spend_kept_by_full_solves(tables, plan, replacements):
    chosen = [
        planned(own, **settings, plan=plan | {"outlook_years": 0}).tables["replacements"]
        for own, settings in each_case(tables)
    ]
    stays = np.array([replacements["cable_id"].isin(rows["cable_id"]) for rows in chosen])
    return stays, (replacements["cost"] / replacements["cost"].sum()).to_numpy()


@pytest.mark.slow
@pytest.mark.parametrize(
    "plan",
    [
        {"budget_per_year": 200_000},
        {"budget_per_year": 400_000, "mobilisation_cost": 1500, "fund_below_cost": False},
        {"risk_limit_share": 0.8},
    ],
)
def test_the_spend_that_stays_is_that_of_full_solves(plan):
    tables, plan = forecast_tables(1000, seed=4), plan | {"years": 3}
    run = planned(tables, plan=plan | {"sensitivity": True, "outlook_years": 0})
    replacements, cases = run.tables["replacements"], run.tables["sensitivity"]
    stays, share = spend_kept_by_full_solves(tables, plan, replacements)
    # A full solve swaps cables that all but tie, which the cases keep. One cable is up to 6% of these plans.
    errors = np.abs(cases["spend_kept"].to_numpy()[1:] - stays @ share)
    assert errors.max() < 0.08
    assert errors.mean() < 0.03
    assert cases["spend_kept"].min() < 0.95
    assert share @ (replacements["chosen_in_every_case"].to_numpy(bool) == stays.all(axis=0)) > 0.88
    projects = run.tables["projects"].set_index("project_id")["chosen_in_every_case"]
    assert projects.to_dict() == replacements.groupby("project_id")["chosen_in_every_case"].all().to_dict()


@pytest.mark.slow
def test_each_value_is_that_of_the_same_work_at_the_cases_prices():
    tables = forecast_tables(80, seed=5)
    plan = {"years": 2, "mobilisation_cost": 900, "outlook_years": 0}
    run = planned(tables, plan=plan | {"budget_per_year": 30_000, "sensitivity": True})
    work = run.tables["replacements"].set_index("cable_id")["year"].to_dict()
    fixed = plan | {"committed": work, "must_not_replace": [*set(tables["cables"]["cable_id"]) - set(work)]}
    names = ["cost", "benefit", "net_present_value"]
    values = [
        planned(own, **settings, plan=fixed).tables["replacements"][names].sum()
        for own, settings in [(tables, {}), *each_case(tables)]
    ]
    assert run.tables["sensitivity"][names].to_numpy() == pytest.approx(np.array(values))


@pytest.mark.slow
def test_committed_work_stays_even_where_it_outgrows_the_budget():
    tables = forecast_tables(30, seed=6)
    budget = 110 * tables["cables"]["length_m"][7] + 1
    plan = {"years": 1, "budget_per_year": budget, "committed": {"c7": 2030}, "sensitivity": True}
    run = planned(tables, plan=plan)
    assert run.tables["sensitivity"]["spend_kept"].tolist() == [1] * 9
    assert run.tables["cables"].dropna(subset="chosen_in_every_case")["cable_id"].tolist() == ["c7"]


def test_among_equal_cables_those_of_the_plan_stay():
    tables = forecast_tables(400, seed=7)
    tables["cables"] = tables["cables"].assign(length_m=50.0, customers=40.0)
    tables["cable_curves"] = tables["cable_curves"].assign(age_years=80, curve=0, level=1.0, new_level=0.3)
    del tables["cable_neighbours"]
    run = planned(tables, plan={"years": 2, "budget_per_year": 60 * 5500, "sensitivity": True})
    assert run.tables["sensitivity"]["spend_kept"].tolist() == pytest.approx(
        [1] * 6 + [1 / 1.2, 1, 1], abs=0.04
    )


def test_an_age_curve_turns_about_todays_rates():
    tables = forecast_tables(20, seed=8)
    curves = FailureCurves.from_tables(tables["cable_curves"], tables["age_curves"])
    growth, steeper = curves.old(30) / curves.old(1), with_ageing(curves, 1.5)
    assert steeper.old(30) == pytest.approx(curves.old(1) * growth**1.5)
    assert steeper.new(20).sum(axis=1) == pytest.approx(curves.new(20).sum(axis=1))
    assert with_ageing(curves, 0).new(50) == pytest.approx(curves.without_further_ageing().new(50))
