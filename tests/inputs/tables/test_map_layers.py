import sys

import geopandas as gpd
import numpy as np
import pytest
import shapely
from pydantic import ValidationError
from pyproj import CRS
from shapely import LineString, Point, box

from riskpipe.config.layers import CovariateLayer
from riskpipe.errors import InputError
from riskpipe.features.surroundings.layer_values import layer_values
from riskpipe.findings import Findings
from riskpipe.flows.cache.fingerprints import sources_in
from riskpipe.inputs import CoordinateFrame
from riskpipe.inputs.formats import raster as rasters
from riskpipe.inputs.tables.map_layers import read_layers

RD = CRS(28992).to_wkt()
X, Y = 155_000, 463_000
CABLE = LineString([(X, Y), (X + 100, Y)])
FRAME = CoordinateFrame(RD, RD, bounds=list(CABLE.bounds))
LOCAL_GRID = CoordinateFrame(bounds=FRAME.bounds)


def read(path, frame=FRAME, **settings):
    return read_layers([CovariateLayer(name="ground", path=path, **settings)], frame)


def value_of(layers, crs=RD):
    return layer_values("ground", layers.by_name["ground"], shapely.STRtree([CABLE]), crs, Findings())[0]


def vector(folder, geometry, crs=28992, **columns):
    path = folder / "layer.gpkg"
    gpd.GeoDataFrame(columns, geometry=geometry, crs=28992).to_crs(crs).to_file(path)
    return path


def strip(left, right):
    return box(X + left, Y - 10, X + right, Y + 10)


@pytest.fixture
def raster(tmp_path):
    """Writes rows of 25 m cells. By default the cable runs through the first four of the first row."""
    rasterio = pytest.importorskip("rasterio")

    def write(rows, dtype="float32", crs=28992, corner=(X, Y + 10), cell=25, scale=1, offset=0, **profile):
        bands = np.array(rows, dtype=dtype, ndmin=3)
        path = tmp_path / ("grid.asc" if profile.get("driver") else "grid.tif")
        transform = rasterio.Affine(cell, 0, corner[0], 0, -cell, corner[1])
        shape = dict(zip(("count", "height", "width"), bands.shape, strict=True))
        with rasterio.open(path, "w", dtype=dtype, crs=crs, transform=transform, **shape, **profile) as file:
            file.write(bands)
            if scale != 1:
                file.scales, file.offsets = [scale], [offset]
        return path

    return write


def test_polygons_in_another_crs(tmp_path):
    path = vector(tmp_path, [strip(-5, 25), strip(25, 120)], crs=4326, ph=[8.0, 4.0], kind=["clay", "sand"])
    assert value_of(read(path, column="ph")) == pytest.approx(5, abs=1e-3)
    assert value_of(read(path, column="kind")) == "sand"
    assert value_of(read(path, column="ph", classes=True)) == "4"
    assert value_of(read(path, keep={"kind": ["clay"]})) == pytest.approx(0.25, abs=1e-3)
    assert value_of(read(path, statistic="count")) == 2


def test_points_from_a_csv_file_reach_beyond_the_registers_extent(tmp_path):
    path = tmp_path / "trees.csv"
    path.write_text(f"x,y,height\n{X},{Y + 19},10\n{X + 50},{Y - 3},20\n{X},{Y + 21},99\n", encoding="utf-8")
    assert value_of(read(path, crs="EPSG:28992")) == 1
    assert value_of(read(path, crs="EPSG:28992", within_m=20, column="height")) == 15
    assert value_of(read(vector(tmp_path, [Point(X - 19, Y)]), within_m=20)) == 1


def test_features_without_a_value_are_listed_and_left_out(tmp_path):
    path = vector(tmp_path, [strip(0, 60), strip(60, 80), strip(80, 100)], depth=[2.5, None, -9999])
    layers = read(path, column="depth")
    assert value_of(layers) == 2.5
    assert layers.findings.query("problem == 'no value'")["row"].tolist() == [2, 3]


@pytest.mark.parametrize(
    ("geometry", "settings", "message"),
    [
        ([strip(0, 9)], {"column": "kinds"}, "no column 'kinds'.*Did you mean 'kind'"),
        ([Point(X, Y)], {"column": "kind"}, "no mean or sum"),
        ([Point(X, Y), strip(0, 9)], {}, "mixes polygons with points"),
        ([strip(9000, 9009)], {}, "near the cables"),
    ],
)
def test_a_layer_that_cannot_be_used_is_refused(tmp_path, geometry, settings, message):
    with pytest.raises(InputError, match=message):
        read(vector(tmp_path, geometry, kind=["clay"] * len(geometry)), **settings)


