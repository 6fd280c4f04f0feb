import numpy as np
import pandas as pd
import pytest

from riskpipe.forecast.prediction.draws import draw_many_curves
from riskpipe.schema.outlook import AT_AGE, DO_NOTHING, HOLD_LEVEL, OPTIMUM, STRATEGIES, THIS_BUDGET
from tests.planning.outlook.reference import CUSTOMERS, MEASURES, Simulation, forecast_tables, planned

BUDGET = {"budget_per_year": 30_000, "years": 3}
SETTINGS = {
    "plain": {"plan": BUDGET},
    "projects and kilometres": {
        "plan": {
            **BUDGET,
            "budget_per_year": [9000, 60_000, 40_000],
            "mobilisation_cost": 600,
            "km_per_year": 0.33,
        }
    },
    "gains and short lives": {
        "plan": BUDGET,
        "costs": {"repair": 60_000, "gains": [{"kind": "losses", "per": "km", "classes": {"PVC": 9000}}]},
        "risk": {"expected_life_by_material": {"XLPE": 14.5, "PVC": 50}, "discount_rate": 0},
    },
    "ends of life": {"plan": BUDGET, "policy": {"end_of_life": {"PVC": {"age": 68}}}},
}


@pytest.fixture(scope="module")
def tables():
    return forecast_tables(120, seed=1)


@pytest.fixture(scope="module")
def plain(tables):
    return planned(tables, plan=BUDGET)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("name", SETTINGS)
def test_each_strategy_equals_its_rule_followed_cable_by_cable(name, seed):
    run = planned(forecast_tables(120, seed), **SETTINGS[name])
    simulation = Simulation(run.tables, run.config, CUSTOMERS)
    for strategy in STRATEGIES:
        pd.testing.assert_frame_equal(
            run.strategy(strategy)[MEASURES], simulation.run(strategy), check_dtype=False, obj=strategy
        )
    if name == "gains and short lives":
        fleet_km = run.tables["cables"]["length_m"].sum() / 1000
        assert min(run.strategy(each)["length_km"].sum() for each in (AT_AGE, OPTIMUM)) > 1.2 * fleet_km


@pytest.mark.slow
def test_drawn_failures_agree_within_two_percent(plain):
    simulation = Simulation(plain.tables, plain.config, CUSTOMERS, lives=100_000)
    for strategy in STRATEGIES:
        assert plain.strategy(strategy)[MEASURES].to_numpy() == pytest.approx(
            simulation.run(strategy).to_numpy(), rel=0.02
        )


@pytest.mark.slow
def test_the_limits_are_those_of_the_forecasts_own_draws(plain, tables):
    drawn = [curves.old(30).sum(axis=0)[[0, 29]] for curves in draw_many_curves(tables, range(400))]
    drawn *= plain.strategy(DO_NOTHING)["failures"][[0, 29]].to_numpy() / np.median(drawn, axis=0)
    ours = plain.strategy(DO_NOTHING).loc[[0, 29], ["failures_low", "failures_high"]].to_numpy()
    assert pytest.approx(ours, rel=0.07) == np.quantile(drawn, (0.025, 0.975), axis=0).T
    assert ours[1, 1] / ours[1, 0] > 1.2 * ours[0, 1] / ours[0, 0]


def test_curves_with_no_errors_have_no_limits(tables):
    sure = {"age_curves": tables["age_curves"][["curve", "age_years", "failures_per_year"]]}
    run = planned(tables | sure, plan=BUDGET)
    assert run.tables["renewal_outlook"][["failures_low", "failures_high"]].isna().all(axis=None)
    assert "replacement" in set(run.tables["outlook_by_class"]["cable_class"])


def test_each_split_adds_up_and_cables_move_to_the_new_material(plain):
    whole, classes = plain.tables["renewal_outlook"], plain.tables["outlook_by_class"]
    summed = MEASURES[:-1]
    for _, rows in classes.groupby("split"):
        assert rows.groupby(["strategy", "year"], sort=False)[summed].sum().to_numpy() == pytest.approx(
            whole[summed].to_numpy()
        )
    assert classes["cable_class"].unique().tolist() == ["PILC", "PVC", "XLPE", "0.4 kV", "11 kV"]
    by_class = classes[classes["strategy"] == AT_AGE].groupby("cable_class")
    km = plain.tables["cables"].groupby("material")["length_m"].sum() / 1000
    assert by_class["length_km"].sum()["PILC"] == pytest.approx(km["PILC"])
    assert by_class["in_service_km"].last()["PILC"] == 0
    assert by_class["in_service_km"].std()["11 kV"] == pytest.approx(0, abs=1e-9)


