import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskpipe.config.risk import Costs, RiskSettings
from riskpipe.forecast.curves import FailureCurves
from riskpipe.risk import assess_risk, health
from riskpipe.risk.benefit import avoided_failures
from riskpipe.schema.base import TEXT

PRICES = {"replacement_per_m": 100, "repair": 3000, "customer_hour": 10}


def assess(durations=(60, 180), loads=None, settings=None, **costs):
    """Two cables with flat curves: 0.1 and 0.02 failures a year, against 0.01 when new."""
    cables = pd.DataFrame(
        {
            "length_m": [200.0, 50.0],
            "material": pd.array(["PILC", "XLPE"], dtype=TEXT),
            "cost_class": pd.array([None, None], dtype=TEXT),
            "network_id": pd.array(["north", "north"], dtype=TEXT),
            "customers": [30, np.nan],
            "supply_zone": [0, -1],
            "expected_failures": [0.5, 0.1],
        }
    )
    tables = {
        "outages": pd.DataFrame(
            {
                "duration_min": [*durations, 9999, 9999],
                "counted": [True] * len(durations) + [False, True],
                "is_ageing": [True] * len(durations) + [True, False],
            }
        ),
        "networks": pd.DataFrame({"network_id": ["north", "south"]}),
        "cable_curves": pd.DataFrame(
            {"age_years": [60, 5], "curve": 0, "level": [0.1, 0.02], "new_curve": 0, "new_level": 0.01}
        ),
        "age_curves": pd.DataFrame({"curve": 0, "age_years": [0, 1], "failures_per_year": 1.0}),
        **({} if loads is None else {"supply_loads": pd.DataFrame(loads)}),
    }
    return assess_risk(cables, tables, RiskSettings(**settings or {}), Costs(**costs))


def warnings(risk):
    return risk.findings.loc[risk.findings["severity"] == "warning", "problem"].tolist()


def test_risk_worked_by_hand():
    risk = assess(**PRICES, fault_location_per_km=500, installation_per_m=20, replacement_fixed=1000)
    cables = risk.cables
    assert cables["impact"].tolist() == [3000 + 100 + 30 * 2 * 10, 3000 + 25]
    assert cables["customer_minutes"].tolist() == [30 * 120, 0]
    assert cables["risk"].tolist() == pytest.approx([1850, 302.5])
    assert cables["replacement_cost"].tolist() == [25_000, 7000]
    assert cables["risk_per_cost"][0] == pytest.approx(0.074)
    annuity_due = 14.133939  # 20 years at 4%
    assert cables["benefit"][0] == pytest.approx(0.09 * annuity_due * 3700)
    assert risk.tables["networks"]["risk"].tolist() == pytest.approx([2152.5, 0])
    assert len(risk.tables["risk_matrix"]) == 20
    assert risk.tables["risk_matrix"][["cables", "risk"]].sum().tolist() == pytest.approx([2, 2152.5])
    assert warnings(risk) == []


def test_classes_match_in_any_case_and_an_unused_one_is_reported():
    risk = assess(**PRICES, classes={" pilc": {"repair": 5000}, "XPLE": {"repair": 1}})
    assert risk.cables["repair_cost"].tolist() == [5000, 3000]
    assert risk.cables["replacement_cost"].tolist() == [20_000, 5000]
    assert risk.findings["handling"].str.contains("Did you mean 'XLPE'").any()


def test_priced_groups_pay_by_load_and_the_rest_by_the_hour():
    loads = {
        "supply_zone": 0,
        "customer_group": ["Shop", "home", "farm"],
        "customers": [4, 25, 1],
        "mean_kw": [20, 10, np.nan],
    }
    groups = {"shop": {"per_kw": 3, "per_kwh": 8}, "farm": {"per_kw": 100}}
    risk = assess(**PRICES, loads=loads, customer_groups=groups)
    assert risk.cables["impact"].tolist() == [3000 + (3 + 8 * 2) * 20 + 26 * 2 * 10, 3000]
    assert risk.findings.dropna(subset="value")[["value", "severity"]].to_numpy().tolist() == [
        ["home", "note"],
        ["farm", "warning"],
    ]


def test_what_is_assumed_is_said():
    assert warnings(assess(durations=[np.nan])) == ["Not all prices are set", "The log gives no durations"]
    assert "very long" in warnings(assess(durations=[60, 60, 500_000], **PRICES))[0]
    assert assess(settings={"outage_hours": 5}).cables["customer_minutes"][0] == 30 * 300


@given(st.integers(0, 10_000))
def test_benefit_equals_the_sum_written_out(seed):
    rng = np.random.default_rng(seed)
    baselines = rng.random((3, 12))
    age, curve, new_curve = rng.integers(0, 16, 4), rng.integers(0, 3, 4), rng.integers(0, 3, 4)
    curves = FailureCurves(baselines, age, curve, rng.random(4), new_curve, rng.random(4))
    end, rate = int(rng.integers(3, 15)), float(rng.random() / 10)
    avoided = avoided_failures(curves, 3, RiskSettings(benefit_years=end, discount_rate=rate))
    for i, y in np.ndindex(4, 3):
        old = [curves.level[i] * baselines[curve[i], min(age[i] + t, 11)] for t in range(y, end)]
        new = [curves.new_level[i] * baselines[new_curve[i], min(t - y, 11)] for t in range(y, end)]
        assert avoided[i, y] == pytest.approx(np.sum(np.subtract(old, new) / (1 + rate) ** np.arange(y, end)))


def test_a_cable_as_good_as_new_has_no_benefit_at_all():
    level, zeros = np.random.default_rng(0).random(50), np.zeros(50, int)
    curves = FailureCurves(np.full((1, 99), 0.1), np.arange(50), zeros, level, zeros, level / 3 * 3)
    assert not avoided_failures(curves, 5, RiskSettings()).any()


def test_health_curve_has_the_published_values():
    rates = health.failures_per_km_year([1, 4, 6, 9], 0.000658)
    assert rates == pytest.approx([0.018753, 0.018753, 0.049368, 0.141264], abs=1e-6)
    assert health.age_health_index(np.array([0, 40, 80, 120]), 80) == pytest.approx([0.5, 1.658312, 5.5, 5.5])


def test_health_index_inverts_the_curve_and_uses_age_where_it_is_flat():
    rates = np.array([0.049368, 0.141264, 9, 0.01, 0.01])
    index = health.health_index(rates, np.array([1, 1, 1, 2, 5.5]), 0.000658)
    assert index == pytest.approx([6, 9, 10, 2, 4], abs=1e-4)


def test_a_band_includes_its_lower_edge():
    assert list(health.health_band(np.array([2.99, 3, 5.5, 6.5, 8]))) == ["HI1", "HI2", "HI3", "HI4", "HI5"]
    assert list(health.criticality_band(np.array([74, 75, 125, 200]), 100)) == ["C1", "C2", "C3", "C4"]


def test_the_scales_of_the_bands_can_be_fixed():
    lives = {"expected_life_years": 10, "expected_life_by_material": {"pilc": 120}}
    cables = assess(settings={**lives, "health_k": 0.5 / 75.0274, "reference_impact": 1700}, **PRICES).cables
    assert cables["age_health_index"].tolist() == pytest.approx([0.5 * 11**0.5] * 2)
    assert cables["health_index"][0] == pytest.approx(6, abs=0.01)  # 0.5 failures per km-year
    assert list(cables["criticality_band"]) == ["C4", "C3"]