def test_layers_need_their_own_names_and_a_register_with_geometry(tmp_path):
    layer = CovariateLayer(name="ground", path=vector(tmp_path, [strip(0, 9)]))
    with pytest.raises(InputError, match="its own name"):
        read_layers([layer, layer.model_copy(update={"name": "Ground"})], FRAME)
    with pytest.raises(InputError, match="register has no geometry"):
        read_layers([layer], CoordinateFrame(has_geometry=False))
    assert read_layers([], CoordinateFrame(has_geometry=False)).by_name == {}


@pytest.mark.parametrize("settings", [{"statistic": "sum"}, {"statistic": "count", "column": "height"}])
def test_a_statistic_must_suit_the_column(settings):
    with pytest.raises(ValidationError, match="`column`"):
        CovariateLayer(name="trees", path="trees.gpkg", **settings)


def test_a_raster_honours_nodata_scale_offset_and_band(raster):
    assert value_of(read(raster([[10, 20, 255, 60]], "uint8", nodata=255, scale=0.5, offset=-1))) == 14
    assert value_of(read(raster([[[1] * 4], [[2] * 4]]), band=2)) == 2
    assert value_of(read(raster([[7, 7, 3, 5]], "int16", driver="AAIGrid"), classes=True)) == "7"


def test_an_undeclared_mark_for_no_data_is_not_averaged_in(raster):
    layers = read(raster([[1, -9999, -3.4e38, 3]]))
    assert value_of(layers) == 2
    assert layers.findings["value"].tolist() == ["-9999 in 2 cells"]


def test_only_the_window_around_the_cables_is_read(raster):
    layers = read(raster(np.arange(10_000).reshape(100, 100), corner=(X - 1000, Y + 1510)))
    assert value_of(layers) == 6041.5
    assert layers.by_name["ground"].values.size < 50


def test_a_raster_in_degrees(raster):
    start, end = gpd.GeoSeries(list(CABLE.boundary.geoms), crs=RD).to_crs(4326)
    cell = (end.x - start.x) / 2
    path = raster([[0, 0, 0], [2, 4, 99]], crs=4326, corner=(start.x, start.y + 1.5 * cell), cell=cell)
    assert value_of(read(path)) == pytest.approx(3, abs=1e-3)


def test_a_raster_without_a_crs_needs_one_unless_the_grid_is_local(raster):
    path = raster([[1, 2, 3, 4]], crs=None)
    with pytest.raises(InputError, match="has no CRS"):
        read(path)
    assert value_of(read(path, crs="EPSG:28992")) == 2.5
    assert value_of(read(path, frame=LOCAL_GRID), crs=None) == 2.5


@pytest.mark.parametrize(
    ("written", "settings", "message"),
    [
        ({"corner": (X + 5000, Y)}, {}, "away from the cables"),
        ({}, {"band": 2}, "1 band"),
        ({}, {"column": "value"}, "`column` does not apply"),
        ({}, {"crs": "the Dutch one"}, "CRS .* cannot be used"),
        ({}, {"frame": LOCAL_GRID}, "local grid"),
    ],
)
def test_a_raster_that_cannot_be_used_is_refused(raster, written, settings, message):
    with pytest.raises(InputError, match=message):
        read(raster([[1, 2, 3, 4]], **written), **settings)


def test_a_missing_damaged_or_oversized_raster_is_refused(raster, monkeypatch):
    path = raster([[1, 2, 3, 4]])
    monkeypatch.setattr(rasters, "MAX_RASTER_CELLS", 3)
    with pytest.raises(InputError, match="Resample"):
        read(path)
    path.write_text("not a picture", encoding="utf-8")
    with pytest.raises(InputError, match="cannot be read as a raster"):
        read(path)
    path.unlink()
    with pytest.raises(InputError, match="does not exist"):
        read(path)


def test_without_the_extra_the_message_names_it(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "rasterio", None)
    with pytest.raises(InputError, match=r"riskpipe\[rasters\]"):
        read(tmp_path / "grid.tif")


def test_a_layer_in_parts_has_a_column_and_codes_for_each(tmp_path):
    west, east = vector(tmp_path, [strip(0, 30)], soil=["peat"]), tmp_path / "east.csv"
    east.write_text(f'code,wkt\n2,"{strip(30, 60)}"\n1,"{strip(60, 100)}"\n')
    part = {"path": east, "crs": 28992, "column": "code", "values": {"code": {"1": "clay", "2": "peat"}}}
    assert value_of(read(west, column="soil", parts=[part])) == "peat"  # 60 m of it, against 40 of clay
    assert value_of(read(west, parts=[{"path": east, "crs": 28992}])) == pytest.approx(1)
    with pytest.raises(InputError, match="numbers, and others text"):
        read(west, column="soil", parts=[part | {"values": {}}])
    layer = CovariateLayer(name="soil", path=west, column="soil", parts=[part])
    assert [source.path for _, source in sources_in([layer])] == [west, east]
