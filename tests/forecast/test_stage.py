"""The forecast stage on synthetic fleets whose truth is known."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from riskpipe.config.model import ModelSettings
from riskpipe.forecast import forecast_failures
from riskpipe.forecast.cable_survival import survival_curve
from riskpipe.forecast.estimators.cox import Cox
from riskpipe.forecast.models.cox import fit_cox
from riskpipe.forecast.prediction.draws import draw_curves
from riskpipe.parallel import serial
from riskpipe.period import Period
from riskpipe.schema.forecast import TABLES
from tests.forecast.simulated import EFFECTS, curves_of, found, simulate, true_coefficients


@pytest.fixture(scope="module")
def case():
    return simulate()


@pytest.fixture(scope="module")
def forecast(case):
    return case.forecast()


def test_every_table_is_published_and_the_true_kind_of_model_is_chosen(forecast):
    assert list(forecast.tables) == [table.name for table in TABLES]
    assert (
        forecast.tables["models"].query("selected")["model"].tolist() == [forecast.model] == ["nhpp_frailty"]
    )
    assert forecast.cables.notna().all(axis=None)
    assert forecast.findings.query("severity == 'warning'").empty


def test_the_curves_and_the_yearly_totals_add_up_to_the_forecast(forecast):
    yearly, cables = curves_of(forecast).old(5), forecast.cables
    assert yearly.sum(axis=1) == pytest.approx(cables["expected_failures"].to_numpy())
    assert yearly.sum(axis=0) == pytest.approx(
        forecast.tables["fleet_forecast"]["expected_failures"].to_numpy()
    )
    assert (
        cables["expected_failures"]
        .between(cables["expected_failures_low"], cables["expected_failures_high"])
        .all()
    )
    assert (cables["failure_probability"] < -np.expm1(-cables["expected_failures"])).all()


@pytest.mark.parametrize("table", ["fitted_by_year", "fitted_by_age"])
def test_fitted_failures_follow_the_observed_ones(case, forecast, table):
    rows = forecast.tables[table]
    assert rows["observed"].sum() == len(case.failures)
    km_years = case.cables["length_m"] / 1000 @ (2020 - case.cables["laid"].clip(lower=2000))
    assert rows["exposure_km_years"].sum() == pytest.approx(km_years)
    assert ((rows["observed"] - rows["fitted"]).abs() < 4 * np.sqrt(rows["fitted"]) + 2).all()


def test_the_tests_find_what_is_there(forecast):
    p_value = forecast.tables["model_tests"].set_index(["test", "subject"])["p_value"]
    assert p_value["trend with age"].item() < 1e-6 and p_value["frailty"].item() < 1e-6
    assert p_value["log-rank", "material"] < 0.05 < p_value["trend with calendar year"].item()
    scores = forecast.tables["validation_scores"].set_index("model")
    assert scores["integrated_brier"].idxmin() == scores["concordance"].idxmax() == "cox"


@pytest.mark.slow
def test_the_backtest_scores_what_a_run_ending_at_the_cutoff_forecasts(case, forecast):
    earlier = replace(case, period=Period(date(2000, 1, 1), date(2014, 12, 31)))
    there = case.cables["laid"] < 2015
    position = there.cumsum() - 1
    failures = case.failures[there[case.failures["cable"]].to_numpy()]
    earlier = replace(
        earlier,
        cables=case.cables[there].reset_index(drop=True),
        failures=failures.assign(cable=position[failures["cable"]].to_numpy()),
    )
    scores = forecast.tables["backtest_scores"].query("cutoff_year == 2014").set_index("model")
    assert {"oldest_first", "most_failures_first"} < set(scores.index)
    assert (scores["observed"] == (failures["time"] >= 2015).sum()).all()
    assert "cox" not in scores.index
    named = case.forecast(name="cox", backtest_cutoffs=1).tables["backtest_scores"].set_index("model")
    for name, table in (("nhpp_frailty", scores), ("nhpp_extended", scores), ("cox", named)):
        total = earlier.forecast(name=name, backtest_cutoffs=0).cables["expected_failures"].sum()
        assert table.loc[name, "forecast"] == pytest.approx(total, rel=1e-4)


def test_cutoffs_go_through_the_mapper(case):
    seen = []

    def mapper(label, function, items, *shared):
        seen.extend(items)
        return serial(label, function, items, *shared)

    forecast_failures(*case.stages(), ModelSettings(backtest_cutoffs=2), 5, mapper)
    assert seen == [2015, 2013]


def test_backtest_years_sets_how_far_back_the_cutoff_lies(case):
    scores = case.forecast(backtest_years=3, backtest_cutoffs=1).tables["backtest_scores"]
    assert set(scores["cutoff_year"]) == {2016} and set(scores["test_years"]) == {3}


@pytest.mark.slow
@pytest.mark.usefixtures("competitors_only")
def test_a_weakness_that_networks_share_makes_the_extended_model_win():
    case = simulate(network_shape=1.5, frailty_shape=3)
    forecast = case.forecast()
    assert forecast.model == "nhpp_extended"
    plain = case.forecast(name="nhpp_frailty", backtest_cutoffs=0)
    errors = [(f.cables["expected_failures"] - case.cables["truth"]).abs().sum() for f in (forecast, plain)]
    assert errors[0] < 0.9 * errors[1]


@pytest.mark.usefixtures("competitors_only")
def test_repairs_from_before_the_log_sharpen_the_forecast():
    case = simulate(rate=1, frailty_shape=0.8)
    due = case.cables["level"] * (np.maximum(2000 - case.cables["laid"], 0) / 50) ** 2.5
    cable = np.repeat(case.cables.index, np.random.default_rng(0).poisson(due))
    forecast = replace(
        case, pieces=pd.DataFrame({"cable": cable, "time": 1999.0, "is_repair_piece": True})
    ).forecast()
    assert forecast.model == "nhpp_extended"
    assert forecast.cables["forecast_drivers"].str.contains("repairs before the log").any()


@pytest.mark.slow
@pytest.mark.usefixtures("competitors_only")
def test_limits_cover_the_truth_at_their_stated_rate():
    values = {"length": EFFECTS["length"], "damp": EFFECTS["damp"], "shape": 2.5, "frailty shape": 1.2}
    values["material: XLPE against PILC"] = EFFECTS["XLPE"]
    parameters, cables, totals, counts = [], [], [], []
    for seed in range(40):
        case = simulate(700, seed)
        forecast, truth = case.forecast(1, backtest_cutoffs=0), case.cables
        true = truth["level"] * (((2021 - truth["laid"]) / 50) ** 2.5 - ((2020 - truth["laid"]) / 50) ** 2.5)
        fleet = forecast.tables["fleet_forecast"].iloc[0]
        parameters += true_coefficients(forecast, "nhpp_frailty", values)["covered"].tolist()
        cables += true.between(
            forecast.cables["expected_failures_low"], forecast.cables["expected_failures_high"]
        ).tolist()
        totals.append(fleet["expected_low"] <= true.sum() <= fleet["expected_high"])
        drawn = np.random.default_rng(seed).poisson(true.sum(), 200)
        counts.append(np.mean((fleet["count_low"] <= drawn) & (drawn <= fleet["count_high"])))
    assert len(parameters) == 200 and 0.91 <= np.mean(parameters) <= 0.99
    assert 0.935 <= np.mean(cables) <= 0.97
    assert np.mean(totals) >= 0.875
    assert 0.94 <= np.mean(counts) <= 0.985


def test_draws_have_the_forecast_for_their_mean_and_its_limits_for_their_spread(forecast):
    draws = np.array([draw_curves(forecast.tables, seed).old(5).sum(axis=1) for seed in range(100)])
    cables = forecast.cables
    assert draws.sum(axis=1).mean() == pytest.approx(cables["expected_failures"].sum(), rel=0.02)
    inside = (cables["expected_failures_low"].to_numpy() <= draws) & (
        draws <= cables["expected_failures_high"].to_numpy()
    )
    assert inside.mean() == pytest.approx(0.95, abs=0.005)


@pytest.mark.slow
@pytest.mark.usefixtures("competitors_only")
def test_unplaced_outages_scale_old_and_new_alike(case):
    plain, scaled = (
        curves_of(replace(case, scale=scale).forecast(backtest_cutoffs=0)) for scale in (1, 1.25)
    )
    assert scaled.old(20) == pytest.approx(1.25 * plain.old(20))
    assert scaled.new(20) == pytest.approx(1.25 * plain.new(20))


@pytest.mark.slow
def test_a_sample_of_a_large_register_gives_the_same_power_law():
    case = simulate(8000, rate=1)
    whole, sampled = (
        case.forecast(name="nhpp_frailty", backtest_cutoffs=1, sample_cables=n) for n in (8000, 1000)
    )
    pd.testing.assert_frame_equal(whole.cables, sampled.cables)
    assert len(found(sampled, "register is large")) == 1
    fitted_on = sampled.tables["models"].set_index("model")["failures"]
    assert 1700 < fitted_on["cox"] < 2300 < fitted_on["nhpp_frailty"]
    totals = [f.tables["backtest_scores"].query("selected")["forecast"].item() for f in (whole, sampled)]
    assert totals[1] == pytest.approx(totals[0], rel=0.1)


def test_cox_screens_twins_and_ends_where_no_removal_lowers_aic(case):
    random = np.random.default_rng(1)
    noise = {f"noise{i}": random.normal(size=3000) for i in range(5)}
    model = fit_cox(
        case.with_columns(
            "twin", *noise, twin=case.cables["damp"] + random.normal(0, 0.6, 3000), **noise
        ).fleet()
    )
    assert model.design.left_out["twin"].startswith("correlated with damp")
    assert {"length", "damp", "earlier_outages"} <= set(model.design.covariates)
    assert sum(model.design.left_out.get(name) == "does not improve AIC" for name in noise) >= 3
    for name in set(model.design.covariates) - {"length"}:
        smaller = model.design.without([name], "")
        assert (
            Cox(model.rows.sets, smaller.matrix(model.rows.covariates)).fit(smaller.prior()).aic
            > model.fit.aic
        )


def test_cox_leaves_install_year_out_of_a_short_log(case):
    short = replace(case, period=Period(date(2014, 1, 1), date(2019, 12, 31)))
    assert "cannot be told from age" in fit_cox(short.fleet()).design.left_out["install_year"]


def test_cox_forecasts_the_total_and_gives_any_cable_a_survival_curve(case):
    forecast = case.forecast(name="cox", backtest_cutoffs=0)
    expected = forecast.cables["expected_failures"]
    assert expected.sum() == pytest.approx(case.cables["truth"].sum(), rel=0.15)
    oldest = case.cables["laid"] == 1930
    assert expected[oldest].sum() > 0.5 * case.cables["truth"][oldest].sum()
    for row in (0, oldest.idxmax()):
        curve = survival_curve(forecast.tables, f"C{row}")["survival"]
        assert curve[0] == 1 and (np.diff(curve) < 0).all()
        assert -np.log(curve[5]) == pytest.approx(expected[row])
