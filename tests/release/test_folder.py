"""A folder that the release wrote keeps opening."""

import json
import shutil
import sqlite3
from contextlib import closing

import pandas as pd
import pyogrio
import pytest
import shapely

from riskpipe import InputError, open_results
from riskpipe.outputs.comparison.printed import compare_runs
from riskpipe.outputs.storage.format_1 import FORMAT_1_COLUMNS
from riskpipe.outputs.text.explain.explanation import explain_cable
from riskpipe.schema.published import PUBLISHED
from tests.flows.quick import QUICK, replan
from tests.support import only_tables, riskpipe


def test_every_released_table_and_column_is_still_declared():
    for name, columns in FORMAT_1_COLUMNS.items():
        assert set(columns) <= set(PUBLISHED[name].names)


@pytest.mark.slow
def test_every_stored_value_is_read(release):
    results = open_results(release / "results")
    assert results.config.plan.budget_per_year == 18_000
    assert len(results.tables) == len(FORMAT_1_COLUMNS)
    for name, table in results.tables.items():
        file = release / "results" / f"{PUBLISHED[name].file}.gpkg"
        stored = pyogrio.read_dataframe(file, layer=name, read_geometry=False)
        assert list(stored) == FORMAT_1_COLUMNS[name]
        assert set(PUBLISHED[name].names) <= set(table)
        pd.testing.assert_series_equal(table[list(stored)].count(), stored.count())
        numbers = list(stored.select_dtypes("number"))
        assert list(table[numbers].sum()) == pytest.approx(list(stored[numbers].sum()))


def test_a_cable_of_every_status_is_explained(release):
    results = open_results(release / "results")
    for cable in results.tables["cables"].drop_duplicates("plan_status")["cable_id"]:
        text = " ".join(explain_cable(results, cable, True))
        assert cable in text
        assert not {"nan", "<NA>", "None"} & set(text.replace(",", " ").replace(".", " ").split())


@pytest.mark.slow
def test_replan_keeps_the_forecast_and_compare_names_only_what_was_changed(release):
    old = open_results(release / "results")
    replan(release / "results", release / "new", *QUICK)
    new = open_results(release / "new")
    for column in ("expected_failures", "risk"):
        assert list(new.tables["cables"][column]) == pytest.approx(list(old.tables["cables"][column]))
    pd.testing.assert_frame_equal(new.tables["cable_areas"], old.tables["cable_areas"])
    assert 0 < new.tables["plan_years"]["cost"].max() <= 18_000
    causes = compare_runs(old, new)[1].splitlines()[1:]
    changed = {override.partition("=")[0] for override in QUICK} | {"postgis", "the version of riskpipe"}
    assert "  - the version of riskpipe" in causes
    assert [line for line in causes if not line.removeprefix("  - ").startswith(tuple(changed))] == []
    assert "mobilisation_cost" in riskpipe("compare", release / "results", release / "new").stdout

    shutil.rmtree(release / "town")  # the new folder stands alone
    with only_tables():
        assert replan(release / "new", release / "newer").run["plan"]["cost"] == new.run["plan"]["cost"]


def test_areas_that_have_moved_are_asked_for(release):
    shutil.rmtree(release / "town")
    with pytest.raises(InputError, match=r"is not there.*--set plan\.joint_works\.path="):
        replan(release / "results", release / "new", *QUICK)


@pytest.mark.slow
def test_replan_does_not_pass_on_callers(release):
    with closing(sqlite3.connect(release / "results" / "risk.gpkg")) as database, database:
        database.execute(
            "UPDATE findings SET handling = 'Skipped', value = 'Mrs Example' WHERE stage = 'link'"
        )
    old = open_results(release / "results").tables["outages"]
    new = replan(release / "results", release / "new", *QUICK).tables
    assert "Skipped" in set(new["findings"]["handling"])
    assert "Mrs Example" not in (release / "new" / "report.html").read_text(encoding="utf-8")
    moved = new["outages"][old["drawn_at"] == "caller"]
    lines = new["cables"].set_index("cable_id").geometry[moved["cable_id"]]
    assert len(moved)
    assert shapely.distance(moved.geometry.to_numpy(), lines.to_numpy()).max() < 1e-6


def test_a_secret_that_the_release_stored_is_not_repeated(release):
    manifest = release / "results" / "run.json"
    text = manifest.read_text(encoding="utf-8").replace(
        "service=planning", "host=db oauth_client_secret=sesame"
    )
    manifest.write_text(text, encoding="utf-8")
    results = open_results(release / "results")
    assert results.config.postgis.database.startswith("host=db")
    assert "sesame" not in json.dumps(results.run)
