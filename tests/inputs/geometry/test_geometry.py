import hashlib
import json
import math
import shutil

import numpy as np
import pyarrow as pa
import pyogrio
import pytest
import shapely
from pyproj import CRS, Geod, Transformer

from riskpipe.config.inputs import Source
from riskpipe.errors import InputError
from riskpipe.inputs import files_of
from tests.inputs.files import X, Y, found, line, lines, read, values

TWO = lines([line(), line(100, 0, 50)], normally_open=[False, True], material=["Öl", "PVC"])
LON, LAT = Transformer.from_crs(28992, 4326, always_xy=True).transform(X + 10, Y + 20)


def log(*points):
    return "outage_id,started,x,y\n" + "".join(
        f"{n},2020-01-{n + 1:02},{x},{y}\n" for n, (x, y) in enumerate(points)
    )


@pytest.mark.filterwarnings(
    "ignore:Column names longer", "ignore:Normalized/laundered"
)  # as users' files are
@pytest.mark.parametrize(
    "name", ["a.gpkg", "a.shp", "a.gdb", "a.geojson", "a.fgb", "zipped.shp", "zipped.gdb"]
)
def test_every_gis_format_gives_the_same_segments_and_is_left_untouched(tmp_path, name):
    (folder := tmp_path / "export").mkdir()
    TWO.astype({"installed": "int32"}).to_file(
        path := folder / name, driver="OpenFileGDB" if "gdb" in name else None
    )
    if name.startswith("zipped"):
        path = tmp_path / shutil.make_archive(tmp_path / "export", "zip", folder)

    def state():
        return {
            file: hashlib.sha256(file.read_bytes()).digest() for file in tmp_path.rglob("*") if file.is_file()
        }

    before = state()
    segments = read(tmp_path, path).segments
    assert segments[["segment_id", "material", "normally_open"]].values.tolist() == [
        ["S0", "Öl", False],
        ["S1", "PVC", True],
    ]
    assert segments["length_m"].tolist() == pytest.approx([100, 50])
    assert set(segments.geom_type) == {"LineString"}
    assert state() == before
    if not name.startswith("zipped"):
        assert set(files_of(Source(path=path))) == set(before)


def test_a_shapefile_that_names_no_encoding(tmp_path):
    TWO.drop(columns="normally_open").to_file(path := tmp_path / "a.shp", encoding="cp1252")
    path.with_suffix(".cpg").unlink()
    assert read(tmp_path, path).segments["material"][0] == "Öl"


@pytest.mark.parametrize("crs", [4326, 3857, 2263, 32618, 4269])
def test_lengths_are_true_metres_in_any_crs(tmp_path, crs):
    streets = [
        shapely.LineString([(-73.9, 40.7), (-73.89, 40.7)]),
        shapely.LineString([(-73.9, 40.7), (-73.9, 40.71)]),
    ]
    inputs = read(tmp_path, lines(streets, 4326).to_crs(crs))
    expected = [Geod(ellps="WGS84").geometry_length(street) for street in streets]
    assert inputs.segments["length_m"].tolist() == pytest.approx(expected, rel=5e-4)
    assert inputs.segments.length.tolist() == pytest.approx(expected, rel=5e-4)
    assert CRS(inputs.frame.register_crs).to_epsg() == crs
    assert (inputs.frame.working_crs == inputs.frame.register_crs) == (crs == 32618)


def test_lengths_are_true_across_a_continent(tmp_path):
    streets = [shapely.LineString([(lon, 40), (lon, 40.01)]) for lon in range(-120, -70, 5)]
    expected = Geod(ellps="WGS84").geometry_length(streets[0])
    assert read(tmp_path, lines(streets, 4326)).segments["length_m"].tolist() == pytest.approx(
        [expected] * 10, rel=1e-3
    )


