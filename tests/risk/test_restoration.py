"""Restoration times, prices by level, and the check of the impact against the log."""

import numpy as np
import pandas as pd
import pytest

from riskpipe.config.restoration import RestorationSettings
from riskpipe.config.risk import Costs, RiskSettings
from riskpipe.risk import assess_risk
from riskpipe.risk.restoration import interruptions
from riskpipe.schema.base import TEXT
from riskpipe.schema.network import CUSTOMERS_BACK, LOAD_BACK

BACK = np.array([[100, 300, 100], [0, 450, 50], [0, 500, 0], [0, 0, 20]], float)
"""Three cables at 11 kV and one at 0.4 kV: the customers back at each step."""
TIMES = {"remote_minutes": 6, "switching_hours": 1, "repair_hours": 5}


def assess(log=(), restoration=TIMES, loads=None, **costs):
    """`log` has rows of a cable's number, customers, minutes until the last was back, customer minutes."""
    cables = pd.DataFrame(
        {
            "cable_id": pd.array(list("0123"), TEXT),
            "voltage_kv": [11, 11, 11, 0.4],
            "length_m": 100.0,
            "material": pd.array(["PILC", "XLPE", "XLPE", "PILC"], TEXT),
            "cost_class": pd.array([None] * 4, TEXT),
            "network_id": pd.array(["N"] * 4, TEXT),
            "customers": BACK.sum(axis=1),
            "supply_zone": range(4),
            "expected_failures": 0.5,
            **dict(zip([*CUSTOMERS_BACK, *LOAD_BACK], [*BACK.T, *(2 * BACK.T)], strict=True)),
        }
    )
    outages = pd.DataFrame(list(log), columns=["cable_id", "customers", "duration_min", "customer_minutes"])
    tables = {
        "outages": outages.astype({"cable_id": "Int64"})
        .astype({"cable_id": TEXT})
        .assign(counted=True, is_ageing=True),
        "networks": pd.DataFrame({"network_id": ["N"]}),
        "cable_curves": pd.DataFrame(
            {"age_years": [60] * 4, "curve": 0, "level": 0.1, "new_curve": 0, "new_level": 0.01}
        ),
        "age_curves": pd.DataFrame({"curve": 0, "age_years": [0, 1], "failures_per_year": 1.0}),
        **({} if loads is None else {"supply_loads": pd.DataFrame(loads)}),
    }
    settings = RestorationSettings(**restoration)
    return assess_risk(cables, tables, RiskSettings(), Costs(**costs), restoration=settings)


def simulated(count, with_stages=True, share=1.0):
    """A log in which switching takes 1.5 hours on average, and the repair 8 at 11 kV and 3 below."""
    rng = np.random.default_rng(0)
    for cable in rng.integers(0, 4, count):
        minutes = np.array([3, rng.uniform(45, 135), (480 if cable < 3 else 180) * rng.uniform(0.4, 1.6)])
        back = share * BACK[cable]
        yield cable, back.sum(), minutes[back > 0].max(), back @ minutes if with_stages else np.nan


def warned(risk):
    return " ".join(risk.findings.query("severity == 'warning'")["problem"])


def test_each_customer_is_off_until_the_step_that_brings_them_back():
    cables = assess(customer_hour=10, repair=0).cables
    hours = [10 + 300 + 500, 450 + 250, 500, 100]
    assert cables["customer_minutes"].tolist() == pytest.approx(60 * np.array(hours))
    assert cables["energy_not_supplied_kwh"].tolist() == pytest.approx(2 * np.array(hours))
    assert cables["impact"].tolist() == pytest.approx(10 * np.array(hours))


@pytest.mark.parametrize(("remote_minutes", "first"), [(3, 400), (5, 400), (6, 500)])
def test_saifi_leaves_out_those_who_are_back_within_five_minutes(remote_minutes, first):
    cables = assess(restoration={**TIMES, "remote_minutes": remote_minutes}).cables
    cables[CUSTOMERS_BACK], cables["customers"] = BACK, BACK.sum(axis=1)
    assert interruptions(cables).tolist() == [first, 500, 500, 20]
    assert interruptions(cables, with_momentary=True).tolist() == [500, 500, 500, 20]


def test_a_level_has_its_own_times_and_no_step_outlasts_the_repair():
    cables = assess(restoration={**TIMES, "levels": {"10.5 kV": {"repair_hours": 0.5}}}).cables
    assert cables["customer_minutes"].tolist() == pytest.approx([600 + 400 * 30, 15_000, 15_000, 6000])


