"""A folder stands alone, and is only data. The one server that these tests name is their own."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest
import shapely

from riskpipe import InputError, open_results
from riskpipe.config.inputs import Source
from riskpipe.flows.console import console
from riskpipe.flows.replanning import replan_config
from riskpipe.outputs.storage.recorded_files import why_not_to_open
from riskpipe.sample import write_town
from tests.flows.quick import QUICK, replan
from tests.flows.servers import listener
from tests.support import run_directly

pytestmark = pytest.mark.slow
VRT = """<OGRVRTDataSource><OGRVRTLayer name="cables">
<SrcDataSource>http://127.0.0.1:{port}/a.geojson</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"""


def plan_with_areas(folder):
    """A run in a folder with a `!` in its name, whose inputs are then deleted."""
    town = folder / "in!puts"
    bounds = write_town(town, cables=300, plain=True).segments.total_bounds
    west = shapely.box(*bounds[:2], bounds[[0, 2]].mean() + 1 / 3, bounds[3])
    east = shapely.box(*bounds).difference(west)
    works = gpd.GeoDataFrame(
        {"year": [2027, None], "name": ["gas", "no year"]}, geometry=[west, east], crs=28992
    )
    works.to_file(folder / "works.gpkg")
    (town / "closed.csv").write_text(f'last_year,wkt\n2026,"{east.wkt}"\n')
    scenario = "scenarios=[{name='closed', closed_areas={path='closed.csv', crs='EPSG:28992'}}]"
    overrides = [*QUICK, scenario, "plan.joint_works.path=../works.gpkg", "outputs.geodatabase=true"]
    run_directly(town / "riskpipe.toml", folder / "at last!", *overrides)
    shutil.rmtree(town)
    (folder / "works.gpkg").rename(folder / "moved.gpkg")


@pytest.fixture
def received(made_once, tmp_path):
    source = made_once("with areas", plan_with_areas)
    shutil.copy(source / "moved.gpkg", tmp_path)
    return shutil.copytree(source / "at last!", tmp_path / "received!")


@pytest.fixture
def server():
    with listener() as (port, calls):
        yield port
    assert calls == []


def edit_run(folder, change):
    run = json.loads((folder / "run.json").read_text(encoding="utf-8"))
    change(run)
    (folder / "run.json").write_text(json.dumps(run), encoding="utf-8")


def without_stored_areas(folder, joint_works):
    def change(run):
        del run["columns"]["plan_inputs"]
        run["settings_given"] |= {"scenarios": [], "plan": {"joint_works": joint_works}}

    edit_run(folder, change)


@pytest.mark.usefixtures("tables_only")
def test_replan_needs_no_input_and_gives_the_same_plan(received, tmp_path):
    old = open_results(received)
    replan(received, tmp_path / "new", "outputs.geodatabase=false")
    new = open_results(tmp_path / "new")
    assert len(old.tables["cable_areas"])
    assert "An area lacks a value that it needs" in set(old.tables["findings"]["problem"])
    for name in ("cable_areas", "plan_inputs", "scenario_replacements", "scenarios", "findings"):
        pd.testing.assert_frame_equal(new.tables[name], old.tables[name], obj=name)
    assert new.run["inputs"] == old.run["inputs"]


@pytest.mark.usefixtures("tables_only")
def test_an_area_that_the_user_names_is_read_and_the_others_are_kept(received, tmp_path):
    gpd.read_file(tmp_path / "moved.gpkg").assign(year=2029).to_file(tmp_path / "later.gpkg")
    changes = [f"plan.joint_works.path={tmp_path / 'later.gpkg'}", "scenarios.1.name=renamed"]
    new = replan(received, tmp_path / "new", *changes, "outputs.geodatabase=false")
    assert set(new.tables["cable_areas"]["year"]) == {2029}
    assert set(new.tables["plan_inputs"]["setting"]) == {"plan.joint_works", "scenarios.renamed.closed_areas"}
    assert list(new.run["inputs"]["plan.joint_works"]) == [str(tmp_path / "later.gpkg")]


@pytest.mark.usefixtures("tables_only")
def test_areas_in_parts_are_read_and_kept(received, tmp_path):
    gas = gpd.read_file(tmp_path / "moved.gpkg")
    (tmp_path / "water.csv").write_text(f'JAAR,wkt\n2028,"{gas.geometry[1].wkt}"\n')
    water = f"{{path='{tmp_path / 'water.csv'}', crs=28992, columns={{year='JAAR'}}}}"
    parts = f"plan.joint_works=[{{path='{tmp_path / 'moved.gpkg'}'}}, {water}]"
    first = replan(received, tmp_path / "first", parts, "outputs.geodatabase=false", "scenarios=[]")
    assert list(first.run["inputs"]["plan.joint_works.2"]) == [str(tmp_path / "water.csv")]
    (tmp_path / "water.csv").unlink()
    for results in (first, replan(tmp_path / "first", tmp_path / "second")):
        assert set(results.tables["cable_areas"]["year"]) == {2027, 2028}
    with pytest.raises(InputError, match=r"is not there.*--set plan\.joint_works\.2\.path="):
        replan(tmp_path / "first", tmp_path / "third", f"plan.joint_works.1.path={tmp_path / 'moved.gpkg'}")