def test_points_come_from_their_own_crs_and_strays_are_caught(tmp_path):
    inputs = read(
        tmp_path, TWO, outages=(log((LON, LAT), (LAT, LON), (0, 0), (-80.5, 43.4), (LON, "")), {"crs": 4326})
    )
    points = inputs.outages.geometry
    assert shapely.get_coordinates(points[:2]) == pytest.approx(np.array([[X + 10, Y + 20]] * 2), abs=0.01)
    assert points[2:].isna().all()
    for row, words in enumerate(["x and y swapped", "at (0, 0)", "far from every cable", "lacks x or y"], 3):
        assert found(inputs, words)["row"].tolist() == [row]


@pytest.mark.parametrize(
    ("point", "settings", "message"),
    [
        ((LON, LAT), {}, 'names no CRS.*crs = "EPSG:4326"'),
        ((LON, LAT), {"crs": "EPSG:28992"}, "far from every cable"),
        ((X, Y), {"crs": "EPSG:4326"}, "far from every cable"),
        ((X, Y), {"crs": "local"}, "cannot be laid over each other"),
        ((X, Y), {"crs": "Dutch"}, "'Dutch' is not a CRS"),
    ],
)
def test_a_log_without_its_right_crs_is_refused(tmp_path, point, settings, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, TWO, outages=(log(point), settings))


def test_a_register_whose_crs_is_not_the_one_claimed(tmp_path):
    with pytest.raises(InputError, match="look like degrees"):
        read(tmp_path, TWO.to_crs(4326).set_crs(28992, allow_override=True))
    mislabelled = TWO.set_crs(4326, allow_override=True)
    with pytest.raises(InputError, match="cannot be in WGS 84"):
        read(tmp_path, mislabelled)
    inputs = read(tmp_path, (mislabelled, {"crs": "EPSG:28992"}))
    assert inputs.segments["length_m"].tolist() == [100, 50] and len(found(inputs, "another CRS")) == 1


def test_a_register_with_swapped_axes(tmp_path):
    utm = TWO.to_crs(25831)
    inputs = read(tmp_path, utm.set_geometry(utm.transform(lambda xy: xy[:, ::-1])))
    assert inputs.segments.geom_equals(utm.geometry).all() and len(found(inputs, "swapped")) == 1
    degrees = TWO.to_crs(4326)
    inputs = read(
        tmp_path, (degrees.set_geometry(degrees.transform(lambda xy: xy[:, ::-1])), {"swap_axes": True})
    )
    assert inputs.segments["length_m"].tolist() == pytest.approx([100, 50], rel=1e-3)


def test_a_local_grid_may_have_a_point_at_its_origin(tmp_path):
    register = 'segment_id,installed,wkt\nA,1970,"LINESTRING (0 0, 30 40)"\n', {"crs": "local"}
    inputs = read(tmp_path, register, sources="source_id,x,y\nT,0,0\n")
    assert inputs.segments["length_m"][0] == 50 and inputs.frame.working_crs is None
    assert inputs.sources.geometry[0] == shapely.Point(0, 0)


def test_points_are_not_needed_or_kept_where_the_register_has_no_map(tmp_path):
    inputs = read(tmp_path, outages="started,asset_id,X,Y\n2020-01-01,A,-80.5,43.4\n")
    assert "geometry" not in inputs.outages and not inputs.frame.has_geometry
    with pytest.raises(InputError, match="since the register has no geometry"):
        read(tmp_path, outages=log((-80.5, 43.4)))


ODD_LINES = {
    "arc": (f"CIRCULARSTRING ({X} {Y}, {X + 10} {Y + 10}, {X + 20} {Y})", 10 * math.pi, "arcs"),
    "empty": ("LINESTRING EMPTY", 100, "has no line"),
    "zero": (f"LINESTRING ({X} {Y}, {X} {Y})", 100, "has no length"),
    "parts": (f"MULTILINESTRING (({X} {Y}, {X} {Y + 3}), ({X} {Y + 5}, {X} {Y + 9}))", 7, "several parts"),
    "raised": (f"LINESTRING Z ({X} {Y} 0, {X} {Y + 3} 4)", 3, "heights"),
    "point": (f"POINT ({X} {Y})", 100, "not a line"),
    "torn": (f"LINESTRING ({X} {Y}, {X}", 100, "not a geometry"),
    "from the origin": (f"LINESTRING (0 0, {X} {Y})", 100, "(0, 0)"),
    "swapped": (f"LINESTRING ({Y} {X}, {Y + 8} {X})", 8, "swapped"),
    "stacked": (shapely.reverse(line()).wkt, 100, "exactly on another"),
    "hex": (line(0, -5, 12).wkb_hex, 12, ""),
}