def test_a_priced_group_pays_for_its_load_step_by_step():
    steps = dict(zip([*CUSTOMERS_BACK, *LOAD_BACK], [0, 1, 1, 0, 100, 10], strict=True))
    loads = [{"supply_zone": 0, "customer_group": "works", "customers": 2, "mean_kw": 110, **steps}]
    groups = {"works": {"per_kw": 1, "per_kwh": 2}}
    impact = assess(loads=loads, customer_groups=groups, customer_hour=10, repair=0).cables["impact"]
    assert impact[0] == pytest.approx(10 * (810 - 1 - 5) + 110 + 2 * (100 + 50))


def test_compensation_goes_to_those_who_wait_long_enough():
    entry = {"kind": "compensation", "per": "customer", "amount": 1, "after_hours": 4}
    assert (assess(consequences=[entry]).cables["risk_compensation"] / 0.5).tolist() == [100, 50, 0, 20]


@pytest.mark.parametrize("with_stages", [True, False])
def test_the_times_of_a_simulated_log_are_recovered(with_stages):
    risk = assess(simulated(2000, with_stages), {"remote_minutes": 3})
    assert risk.cables["repair_hours"].tolist() == pytest.approx([8, 8, 8, 3], rel=0.04)
    assert risk.cables["switching_hours"][0] == pytest.approx(1.5, rel=0.04)
    check = risk.tables["impact_check"]
    assert check["by_stage"].tolist() == [False, with_stages]
    assert check["minutes_modelled"].tolist() == pytest.approx(check["minutes_logged"].tolist(), rel=0.01)
    assert "No time" not in warned(risk)


def test_uneven_repairs_do_not_disturb_the_switching_time():
    log = [(1, 500, repair, 450 * 45 + 50 * repair) for repair in (400, 500, 600)]
    log += [(0, 500, repair, 100 * 3 + 300 * 45 + 100 * repair) for repair in (100, 150, 200)]
    assert assess(log, {"remote_minutes": 3}).cables["switching_hours"][0] == pytest.approx(0.75)


def test_a_log_of_times_to_repair_does_not_pass_for_the_switching_time():
    risk = assess([(cable, 500, 300, np.nan) for cable in [0, 1, 2] * 10], {})
    assert risk.cables.loc[0, ["remote_hours", "switching_hours", "repair_hours"]].tolist() == [0.05, 1, 5]
    for words in ("remote switching", "the log does not show it", "too few outages of one voltage level"):
        assert words in warned(risk)


def test_outages_that_switching_ended_do_not_pass_for_the_repair_time():
    switched = [(2, 500, 45, 500 * 40)] * 10
    risk = assess(switched, {"remote_minutes": 3})
    assert risk.cables.loc[0, ["switching_hours", "repair_hours"]].tolist() == pytest.approx([40 / 60, 2])
    assert "waited for the repair" in warned(risk)
    for count, is_warned in ((1, True), (5, False)):
        risk = assess(switched + [(1, 500, 480, 450 * 40 + 50 * 480)] * count, {"remote_minutes": 3})
        assert risk.cables["repair_hours"][0] == 8
        assert ("waited for the repair" in warned(risk)) == is_warned


def test_calibration_gives_the_logged_totals_level_by_level():
    log = list(simulated(200, share=0.4))
    plain, scaled = (assess(log, {**TIMES, "calibrate": calibrate}) for calibrate in (False, True))
    check = plain.tables["impact_check"]
    assert (check["customers_modelled"] / check["customers_logged"]).tolist() == pytest.approx([2.5, 2.5])
    assert (check["near_share"].tolist(), scaled.tables["impact_check"]["near_share"].tolist()) == (
        [0, 0],
        [1, 1],
    )
    assert scaled.cables["customer_scale"].tolist() == pytest.approx([0.4] * 4)
    cable, *_, minutes = map(np.array, zip(*log, strict=True))
    for rows in (cable < 3, cable == 3):
        assert scaled.cables["customer_minutes"][cable[rows]].sum() == pytest.approx(minutes[rows].sum())


def test_a_few_outages_calibrate_nothing():
    risk = assess(simulated(8, share=0.4), {**TIMES, "calibrate": True})
    assert risk.cables["customer_scale"].isna().all()
    assert "Calibration needs" in warned(risk)


def test_a_log_without_cables_is_set_beside_the_fleets_mean():
    check = assess([(None, 100, 60, np.nan)] * 3).tables["impact_check"].iloc[0]
    assert (check.by_cable, check.customers_logged, check.customers_modelled) == (False, 100, 380)


def test_prices_by_level_come_before_those_by_class():
    assert "priced alike" in warned(assess())
    levels = {"11": {"replacement_per_m": 300, "classes": {"XLPE": {"replacement_per_m": 200}}}}
    risk = assess(levels=levels, classes={"PILC": {"replacement_per_m": 50, "repair": 7}}, repair=1)
    assert risk.cables["replacement_cost"].tolist() == [30_000, 20_000, 20_000, 5000]
    assert risk.cables["repair_cost"].tolist() == [7, 1, 1, 7]
    assert "priced alike" not in warned(risk)
