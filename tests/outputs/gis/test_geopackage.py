import sqlite3
from contextlib import closing

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely

from riskpipe.outputs.gis.geodatabase import write_geodatabase
from riskpipe.outputs.gis.geopackage import write_geopackages
from riskpipe.outputs.reading import open_results
from riskpipe.schema.published import PUBLISHED
from riskpipe.schema.views import VIEWS
from tests.outputs.made_up import kinds_of_run, made_up_results
from tests.outputs.tools import validator_remarks

KINDS = kinds_of_run()
ALL_VIEWS = [(source, view) for source, views in VIEWS.items() for view in views]


def query(path, sql):
    with closing(sqlite3.connect(path)) as database:
        return database.execute(sql).fetchall()


@pytest.mark.parametrize("file", ["risk.gpkg", "plan.gpkg"])
def test_the_towns_files_pass_gdals_validator(demo_folder, file):
    assert validator_remarks(demo_folder / file) == []
    assert query(demo_folder / file, "PRAGMA user_version") == [(10200,)]


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_run_passes_gdals_validator(tmp_path, kind):
    write_geopackages(KINDS[kind], tmp_path)
    files = sorted(tmp_path.iterdir())
    assert [file.name for file in files] == ["plan.gpkg"] * ("cables" in KINDS[kind].tables) + ["risk.gpkg"]
    assert validator_remarks(*files) == []


def test_the_validator_does_object_to_a_view_without_types(tmp_path):
    write_geopackages(made_up_results(["findings"]), tmp_path)
    query(tmp_path / "risk.gpkg", "DROP VIEW findings_summary")
    query(tmp_path / "risk.gpkg", "CREATE VIEW findings_summary AS SELECT fid, row + 1 AS next FROM findings")
    assert "unexpected type" in validator_remarks(tmp_path / "risk.gpkg")[0]


def test_layers_have_one_geometry_type_an_index_and_plain_fields(demo_folder):
    for name, frame in open_results(demo_folder).tables.items():
        about = pyogrio.read_info(demo_folder / f"{PUBLISHED[name].file}.gpkg", layer=name)
        assert set(about["dtypes"]) <= {
            "object",
            "int32",
            "float64",
            "bool",
            "datetime64[ms]",
            "datetime64[D]",
        }
        if isinstance(frame, gpd.GeoDataFrame):
            assert about["geometry_type"] in ("Point", "MultiLineString")
            assert about["capabilities"]["fast_spatial_filter"]


@pytest.mark.parametrize(("source", "view"), ALL_VIEWS, ids=[view.name for _, view in ALL_VIEWS])
def test_a_view_sums_up_its_table(demo_folder, source, view):
    table = open_results(demo_folder).tables[source]
    found = pyogrio.read_dataframe(demo_folder / f"{view.file}.gpkg", layer=view.name)
    assert list(found) == view.names
    assert all((found[column.name].dtype.kind in "if") == (column.kind != "text") for column in view.columns)

    keys = [column.name for column in view.columns if column.kind == "text" or column.name == "year"]
    sums = [name for name in view.names if name not in keys]
    rows = pd.DataFrame(table).assign(cables=1, outages=1, findings=1, whole=0)
    if source == "outages":
        rows["ageing_outages"] = (rows["is_ageing"] & rows["counted"]).astype(int)
        rows["mean_confidence"] = rows["link_confidence"] / rows.groupby(keys)["link_confidence"].transform(
            "count"
        )
    elif "length_m" in rows:
        rows["length_km"] = rows["length_m"] / 1000
    expected, found = (
        frame.groupby(keys or ["whole"], dropna=False)[sums].sum()
        for frame in (rows, view.conform(found).assign(whole=0))
    )
    pd.testing.assert_frame_equal(found, expected, check_dtype=False, rtol=1e-9)


def test_the_totals_of_an_empty_plan_are_zero(tmp_path):
    write_geopackages(KINDS["nothing planned"], tmp_path)
    assert query(tmp_path / "plan.gpkg", "SELECT cables, cost FROM plan_totals") == [(0, 0)]


def test_odd_values_are_stored_faithfully(tmp_path):
    results = made_up_results(["outages", "circuits"], rows=2)
    outages, circuits = results.tables["outages"], results.tables["circuits"]
    outages["started"] = np.array(["2021-03-28T02:30:00", "1899-12-31"], "datetime64[s]")
    circuits["failures_observed"] = pd.array([2**40, -1], "Int64")
    circuits.geometry = [shapely.LineString([(0, 0, 5), (1, 1, 5)]), shapely.LineString()]
    write_geopackages(results, tmp_path)
    path = tmp_path / "risk.gpkg"
    assert query(path, "SELECT started FROM outages") == [
        ("2021-03-28T02:30:00.000",),
        ("1899-12-31T00:00:00.000",),
    ]
    stored = pyogrio.read_dataframe(path, layer="circuits")
    assert list(stored["failures_observed"]) == [2**40, -1]
    assert list(stored.geometry) == [shapely.MultiLineString([[(0, 0), (1, 1)]]), None]


def test_a_geometry_of_the_wrong_shape_is_our_bug(tmp_path):
    results = made_up_results(["circuits"], rows=1)
    results.tables["circuits"].geometry = [shapely.Point(0, 0)]
    with pytest.raises(ValueError, match="not a line"):
        write_geopackages(results, tmp_path)


@pytest.mark.parametrize(
    ("measure", "alias"), [("risk", "Benefit (EUR)"), ("customer_minutes", "Benefit (customer minutes)")]
)
def test_the_alias_of_benefit_has_the_unit_of_its_measure(tmp_path, measure, alias):
    settings = {"plan": {"benefit": measure}, "outputs": {"currency": "EUR"}}
    write_geopackages(made_up_results(["replacements"], settings), tmp_path)
    sql = "SELECT name FROM gpkg_data_columns WHERE column_name = 'benefit'"
    assert query(tmp_path / "plan.gpkg", sql) == [(alias,)]


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["everything", "local grid", "degrees", "nothing planned"])
def test_the_geodatabase_holds_every_table(tmp_path, kind):
    write_geodatabase(KINDS[kind], tmp_path)
    for name, frame in KINDS[kind].tables.items():
        stored = pyogrio.read_dataframe(tmp_path / "riskpipe.gdb", layer=name).rename(
            columns={"column_": "column"}
        )
        for column in stored.select_dtypes("datetimetz"):
            stored[column] = stored[column].dt.tz_localize(None)
        pd.testing.assert_frame_equal(
            PUBLISHED[name].conform(pd.DataFrame(stored)), pd.DataFrame(frame[PUBLISHED[name].names])
        )
        if isinstance(frame, gpd.GeoDataFrame):
            step = 1e-8 if kind == "degrees" else 1e-3
            np.testing.assert_allclose(stored.bounds, frame.bounds, rtol=0, atol=step)
            assert frame.crs is None or stored.crs.to_epsg() == frame.crs.to_epsg()