def test_replan_uses_no_server_and_opens_no_file_that_the_folder_names(
    received, tmp_path, server, monkeypatch
):
    database, private = f"host=127.0.0.1 port={server}", tmp_path / "private.csv"
    private.write_text("mine")

    def change(run):
        given = run["settings_given"]
        given["execution"] = {"dask_scheduler": f"tcp://127.0.0.1:{server}"}
        given["postgis"] = {"database": database}
        given["plan"]["joint_works"] = {"database": database, "table": "works"}
        given["inputs"]["outages"]["path"] = str(private)
        given["outputs"]["geodatabase"], run["inputs"] = False, {}

    edit_run(received, change)
    stat, touched = Path.stat, []
    monkeypatch.setattr(Path, "stat", lambda path, **more: touched.append(path) or stat(path, **more))
    assert replan_config(open_results(received), received, []).execution.dask_scheduler is None
    assert len(replan(received, tmp_path / "new").tables["cable_areas"])
    assert touched
    assert private not in touched


@pytest.mark.parametrize(
    ("override", "asked_for"),
    [("plan.draws=0", "database"), ("plan.joint_works.path=none", "database"), ("{database}", "query")],
)
def test_with_no_stored_copy_the_user_must_name_a_database(received, tmp_path, server, override, asked_for):
    database = f"host=127.0.0.1 port={server}"
    without_stored_areas(received, {"database": database, "query": "SELECT 1"})
    with pytest.raises(InputError, match=rf"--set plan\.joint_works\.{asked_for}="):
        replan(received, tmp_path / "new", override.format(database=f"plan.joint_works.database={database}"))


@pytest.mark.parametrize("name", ["works.gpkg", "works.geojson", "works.shp", "linked.geojson"])
def test_with_no_stored_copy_a_file_must_be_what_it_claims(received, tmp_path, server, name):
    crs = {"type": "link", "properties": {"href": f"http://127.0.0.1:{server}/crs"}}
    linked = json.dumps({"type": "FeatureCollection", "crs": crs, "features": []})
    (received / name).write_text(linked if name == "linked.geojson" else VRT.format(port=server))
    without_stored_areas(received, {"path": str(received / name)})
    with pytest.raises(InputError, match="format that its name gives"):
        replan(received, tmp_path / "new")


@pytest.mark.parametrize("name", ["a.gpkg", "a.geojson", "a.shp", "a.shp.zip", "a.fgb"])
def test_a_real_gis_file_may_be_read_again(tmp_path, name):
    gpd.GeoDataFrame({"year": [2027]}, geometry=[shapely.box(0, 0, 1, 1)], crs=28992).to_file(tmp_path / name)
    assert why_not_to_open(Source(path=tmp_path / name)) is None


def test_a_file_server_is_not_looked_at(monkeypatch):
    monkeypatch.delattr("riskpipe.outputs.storage.recorded_files.data_paths")
    assert "file server" in why_not_to_open(Source.model_construct(path=Path(r"\\server\gis\works.gpkg")))


@pytest.mark.parametrize("name", ["risk.gpkg", "plan.gpkg"])
def test_a_result_must_be_a_geopackage(received, server, name):
    (received / name).write_text(VRT.format(port=server))
    with pytest.raises(InputError, match="not a GeoPackage"):
        open_results(received)


@pytest.mark.parametrize("table", ["segments", "gpkg_contents"])
def test_a_query_may_not_stand_in_for_a_table(received, table):
    with closing(sqlite3.connect(received / "risk.gpkg")) as database:
        database.executescript(f"DROP TABLE {table}; CREATE VIEW {table} AS SELECT 1")
    with pytest.raises(InputError, match=f"{table} is a query"):
        open_results(received)


def test_nor_in_a_plan_whose_cables_are_gone(received):
    with closing(sqlite3.connect(received / "risk.gpkg")) as database:
        database.execute("DROP TABLE cables")
    with closing(sqlite3.connect(received / "plan.gpkg")) as database:
        database.executescript("DROP TABLE plan_years; CREATE VIEW plan_years AS SELECT 1")
    with pytest.raises(InputError, match="plan_years is a query"):
        open_results(received)


@pytest.mark.parametrize("name", ["run.json", "risk.gpkg"])
def test_a_result_may_not_be_a_link_out_of_the_folder(received, tmp_path, name):
    (received / name).rename(tmp_path / name)
    (received / name).symlink_to(f"../{name}")
    with pytest.raises(InputError, match="leads out of its folder"):
        open_results(received)


@pytest.mark.parametrize(
    "change", [{"settings_given": []}, {"inputs": {"a": 1}}, {"columns": {"cables": 3}}, {"crs": 7}]
)
def test_a_malformed_manifest_is_bad_input(received, tmp_path, change):
    edit_run(received, lambda run: run.update(change))
    with pytest.raises(InputError, match="damaged"):
        replan(received, tmp_path / "new")


def test_a_folders_text_cannot_command_the_terminal():
    with console.capture() as printed:
        console.print("cable \x1b]0;title\x07 7\nnext")
    assert printed.get() == "cable ]0;title 7\nnext\n"
