"""In a world that breaks the model, the forecast is near the truth or the verdict is weak."""

from dataclasses import replace

import numpy as np
import pytest

from riskpipe.forecast.prediction.draws import draw_shared
from tests.forecast.simulated import curves_of, found
from tests.forecast.worlds import WORLDS, bursts, is_near, score, world


@pytest.mark.slow
@pytest.mark.parametrize("name", WORLDS)
def test_near_the_truth_or_called_weak(name):
    scores = score(WORLDS[name](3000, 0), backtest_cutoffs=1)
    assert is_near(scores) or scores["weak"]
    if name == "as the model assumes":
        assert is_near(scores) and not scores["weak"]
    if name == "last failures only":
        assert "failures" in scores["weak"]
    else:
        assert scores["coverage"] > 0.85
    if name == "vintage without ageing":
        assert "long_run" in scores["weak"]
    else:
        assert scores["5 years"] == pytest.approx(1, abs=0.25)


def shapes_of(forecast):
    rows = forecast.tables["model_coefficients"].query("model == 'nhpp_frailty'").set_index("term")
    return rows["estimate"][rows.index.str.startswith("shape")].to_dict()


def test_each_material_gets_its_own_long_run():
    made = world(5000, 0, shapes=(1, 3.5), xlpe=0.7)
    forecast, is_paper = made.case.forecast(backtest_cutoffs=0), made.case.cables["material"] == "PILC"
    shapes, long_run = shapes_of(forecast), curves_of(forecast).old(20)
    assert [shapes["shape: PILC"], shapes["shape: XLPE"]] == pytest.approx([1, 3.5], abs=0.4)
    for rows in (is_paper, ~is_paper):
        assert long_run[rows].sum() == pytest.approx(made.future[rows].sum(), rel=0.15)
    assert "XLPE: shape 3" in found(forecast, "age in different ways")["value"].item()


def test_each_voltage_level_gets_its_own_shape_and_replacement():
    low, high = world(2500, 0, shapes=(1.2, 1.2)), world(2500, 0, shapes=(3.2, 3.2))
    is_high = np.arange(2500) % 2 == 1
    failures = [each.case.failures for each in (low, high)]
    failures = [
        rows[is_high[rows["cable"]] == wanted] for rows, wanted in zip(failures, (False, True), strict=True)
    ]
    cables = low.case.cables.assign(voltage_kv=np.where(is_high, 11, 0.4))
    case = replace(low.case, cables=cables, failures=failures[0].merge(failures[1], how="outer"))
    forecast = case.forecast(backtest_cutoffs=0, replacement_material_by_level={"400 V": "pilc"})
    shapes, curves = shapes_of(forecast), curves_of(forecast)
    assert [shapes["shape: PILC, 0.4 kV"], shapes["shape: PILC, 11 kV"]] == pytest.approx([1.2, 3.2], abs=0.5)
    material = forecast.tables["age_curves"].groupby("curve")["material"].first()
    assert material[curves.new_curve].tolist() == np.where(is_high, "XLPE", "PILC").tolist()
    assert curves.old(20)[is_high].sum() == pytest.approx(high.future[is_high].sum(), rel=0.2)


def test_a_bad_vintage_is_found_and_not_passed_on_to_its_replacement():
    made = world(5000, 0)
    cables, failures = made.case.cables, made.case.failures
    is_bad = cables["laid"].between(1952, 1968).to_numpy()
    kept = is_bad[failures["cable"]] | (np.random.default_rng(0).random(len(failures)) < 0.3)
    forecast = replace(made.case, failures=failures[kept]).forecast(backtest_cutoffs=0)
    expected, truth = forecast.cables["expected_failures"], cables["truth"] * np.where(is_bad, 1, 0.3)
    for rows in (is_bad, ~is_bad):
        assert expected[rows].sum() == pytest.approx(truth[rows].sum(), rel=0.2)
    new = curves_of(forecast).new_level / ((cables["length_m"] / 100) ** 0.9 * np.exp(0.4 * cables["damp"]))
    assert new[is_bad].mean() == pytest.approx(new[~is_bad].mean(), rel=0.05)


@pytest.mark.parametrize("name", ["nhpp", "constant", "cox"])
@pytest.mark.usefixtures("competitors_only")
def test_the_limits_of_a_model_without_frailty_still_hold_it(name):
    made = bursts(2000, 0)
    cables, truth = made.case.forecast(name=name, backtest_cutoffs=0).cables, made.future[:, :5].sum(axis=1)
    assert (
        np.mean((cables["expected_failures_low"] <= truth) & (truth <= cables["expected_failures_high"]))
        > 0.93
    )


@pytest.mark.usefixtures("competitors_only")
def test_a_backtest_that_missed_widens_the_limits():
    case = world(3000, 0).case
    sudden = replace(
        case, failures=case.failures[(case.failures["time"] < 2015) | (case.failures.index % 2 == 0)]
    )
    without, tested = (
        sudden.forecast(backtest_cutoffs=n).tables["cable_curves"]["shared_sd"][0] for n in (0, 1)
    )
    assert without < 0.35 and tested == pytest.approx(np.log(2), abs=0.15)


@pytest.mark.slow
@pytest.mark.usefixtures("competitors_only")
def test_the_drawn_age_curves_cover_the_true_growth():
    """Of the fleet's failures in 2039 over those in 2020, in which the level cancels."""
    errors = []
    for seed in range(12):
        made = world(800, seed)
        forecast = made.case.forecast(backtest_cutoffs=0, name="nhpp_frailty")
        curves, draws = curves_of(forecast), draw_shared(forecast.tables, 200, seed)
        first, last = (
            draws.totals(curves.curve, curves.age[:, None] + np.arange(20), curves.old(20) * only)
            for only in np.eye(20)[[0, -1]]
        )
        growth = np.log(last / first)
        errors.append(
            (growth.mean() - np.log(made.future[:, -1].sum() / made.future[:, 0].sum())) / growth.std()
        )
    assert 0.3 < np.sqrt(np.mean(np.square(errors))) < 1.5


def test_without_further_ageing_each_cable_keeps_its_rate():
    curves = curves_of(world(800, 0).case.forecast(backtest_cutoffs=0))
    steady = curves.without_further_ageing()
    assert steady.old(30) == pytest.approx(np.repeat(curves.old(1), 30, axis=1))
    assert steady.new(20).sum(axis=1) == pytest.approx(curves.new(20).sum(axis=1))
    assert not np.ptp(steady.new(40), axis=1).any()


def test_a_run_of_hard_years_that_fools_the_forecast_is_called_weak():
    scores = score(WORLDS["hard and mild years"](5000, 2))
    assert is_near(scores) or "totals" in scores["weak"]
