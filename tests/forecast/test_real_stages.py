"""From files to a forecast: accuracy, and that nothing after the observation period leaks in."""

import shutil

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from shapely.ops import substring

from riskpipe.config.loading import load_config
from riskpipe.sample import write_town
from tests.calgary import calgary_config
from tests.forecast.real_stages import capture, prepare, score_town
from tests.kitchener import kitchener_config
from tests.support import shared

END = 2020


@pytest.mark.slow
def test_kitchener_s_later_breaks_are_found_and_counted():
    shared("data/kitchener")
    past = prepare(kitchener_config(2011))
    cables, expected = past.cables, past.forecast().cables["expected_failures"]
    later = prepare(kitchener_config()).failures(cables["cable_id"], 2012, 2016)
    assert capture(expected, cables["length_m"], later) >= 0.47
    assert 0.85 <= expected.sum() / later.sum() <= 1.15


@pytest.mark.slow
def test_calgary_s_falling_level_is_followed():
    shared("data/calgary")
    past = prepare(calgary_config(2004))
    cables, expected = past.cables, past.forecast(backtest_cutoffs=0).cables["expected_failures"]
    later = prepare(calgary_config()).failures(cables["cable_id"], 2005, 2009)
    assert capture(expected, cables["length_m"], later) >= 0.53
    assert 0.85 <= expected.sum() / later.sum() <= 1.2


@pytest.mark.slow
def test_a_town_s_truth_is_recovered(tmp_path):
    scores, coefficients, _ = score_town(tmp_path, seed=1, cables=12_000)
    assert scores["total"] == pytest.approx(1, abs=0.1)
    assert scores["capture"] >= 0.95
    assert scores["cable_coverage"] == pytest.approx(0.95, abs=0.03)
    assert len(coefficients) == 8
    assert ((coefficients["estimate"] - coefficients["truth"]).abs() < 3 * coefficients["std_error"]).all()


def forecast_to_the_end(folder):
    return prepare(load_config(folder / "riskpipe.toml", [f"observation.end={END}-12-31"])).forecast()


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    folder = tmp_path_factory.mktemp("town")
    write_town(folder, cables=2000, seed=3)
    return folder, forecast_to_the_end(folder)


def edit_outages(folder, change):
    outages = pd.read_csv(folder / "outages.csv", dtype=str)
    later = pd.to_datetime(outages["started"]).dt.year > END
    assert later.sum() > 20
    change(outages, later).to_csv(folder / "outages.csv", index=False)


def delete_later_outages(folder):
    edit_outages(folder, lambda outages, later: outages[~later])


def move_and_repeat_later_outages(folder):
    def change(outages, later):
        moved = outages[~later].assign(started=f"{END + 1}-01-01 00:00:00", cause="ageing")
        moved["outage_id"] += "b"
        return pd.concat([moved, outages[~later]])

    edit_outages(folder, change)


def repair_cables_later(folder):
    """Cut whole cables in two around a new piece, and lay pieces on top of others."""
    path = folder / "network.gpkg"
    register = gpd.read_file(path, layer="cables")
    whole = register[(register.length > 40) & register["removed"].isna() & (register["installed"] < 1980)]
    cut, stacked = whole.iloc[0::8], whole.iloc[4::8]

    def part(rows, start, stop, suffix, **columns):
        lines = [substring(line, start, stop or line.length) for line in rows.geometry]
        return rows.assign(segment_id=rows["segment_id"] + suffix, geometry=lines, **columns)

    parts = [part(cut, 0, 20, ""), part(cut, 20, 22, "p", installed=END + 1), part(cut, 22, None, "z")]
    parts.append(part(stacked, 10, 12, "p", installed=END + 2))
    pd.concat([register.drop(cut.index), *parts]).to_file(path, layer="cables")


@pytest.mark.slow
@pytest.mark.parametrize("change", [delete_later_outages, move_and_repeat_later_outages, repair_cables_later])
def test_what_happens_after_the_end_changes_no_forecast(town, tmp_path, change):
    folder, before = town
    shutil.copytree(folder, tmp_path / "changed")
    change(tmp_path / "changed")
    after = forecast_to_the_end(tmp_path / "changed")
    assert "cox_baseline" in before.tables and "backtest_scores" in before.tables
    pd.testing.assert_frame_equal(after.cables, before.cables)
    for name, table in before.tables.items():
        pd.testing.assert_frame_equal(after.tables[name], table, obj=name)


@pytest.mark.slow
def test_an_outage_before_the_end_does_change_it(town, tmp_path):
    folder, before = town
    shutil.copytree(folder, tmp_path / "changed")
    edit_outages(
        tmp_path / "changed", lambda outages, _: outages[~outages["started"].str.startswith(str(END))]
    )
    after = forecast_to_the_end(tmp_path / "changed")
    assert not np.allclose(after.cables["expected_failures"], before.cables["expected_failures"])
