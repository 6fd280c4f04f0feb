"""Thin, dirty and misleading data must give a sane forecast, or a clear refusal."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from riskpipe.errors import InputError
from riskpipe.forecast.estimators.newton import NotConvergedError
from riskpipe.forecast.models import cox, nhpp_frailty
from riskpipe.forecast.power_law import fitting
from riskpipe.period import Period
from tests.forecast.simulated import curves_of, found, moments, simulate

CURVES = {"pilc": {"shape": 2, "scale_years": 20}, "default": {"shape": 1, "scale_years": 50}}


@pytest.fixture(scope="module")
def case():
    return simulate(1500)


def quick(case, **settings):
    return case.forecast(backtest_cutoffs=0, **settings)


def with_failures(case, cable, time):
    more = pd.DataFrame({"cable": cable, "time": time})
    return replace(case, failures=pd.concat([case.failures, more], ignore_index=True))


def assert_sane(forecast):
    curves = curves_of(forecast)
    for values in (forecast.cables["expected_failures"].to_numpy(), curves.old(60), curves.new(60)):
        assert np.isfinite(values).all() and (values > 0).all()
    assert (np.diff(curves.baselines) >= -1e-12).all()
    assert forecast.cables["failure_probability"].between(0, 1).all()


def test_no_failures_stop_the_run_with_the_counts_and_the_remedy(case):
    with pytest.raises(InputError, match=r"no failure to fit.*0 of those are linked.*life_curves"):
        replace(case, failures=case.failures[:0]).forecast()


@pytest.mark.parametrize("failures", [0, 5])
def test_life_curves_stand_in_for_a_thin_log(case, failures):
    forecast = replace(case, failures=case.failures[:failures]).forecast(life_curves=CURVES)
    age, km = 2020 - case.cables["laid"], case.cables["length_m"] / 1000
    per_km = np.where(case.cables["material"] == "PILC", ((age + 5) ** 2 - age**2) / 400, 0.1)
    assert forecast.model == "life_curves" and len(found(forecast, "could not be fitted")) == 1
    assert forecast.cables["expected_failures"].to_numpy() == pytest.approx(km * per_km)
    assert curves_of(forecast).new(10).sum(axis=1) == pytest.approx(km * 0.2)


def test_a_material_without_a_life_curve_is_named(case):
    with pytest.raises(InputError, match="no curve for the material 'XLPE'"):
        quick(case, name="life_curves", life_curves={"PILC": CURVES["pilc"]})


def test_a_handful_of_failures_gives_a_constant_rate_and_says_so(case):
    forecast = replace(case, failures=case.failures[:6]).forecast(name="cox")
    km = case.cables["length_m"] / 1000
    rate = 6 / (km @ (2020 - case.cables["laid"].clip(lower=2000)))
    assert forecast.model == "constant"
    assert forecast.cables["expected_failures"].to_numpy() == pytest.approx(5 * rate * km)
    assert "needs 30 failures" in found(forecast, "could not be fitted")["value"].item()


@pytest.mark.parametrize("failing", ["fit_cox", "fit_with_frailty"])
def test_a_fit_that_does_not_converge_falls_back(case, monkeypatch, failing):
    def fail(*_):
        raise NotConvergedError

    monkeypatch.setattr(cox if failing == "fit_cox" else nhpp_frailty, failing, fail)
    forecast = quick(case, name="cox" if failing == "fit_cox" else None)
    assert forecast.model == ("nhpp_frailty" if failing == "fit_cox" else "constant")
    assert "did not converge" in found(forecast, "could not be fitted")["value"].item()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(24))
def test_any_small_fleet_gets_a_sane_forecast(seed):
    random = np.random.default_rng(seed)
    count = int(random.choice([1, 3, 12, 60, 300]))
    case = simulate(count, seed, random.uniform(0.5, 4), rate=random.choice([0.3, 3, 30]))
    case = with_failures(case, [0], [2019.5])
    start = date(int(random.choice([2000, 2012, 2017, 2019])), int(random.choice([1, 6])), 1)
    name = [None, "cox", "nhpp", "nhpp_extended"][seed % 4]
    assert_sane(
        replace(case, period=Period(start, date(2019, int(random.choice([9, 12])), 30))).forecast(name=name)
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(16))
def test_any_mix_of_levels_removals_and_coarse_links_gets_a_sane_forecast(seed):
    random = np.random.default_rng(seed)
    count = int(random.choice([8, 90, 400]))
    case = with_failures(
        simulate(count, seed, random.uniform(0.5, 4), rate=random.choice([0.5, 8])), [0], [2019.5]
    )
    last = (
        case.failures.groupby("cable")["time"]
        .max()
        .reindex(range(count))
        .fillna(case.cables["laid"].clip(2000))
    )
    is_gone = (random.random(count) < 0.2) & (last < 2019) & (np.arange(count) > 0)
    cables = case.cables.assign(
        removed=pd.Series(moments(last + 0.5)).where(is_gone),
        voltage_kv=random.choice([0.4, 10, np.nan], count, p=[0.8, 0.17, 0.03]),
        network_id=(np.arange(count) // 7).astype(str),
    )
    failures = case.failures.assign(link_confidence=random.uniform(0, 1.5, len(case.failures)).clip(max=1))
    period = Period(date(int(random.choice([2000, 2014])), 4, 1), date(2019, int(random.choice([8, 12])), 20))
    case = replace(case, cables=cables, failures=failures, period=period).by_feeder(
        [0, 0.3, 0.7, 1][seed // 4]
    )
    forecast = case.forecast(name=[None, "cox", "nhpp", "nhpp_extended"][seed % 4], backtest_cutoffs=1)
    assert_sane(forecast)
    assert forecast.cables.notna().all(axis=None) and forecast.tables["age_curves"].notna().all(axis=None)
    lately = failures["time"].between(2015, period.end_year) & ~is_gone[failures["cable"]].to_numpy()
    assert 0.3 * lately.sum() - 3 < forecast.cables["expected_failures"].sum() < 3 * lately.sum() + 6


def test_further_terms_that_do_not_converge_leave_the_plain_fit(case, monkeypatch):
    fit = fitting._Problem.fit

    def only_plain(problem, deviations, start=None):
        if deviations:
            raise NotConvergedError
        return fit(problem, deviations, start)

    monkeypatch.setattr(fitting._Problem, "fit", only_plain)
    forecast = quick(replace(case, failures=case.failures.query("time > 2008")))
    assert_sane(forecast)
    assert forecast.model == "nhpp_frailty"
    assert "follows" not in found(forecast, "drift")["handling"].item()


def test_one_vintage_of_equal_cables_is_forecast(case):
    alike = replace(
        case, cables=case.cables.assign(laid=1960.0, length_m=100.0, material=None, damp=1.0, customers=3)
    )
    for name in (None, "cox"):
        total = alike.forecast(name=name).cables["expected_failures"].sum()
        assert total == pytest.approx((case.failures["time"] >= 2015).sum(), rel=0.35)


def test_useless_gappy_rare_and_separating_covariates_are_reported(case):
    failed = case.cables.index.isin(case.failures["cable"])
    row = np.arange(len(failed))
    columns = {
        "flat": 7.0,
        "empty": np.nan,
        "gappy": np.where(row % 3, row % 7, np.nan),
        "soil": np.where(row < 4, row.astype(str), np.where(row % 2, "sand", None)),
        "spared": np.where(~failed & (row % 5 == 0), "yes", "no"),
    }
    forecast = quick(case.with_columns(*columns, **columns))
    assert_sane(forecast)
    assert set(found(forecast, "cannot be used")["column"]) == {"flat", "empty"}
    assert set(found(forecast, "missing values")["column"]) == {"gappy", "soil"}
    assert found(forecast, "rare classes")["value"].item() == "0, 1, 2, 3"
    assert found(forecast, "separates").set_index("column")["value"]["spared"] == "yes"
    spared = columns["spared"] == "yes"
    assert forecast.cables["expected_failures"][spared].sum() > 0.002 * case.cables["truth"][spared].sum()


def test_a_covariate_made_from_the_failures_draws_a_warning(case):
    score = 10.0 - 3 * case.cables.index.isin(case.failures["cable"])
    assert found(quick(case.with_columns("score", score=score)), "suspiciously")["column"].tolist() == [
        "score"
    ]


def test_a_placeholder_value_and_a_zero_length_spoil_nothing(case):
    cables = case.cables.copy()
    cables.loc[0, "damp"], cables.loc[1, "length_m"] = 9999, 1e-9
    plain, dirty = (quick(c).cables["expected_failures"] for c in (case, replace(case, cables=cables)))
    assert dirty[2:].to_numpy() == pytest.approx(plain[2:].to_numpy(), rel=0.1)
    assert dirty[0] < 50 * plain[0] and dirty[1] < 1e-3


def test_failures_on_the_day_of_laying_before_it_and_at_one_moment_all_count(case):
    young = case.cables.index[case.cables["laid"] == 2010][:2]
    awkward = with_failures(case, [young[0], young[0], young[1], 0], [2010.0, 2010.0, 2005.0, 2019.99999995])
    forecast = quick(awkward)
    assert_sane(forecast)
    assert (forecast.tables["models"]["failures"] == len(awkward.failures)).all()
    assert set(found(forecast, "within a month")["record_id"]) >= set(case.cables["cable_id"][young])


def test_removed_cables_count_until_their_removal_and_get_no_forecast():
    case = simulate(5000)
    removed = np.where((case.cables["laid"] < 1990) & (case.cables.index % 2 == 0), 2010.0, np.nan)
    gone = pd.Series(moments(np.nan_to_num(removed, nan=2000))).where(removed > 0)
    failures = case.failures[~(case.failures["time"] > removed[case.failures["cable"]])]
    forecast = quick(replace(case, cables=case.cables.assign(removed=gone), failures=failures))
    assert len(forecast.cables) == gone.isna().sum()
    assert forecast.cables["expected_failures"].sum() == pytest.approx(
        case.cables["truth"][gone.isna()].sum(), rel=0.08
    )


def test_a_log_that_starts_later_than_claimed_draws_a_warning(case):
    assert len(found(quick(replace(case, failures=case.failures.query("time > 2008"))), "drift")) == 1


@pytest.mark.parametrize("name", ["nhpp_frailty", "nhpp_extended", "cox"])
def test_a_replacement_inherits_the_site_but_not_history_age_or_material(name):
    case = simulate(6000, network_shape=5)
    forecast = quick(case, name=name)
    site = (case.cables["length_m"] / 100) ** 0.9 * np.exp(0.4 * case.cables["damp"])
    ratio = curves_of(forecast).new(50).sum(axis=1) / (0.5 * np.exp(-0.7) * site)
    assert ratio.between(0.6, 1.5).all()
    assert found(forecast, "replacement material is named")["value"].item() == "XLPE"


@pytest.mark.slow
def test_a_replacement_does_not_inherit_a_covariate_of_the_old_vintage(case):
    insulation = np.where(case.cables["material"] == "PILC", "paper", "plastic")
    plain = curves_of(quick(case)).new(30)
    forecast = quick(case.with_columns("insulation", insulation=insulation))
    assert curves_of(forecast).new(30) == pytest.approx(plain, rel=0.1)
    assert found(forecast, "goes with")["value"].item() == "plastic"


@pytest.mark.parametrize("failures", [0, 8])
def test_a_young_material_is_neither_risk_free_nor_doomed(case, failures):
    young = (case.cables["laid"] >= 2012).to_numpy()
    cables = case.cables.assign(material=np.where(young, "new", case.cables["material"]))
    case = replace(case, cables=cables, failures=case.failures[~young[case.failures["cable"]]])
    forecast = quick(with_failures(case, np.flatnonzero(young)[:failures], np.full(failures, 2019.0)))
    curves, pilc = curves_of(forecast), ((cables["material"] == "PILC") & (cables["laid"] == 1970)).to_numpy()
    at_fifty = curves.new(51)[pilc, 50].sum() / curves.old(1)[pilc].sum()
    assert 0.1 < at_fifty < 2  # the power law alone would make eight early failures into some 24
    assert len(found(forecast, "replacement material has few")) == 1


def test_a_falling_rate_is_not_carried_on_and_draws_a_warning():
    forecast = quick(simulate(shape=0.6, rate=1.5))
    assert_sane(forecast)
    assert np.ptp(curves_of(forecast).baselines, axis=1) == pytest.approx(0)
    assert len(found(forecast, "does not rise")) == 1


def test_the_replacement_material_must_be_in_the_register_or_have_a_curve(case):
    with pytest.raises(InputError, match="Did you mean 'XLPE'"):
        quick(case, replacement_material="XPLE")
    named = curves_of(quick(case, replacement_material="epr", life_curves={"EPR": CURVES["default"]}))
    assert named.new(1)[:, 0] == pytest.approx(case.cables["length_m"] / 1000 / 50)
    old_kind, new_kind = (
        curves_of(quick(case, replacement_material=m)).new(40).sum() for m in ("pilc", "xlpe")
    )
    assert old_kind > 1.2 * new_kind
