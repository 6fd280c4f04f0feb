"""The verdict on the modelled customers and customer minutes."""

from dataclasses import replace

import pandas as pd
import pytest

from riskpipe.outputs.reading import open_results
from riskpipe.outputs.text.evidence.impact import impact
from riskpipe.outputs.text.facts import Facts
from riskpipe.schema.risk import IMPACT_CHECK
from tests.flows.quick import BARE, replan
from tests.outputs.comparison.plain_grid import BRIEF
from tests.support import SAMPLE, only_tables, run_directly


@pytest.mark.slow
def test_the_sample_is_sound_and_turns_weak_without_its_open_points(demo_folder, tmp_path):
    assert open_results(demo_folder).run["evidence"]["impact"] == "sound"
    closed = 'inputs.cables.columns.normally_open=""'
    results = run_directly(SAMPLE / "riskpipe.toml", tmp_path / "closed", closed, *BARE)
    assert results.run["evidence"]["impact"] == "weak"
    text = impact(Facts(results)).text
    assert "(logged: 34)" in text and "open points are missing" in text and "restoration.calibrate" in text
    assert "Customers of each outage" in (tmp_path / "closed/report.html").read_text(encoding="utf-8")

    # Calibration brings the interruptions down to the log's, but cannot say which cables have the most.
    with only_tables():
        scaled = replan(tmp_path / "closed", tmp_path / "scaled", "restoration.calibrate=true")
    right = open_results(demo_folder).tables["scenario_years"].iloc[0]
    before, after = (run.tables["scenario_years"].iloc[0] for run in (results, scaled))
    assert before.saifi > 2 * right.saifi
    assert (after.saifi, after.saidi_min) == pytest.approx((right.saifi, right.saidi_min), rel=0.15)
    assert "ranked wrongly" in impact(Facts(scaled)).text


@pytest.fixture(scope="module")
def town(small_town):
    return open_results(small_town / "results")


def verdict(results, **changes):
    figures = {f"{name}_{part}": 100 for name in ("customers", "minutes") for part in ("logged", "modelled")}
    margins = {"customers_margin": 0.1, "minutes_margin": 0.1, "near_share": 0.9, "outages": 50}
    row = pd.DataFrame([{**figures, **margins, "by_cable": True, **changes}], columns=IMPACT_CHECK.names)
    tables = {**results.tables, "impact_check": IMPACT_CHECK.conform(row.astype(float))}
    return impact(Facts(replace(results, tables=tables)))


@pytest.mark.slow
def test_a_log_without_customers_is_not_called_sound(small_town, tmp_path, tables_only):
    blind = 'inputs.outages.columns.customers=""'
    results = run_directly(small_town / "riskpipe.toml", tmp_path, blind, *BRIEF)
    assert results.run["evidence"]["impact"] == "weak"
    assert impact(Facts(open_results(tmp_path))).weakness == "the impact is unchecked"


@pytest.mark.slow
@pytest.mark.parametrize(("minutes", "weakness"), [(3, ""), (4, "the impact at 11 kV is unchecked")])
def test_a_level_of_which_the_log_says_nothing_is_named(town, minutes, weakness):
    cables = town.tables["cables"][:2].assign(
        voltage_kv=[0.4, 11], expected_failures=1.0, customer_minutes=[10, minutes]
    )
    tables = {"cables": cables, "impact_check": town.tables["impact_check"].assign(voltage_kv=0.4)}
    tables["impact_check"] = tables["impact_check"].assign(calibrated=True, near_share=1.0)
    check = impact(Facts(replace(town, tables={**town.tables, **tables})))
    assert check.weakness == weakness and "No outage checks the cables at 11 kV" in check.text


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "weakness", "cause"),
    [
        ({"customers_modelled": 124}, "", ""),
        ({"customers_modelled": 126}, "overstates the customers", "fuses or breakers are missing"),
        ({"customers_modelled": 79}, "understates the customers", "stands for many"),
        ({"customers_modelled": 0}, "understates the customers", ""),
        ({"minutes_modelled": 140}, "overstates the customer minutes", "[restoration]"),
        ({"minutes_modelled": 140, "minutes_margin": 0.5}, "", ""),
        ({"minutes_modelled": 160, "minutes_margin": 0.5}, "overstates", "Chance could"),
        ({"near_share": 0.6}, "single cables", "ranked wrongly"),
        ({"customers_modelled": 300, "calibrated": True}, "", "scaled to the log"),
    ],
)
def test_the_thresholds(town, changes, weakness, cause):
    check = verdict(town, **changes)
    assert weakness in check.weakness and bool(weakness) == bool(check.weakness)
    assert cause in check.text