@pytest.mark.parametrize("kind", ODD_LINES)
def test_an_odd_line_keeps_its_segment(tmp_path, kind):
    wkt, length_m, words = ODD_LINES[kind]
    rows = [f'odd,1970,"{wkt}"', *(f'S{n},1970,"{line(0, n).wkt}"' for n in range(12))]
    inputs = read(tmp_path, ("\n".join(["segment_id,installed,wkt", *rows]), {"crs": 28992}))
    assert inputs.segments.set_index("segment_id")["length_m"]["odd"] == pytest.approx(length_m, rel=1e-3)
    assert len(found(inputs, words)) if words else inputs.findings.empty
    assert not inputs.segments.has_z.any()


def test_arcs_in_a_geopackage(tmp_path):
    arc = b"\x01\x08\0\0\0\x03\0\0\0" + np.array([X, Y, X + 10, Y + 10, X + 20, Y], "<f8").tobytes()
    table = lines([line(), line()]).to_arrow()
    table = pa.table(table)
    table = table.set_column(2, "geometry", [[arc, line().wkb]])
    pyogrio.write_arrow(
        table,
        path := tmp_path / "a.gpkg",
        geometry_name="geometry",
        geometry_type="Unknown",
        crs="EPSG:28992",
    )
    assert read(tmp_path, path).segments["length_m"].tolist() == pytest.approx([10 * math.pi, 100], rel=1e-3)


def test_fid_can_be_the_id_or_any_other_column(tmp_path):
    by_fid = {"columns": {"segment_id": "fid"}}
    assert values(read(tmp_path, (TWO, by_fid)).segments["segment_id"]) == ["1", "2"]
    TWO.assign(fid=["x", "y"]).to_file(path := tmp_path / "a.geojson")
    assert values(read(tmp_path, (path, by_fid)).segments["segment_id"]) == ["x", "y"]


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"type": "feature"}, "only 1 of its 2 features"),
        ({"geometry": {"type": "LineString", "coordinates": [["5", "52"], ["5.1", "52"]]}}, "in quotes"),
    ],
)
def test_a_geojson_feature_that_gdal_would_pass_over_is_an_error(tmp_path, fault, message):
    register = TWO.to_crs(4326).to_geo_dict()
    register["features"][0] |= fault
    (path := tmp_path / "a.geojson").write_text(json.dumps(register))
    with pytest.raises(InputError, match=message):
        read(tmp_path, path)


def test_geojson_keeps_its_feature_ids_and_leaves_its_dates_to_us(tmp_path):
    register = TWO.to_crs(4326).assign(installed=["01/02/03", "13/02/03"]).set_axis([7, 9]).to_geo_dict()
    for feature in register["features"]:
        feature["id"] = int(feature["id"])
    (path := tmp_path / "a.geojson").write_text(json.dumps(register))
    segments = read(tmp_path, (path, {"columns": {"segment_id": "id"}})).segments
    assert segments[["segment_id", "installed"]].astype(str).values.tolist() == [
        ["7", "2003-02-01"],
        ["9", "2003-02-13"],
    ]


def test_the_layer_must_be_clear_and_hold_lines(tmp_path):
    TWO.to_file(path := tmp_path / "net.gpkg", layer="lv")
    TWO.set_geometry(TWO.centroid).to_file(path, layer="joints")
    with pytest.raises(InputError, match="has several layers"):
        read(tmp_path, path)
    with pytest.raises(InputError, match="holds a Point, where lines are needed"):
        read(tmp_path, (path, {"layer": "joints"}))
    path.write_bytes(path.read_bytes()[:3000])
    with pytest.raises(InputError, match="cannot be read"):
        read(tmp_path, (path, {"layer": "lv"}))
