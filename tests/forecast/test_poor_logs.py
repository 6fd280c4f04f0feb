"""Logs that mislead, or that do not say which cable failed."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from riskpipe.period import Period
from tests.forecast.simulated import curves_of, found, simulate


def tiny(laid, length_m, cable, time, start=2000):
    case = simulate(len(laid))
    cables = case.cables.assign(
        laid=np.array(laid, float), length_m=length_m, material="PILC", customers=np.nan
    )
    failures = pd.DataFrame({"cable": cable, "time": time})
    period = Period(date(start, 1, 1), date(2019, 12, 31))
    return replace(case, cables=cables, failures=failures, period=period, requested=("material",))


def test_a_falling_rate_is_forecast_from_the_last_years_and_ranked_on_all():
    time = np.r_[
        np.linspace(1990.2, 1999.8, 40), np.linspace(2000.5, 2009.5, 12), 2011.5, 2014.5, 2017.5, 2019.1
    ]
    cable = np.where((time < 2000) & (np.arange(56) % 2 == 0), 3, np.arange(56) % 10)
    forecast = tiny(1950 + 3 * np.arange(10), 250.0, cable, time, start=1990).forecast()
    expected = forecast.cables["expected_failures"]
    assert 0.8 < expected.sum() < 3  # the last ten years had 2 in five years, and the whole log 9.3
    assert expected.idxmax() == 3
    assert "follows the level of the last years" in found(forecast, "drift")["handling"].item()


@pytest.mark.parametrize("name", ["cox", None])
def test_a_log_of_last_failures_draws_a_warning_and_failing_protects_no_cable(name):
    random = np.random.default_rng(0)
    laid, length_m = random.integers(1950, 1990, 70), random.uniform(100, 400, 70)
    forecast = tiny(laid, length_m, np.arange(50), random.uniform(2003, 2020, 50)).forecast(name=name)
    per_km = forecast.cables["expected_failures"] / length_m
    assert per_km[:50].mean() > 0.9 * per_km[50:].mean()
    assert found(forecast, "failed twice")["value"].item().startswith("0 cables")
    if name:
        reasons = forecast.tables["model_covariates"].set_index(["model", "covariate"])["reason"]
        assert "lower the forecast" in reasons["cox", "earlier_outages"]


@pytest.mark.parametrize("name", ["nhpp_frailty", "cox"])
def test_a_stub_fails_no_more_per_metre_than_the_shortest_cables_that_were_seen_to(name):
    length_m = np.r_[0.04, 0.2, np.geomspace(4, 600, 38)]
    cable = np.repeat(np.arange(2, 40), np.rint(0.7 * length_m[2:] ** 0.3).astype(int))
    time = np.random.default_rng(0).uniform(2000, 2020, len(cable))
    forecast = tiny(np.full(40, 1970), length_m, cable, time).forecast(name=name, backtest_cutoffs=0)
    for values in (forecast.cables["expected_failures"].to_numpy(), curves_of(forecast).new_level):
        per_m = values / length_m
        assert per_m[2] > 5 * per_m[-1]
        assert per_m[:2].max() < 1.2 * per_m[2]


@pytest.fixture(scope="module")
def case():
    return simulate(2500)


def quick(case):
    return case.forecast(backtest_cutoffs=0)


@pytest.mark.slow
def test_a_doubtful_link_counts_by_its_confidence_and_the_total_stays(case):
    cable = case.cables["truth"].sort_values().index[1500]
    more = pd.DataFrame({"cable": cable, "time": [2015.2, 2016.2, 2017.2, 2018.2]})
    none, doubtful, sure = (
        quick(replace(case, failures=pd.concat([case.failures, rows]))).cables["expected_failures"]
        for rows in (None, more.assign(link_confidence=0.25), more)
    )
    assert 0.2 < (doubtful - none)[cable] / (sure - none)[cable] < 0.4  # the first failure counts most
    halved = quick(replace(case, failures=case.failures.assign(link_confidence=0.5)))
    assert halved.cables["expected_failures"].sum() == pytest.approx(none.sum(), rel=0.03)


@pytest.mark.parametrize("share", [0.5, 1])
def test_failures_known_by_feeder_teach_the_shape_and_raise_that_feeder_s_cables(share):
    case = simulate(4000)
    by_age = case.cables["laid"].rank(method="first").astype(int) // 10  # feeders are built at one time
    case = replace(case, cables=case.cables.assign(network_id=by_age.astype(str))).by_feeder(share)
    forecast = quick(case)
    before, own = forecast.cables["expected_failures"], (by_age == 100).to_numpy()
    assert before.sum() == pytest.approx(case.cables["truth"].sum(), rel=0.1)
    shape = forecast.tables["model_coefficients"].query("model == 'nhpp_frailty' and term == 'shape'")
    assert shape["estimate"].item() == pytest.approx(2.5, abs=0.35)
    assert forecast.tables["fitted_by_year"]["observed"].sum() == pytest.approx(len(case.failures))

    more = pd.DataFrame({"cable": -1, "cable_set": 100, "time": np.linspace(2001, 2019, 12)})
    after = quick(replace(case, failures=pd.concat([case.failures, more]))).cables["expected_failures"]
    assert after[own].sum() > 1.25 * before[own].sum()
    assert after[~own].sum() == pytest.approx(before[~own].sum(), rel=0.03)
    assert np.corrcoef((after - before)[own], before[own])[0, 1] > 0.9


@pytest.mark.slow
def test_unplaced_outages_are_made_up_for_in_their_own_district_and_years(case):
    district, failures = (np.arange(2500) < 1000).astype(int), case.failures
    is_lost = (district[failures["cable"]] == 1) & (failures["time"] >= 2010) & (failures.index % 3 > 0)
    scale = np.ones((2, 20))
    scale[1, 10:] = 3
    unplaced = {"unplaced_region": district, "unplaced_years": scale, "first_year": 2000}
    whole, thinned = (
        each.forecast(backtest_cutoffs=1)
        for each in (case, replace(case, failures=failures[~is_lost], unplaced=unplaced))
    )
    sums = [each.cables["expected_failures"].groupby(district).sum().to_numpy() for each in (whole, thinned)]
    assert sums[1] == pytest.approx(sums[0], rel=0.12)
    full, scaled = (each.tables["backtest_scores"].query("selected").iloc[0] for each in (whole, thinned))
    assert scaled["placed"] < 0.8 * full["observed"]
    assert scaled["observed"] == pytest.approx(full["observed"], rel=0.1)
    assert scaled["forecast"] == pytest.approx(full["forecast"], rel=0.1)


def test_compared_survival_curves_start_at_one_age(case):
    laid = case.cables["laid"]
    material = np.where(laid >= 2012, "new", np.where(laid < 1975, "old", "middle"))
    tables = quick(case.with_columns(material=material)).tables
    starts = tables["survival_curves"].query("grouping == 'material'").groupby("class_name").first()
    assert starts["age_years"].to_dict() == {"middle": 26, "new": 0, "old": 26}
    assert (starts["survival"] == 1).all()
    assert tables["survival_medians"].query("stands_apart")["class_name"].tolist() == ["new"]


@pytest.mark.slow
@pytest.mark.parametrize("by_feeder", ["before 2012", "since 2012", "at 11 kV"])
def test_a_change_in_how_the_log_gives_places_is_no_change_in_the_rate(case, by_feeder):
    is_medium = case.cables["network_id"].astype(int).to_numpy() % 2 == 0
    case = replace(case, cables=case.cables.assign(voltage_kv=np.where(is_medium, 11, 0.4)))
    failures, is_early = case.failures, case.failures["time"].to_numpy() < 2012
    rows = {"before 2012": is_early, "since 2012": ~is_early, "at 11 kV": is_medium[failures["cable"]]}
    mixed = pd.concat([case.by_feeder().failures[rows[by_feeder]], failures[~rows[by_feeder]]])
    ours, whole = (curves_of(quick(each)) for each in (replace(case, failures=mixed), case))
    for level in (is_medium, ~is_medium):
        assert ours.old(5)[level].sum() == pytest.approx(whole.old(5)[level].sum(), rel=0.08)
        assert ours.new(20)[level].sum() == pytest.approx(whole.new(20)[level].sum(), rel=0.35)


def test_years_that_the_export_left_out_are_named(case):
    gappy = replace(case, failures=case.failures[~case.failures["time"].between(2008, 2010)])
    assert found(quick(gappy), "no ageing failure in some years")["value"].item().startswith("2008, 2009;")
    thin = replace(case, failures=gappy.failures.iloc[::20])
    assert found(quick(thin), "no ageing failure in some years").empty