def test_failures_past_the_oldest_age_of_a_material_are_marked(plain, tables):
    curves, rates = tables["cable_curves"], tables["age_curves"].set_index(["curve", "age_years"])
    oldest = curves.groupby(["curve", tables["cables"]["voltage_kv"]])["age_years"].transform("max")
    unseen = curves[curves["age_years"] + 10 > oldest]
    then = rates.loc[list(zip(unseen["curve"], unseen["age_years"] + 10, strict=True)), "failures_per_year"]
    rows = plain.tables["outlook_by_class"].query("strategy == @DO_NOTHING and split == 'material'")
    marked = rows.groupby("year")["failures_extrapolated"].sum()
    assert marked[[2030, 2040]].tolist() == pytest.approx([0, unseen["level"] @ then.to_numpy()])


@pytest.mark.slow
def test_the_first_years_are_the_plans_also_after_a_later_start(tables, plain):
    later = {**BUDGET, "first_year": 2033, "committed": {"c3": 2031}, "mobilisation_cost": 500}
    run = planned(tables, plan=later)
    scenarios = run.tables["scenario_years"].rename(columns={"cost": "spend"})
    names = ["year", *MEASURES[:-1]]
    for scenario, strategy in (("plan", THIS_BUDGET), ("do nothing", DO_NOTHING)):
        theirs = scenarios.loc[scenarios["scenario"] == scenario, names].to_numpy(float)
        assert run.strategy(strategy)[names].head(3).to_numpy(float) == pytest.approx(theirs)
    aged = planned(tables, plan={**BUDGET, "first_year": 2033}).strategy(DO_NOTHING).iloc[0, 1:]
    assert aged.tolist() == pytest.approx(plain.strategy(DO_NOTHING).iloc[3, 1:].tolist())


def test_a_stub_goes_with_its_cable_or_costs_a_shortest_job():
    tables = forecast_tables(6, seed=3)
    tables["cables"] = tables["cables"].assign(length_m=[100, 0.5, 100, 100, 100, 0.1], material="PILC")
    tables["cables"].loc[3, ["length_m", "material"]] = 1, "PVC"
    tables["cable_curves"]["age_years"] = [78, 70, 10, 10, 10, 75]
    run = planned(tables, plan={"outlook_years": 9}, policy={"end_of_life": {"PVC": {"age": 18}}})
    spend = run.strategy(AT_AGE)["spend"] / 110
    assert spend.tolist() == pytest.approx([0, 0, 100.5, 0, 0, 5, 0, 0, 5])


@pytest.mark.slow
def test_the_optimum_goes_on_past_the_policys_horizon(tables):
    short, long = (
        planned(tables, plan={**BUDGET, "outlook_years": 50}, policy={"horizon_years": years}).strategy(
            OPTIMUM
        )
        for years in (20, 50)
    )
    assert short["spend"].tolist() == long["spend"].tolist()
    assert short["spend"][20:].any()


def test_a_plan_with_no_yearly_budget_goes_on_at_its_mean(tables):
    total = planned(tables, plan={"budget_total": 90_000, "years": 3}).strategy(THIS_BUDGET)["spend"][3:]
    assert total.between(28_000, 30_000).all()
    run = planned(tables, plan={"years": 3})
    spend = run.strategy(THIS_BUDGET)["spend"]
    assert 0.95 * spend[:3].mean() < spend[3] <= spend[:3].mean()
    assert run.findings["handling"].str.contains("mean yearly cost").any()


@pytest.mark.slow
def test_ends_of_life_that_the_budget_cannot_pay_for_are_reported(tables):
    run = planned(
        tables, plan={**BUDGET, "budget_per_year": 9000}, policy={"end_of_life": {"PVC": {"age": 68}}}
    )
    assert run.strategy(THIS_BUDGET)["spend"].max() <= 9000
    assert run.findings["problem"].str.contains("After the plan, the budget does not cover").any()


def test_holding_the_level_costs_less_than_the_optimums_backlog(plain):
    hold = plain.strategy(HOLD_LEVEL)
    assert hold["spend"][0] == 0 < plain.strategy(OPTIMUM)["spend"][0]
    assert (hold["risk"] / plain.strategy(DO_NOTHING)["risk"][0]).between(0.85, 1 + 1e-9).all()


@pytest.mark.slow
def test_the_outlook_can_be_shorter_than_the_plan_or_off(tables, plain):
    short = planned(tables, plan={**BUDGET, "outlook_years": 2})
    assert short.strategy(THIS_BUDGET)["spend"].tolist() == plain.strategy(THIS_BUDGET)["spend"][:2].tolist()
    assert "renewal_outlook" not in planned(tables, plan={**BUDGET, "outlook_years": 0}).tables
