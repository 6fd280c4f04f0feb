"""A rerun, or a replan, gives what a fresh run gives."""

import json
import shutil
import sqlite3
from contextlib import closing

import pandas as pd
import pyogrio
import pytest

from riskpipe.outputs.reading import open_results
from tests.flows.quick import BARE, LOOSE, options
from tests.support import SAMPLE, assert_same_tables, riskpipe, run_directly

TO_LINKS = {"read", "layers", "network", "link"}
TO_FORECAST = TO_LINKS | {"features", "forecast"}
CABLE_STAGES = TO_FORECAST | {"risk", "maintain", "select"}


@pytest.mark.parametrize(
    ("change", "reused"),
    [
        ("outputs.title=Again", CABLE_STAGES),
        ("plan.budget_per_year=10_000", TO_FORECAST | {"risk", "maintain"}),
        ("costs.repair=9000", TO_FORECAST),
        ("risk.horizon_years=3", TO_LINKS | {"features"}),
        ("covariate_layers.2.within_m=9", {"read", "network", "link"}),
        ("linking.repair_piece_max_m=2", {"read", "layers"}),
        ("observation.end=2023-12-31", {"layers"}),
    ],
)
@pytest.mark.usefixtures("tables_only")
def test_a_changed_setting_reruns_what_rests_on_it_and_no_more(
    town_config, earlier, tmp_path, change, reused
):
    assert CABLE_STAGES & set(run_directly(town_config, earlier, *BARE, change).run["reused"]) == reused
    run_directly(town_config, tmp_path / "fresh", *BARE, change, "execution.reuse=false")
    assert_same_tables(earlier, tmp_path / "fresh")


@pytest.mark.slow
@pytest.mark.usefixtures("tables_only")
def test_a_changed_log_is_read_again(town_config, tmp_path):
    town = shutil.copytree(town_config.parent, tmp_path / "town")
    first = run_directly(town / "riskpipe.toml", tmp_path / "out", *BARE)
    lines = (town / "outages.csv").read_text(encoding="utf-8").splitlines(keepends=True)
    (town / "outages.csv").write_text("".join(lines[:1] + lines[1::2]), encoding="utf-8")
    second = run_directly(town / "riskpipe.toml", tmp_path / "out", *BARE)
    assert CABLE_STAGES & set(second.run["reused"]) == {"layers"}
    assert second.run["inputs"]["inputs.outages"] != first.run["inputs"]["inputs.outages"]
    ratio = (
        second.tables["cables"]["expected_failures"].sum() / first.tables["cables"]["expected_failures"].sum()
    )
    assert 0.35 < ratio < 0.65


@pytest.mark.usefixtures("tables_only")
def test_row_order_changes_nothing(demo_folder, tmp_path):
    town = shutil.copytree(SAMPLE, tmp_path / "town")
    for file in town.glob("*.csv"):
        rows = pd.read_csv(file, dtype=str, keep_default_na=False)
        rows.sample(frac=1, random_state=1).to_csv(file, index=False)
    for file in town.glob("*.gpkg"):
        for layer, _ in pyogrio.list_layers(file):
            rows = pyogrio.read_dataframe(file, layer=layer).sample(frac=1, random_state=1)
            pyogrio.write_dataframe(rows, file, layer=layer)
    run_directly(town / "riskpipe.toml", tmp_path / "out")
    assert_same_tables(tmp_path / "out", demo_folder, but=["findings", "plan_inputs"])
    shuffled, original = (
        open_results(each).tables["plan_inputs"] for each in (tmp_path / "out", demo_folder)
    )
    assert set(zip(shuffled["year"], shuffled["wkt"], strict=True)) == set(
        zip(original["year"], original["wkt"], strict=True)
    )


@pytest.mark.usefixtures("tables_only")
def test_replan_needs_only_the_published_files(town_config, town_folder, tmp_path):
    (tmp_path / "old").mkdir()
    for name in ("risk.gpkg", "plan.gpkg", "run.json"):
        shutil.copy(town_folder / name, tmp_path / "old")
    changes = ["plan.budget_per_year=20_000", "costs.customer_hour=40", "plan.years=4"]
    riskpipe("replan", tmp_path / "old", "--out", tmp_path / "new", *options(changes))

    fresh = run_directly(town_config, tmp_path / "fresh", *LOOSE, *changes)
    assert_same_tables(tmp_path / "new", tmp_path / "fresh", but=["findings"])
    again = open_results(tmp_path / "new")
    assert sorted(again.tables["findings"]["problem"]) == sorted(fresh.tables["findings"]["problem"])
    assert again.run["inputs"] == fresh.run["inputs"]
    assert again.run["plan"] == json.loads(json.dumps(fresh.run["plan"]))
    assert "forecast" not in again.run["timings"]


@pytest.mark.parametrize(
    "change", ["risk.horizon_years=7", "model.covariates=[]", "observation.end=2020-12-31"]
)
def test_replan_refuses_what_would_need_a_new_forecast(bare_folder, tmp_path, change):
    done = riskpipe("replan", bare_folder, "--out", tmp_path / "new", "--set", change, status=2)
    assert "riskpipe run" in done.stderr
    assert not (tmp_path / "new").exists()


def test_replan_refuses_a_cables_layer_that_was_edited(earlier, tmp_path):
    with closing(sqlite3.connect(earlier / "risk.gpkg")) as database, database:
        database.execute("DELETE FROM cables WHERE fid = 7")
    assert "was edited" in riskpipe("replan", earlier, "--out", tmp_path / "new", status=2).stderr


def test_no_stage_changes_what_an_earlier_one_handed_on(two_levels_folder):
    digests = json.loads(two_levels_folder.with_suffix(".json").read_text(encoding="utf-8"))
    assert set(digests) > CABLE_STAGES
    assert [name for name, (handed_on, at_the_end) in digests.items() if at_the_end != handed_on] == []
