import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import CRS, Transformer
from shapely import LineString, MultiLineString, Point, Polygon, box

from riskpipe.features.surroundings import raster_values
from riskpipe.features.surroundings.layer_values import layer_values
from riskpipe.features.surroundings.polygon_overlay import overlap_lengths
from riskpipe.findings import Findings
from riskpipe.inputs.formats.raster import Raster
from riskpipe.inputs.tables.map_layers import Nearby, Overlay
from riskpipe.schema.base import TEXT

ALONG_X = LineString([(0, 0), (100, 0)])


def features(geometry, values=None):
    frame = gpd.GeoDataFrame(geometry=list(geometry))
    if values is None:
        return frame
    return frame.assign(value=pd.array(values, dtype=TEXT if isinstance(values[0], str) else float))


def values_of(layer, lines, crs=None):
    findings = Findings()
    values = layer_values("layer", layer, shapely.STRtree(np.array(lines, dtype=object)), crs, findings)
    return values, findings.table()


def strip(left, right):
    return box(left, -10, right, 10)


def random_lines(rng, count=150):
    walks = rng.uniform(0, 300, (count, 1, 2)) + rng.normal(0, 18, (count, 4, 2)).cumsum(axis=1)
    lines = shapely.linestrings(walks)
    lines[:15] = [MultiLineString([lines[n], lines[-n - 1]]) for n in range(15)]
    return lines


def test_the_class_is_the_one_with_most_length_summed_over_its_polygons():
    layer = Overlay(features([strip(-5, 30), strip(30, 70), strip(70, 105)], ["clay", "sand", "clay"]))
    assert values_of(layer, [ALONG_X])[0].tolist() == ["clay"]


def test_a_tie_between_classes_does_not_depend_on_their_order():
    halves = features([strip(0, 50), strip(50, 100)], ["sand", "clay"])
    for polygons in (halves, halves[::-1]):
        assert values_of(Overlay(polygons), [ALONG_X])[0].tolist() == ["clay"]


def test_numbers_are_averaged_by_length_unless_they_are_classes():
    polygons = features([strip(-5, 25), strip(25, 105)], [8, 4])
    assert values_of(Overlay(polygons), [ALONG_X])[0].tolist() == pytest.approx([5])
    assert values_of(Overlay(polygons, classes=True), [ALONG_X])[0].tolist() == ["4"]


def test_what_a_layer_does_not_cover_is_missing_and_thin_cover_is_reported():
    layer = Overlay(features([strip(-5, 20), strip(20, 105)], [7, np.nan]))
    values, findings = values_of(layer, [ALONG_X, LineString([(0, 50), (9, 50)]), None])
    assert values.tolist() == pytest.approx([7, np.nan, np.nan], nan_ok=True)
    assert findings["value"].tolist() == ["layer: 1 of 3 cables"]


def test_presence_counts_overlapping_polygons_once_and_leaves_out_holes():
    holed = Polygon(strip(60, 90).exterior, [box(70, -1, 80, 1).exterior])
    layer = Overlay(features([strip(0, 30), strip(10, 40), strip(10, 40), holed]))
    values, findings = values_of(layer, [ALONG_X, LineString([(0, 50), (9, 50)]), None])
    assert values.tolist() == pytest.approx([0.6, 0, np.nan], nan_ok=True)
    assert findings.empty


def test_a_cable_on_a_boundary_is_shared_and_one_that_touches_it_is_outside():
    layer = Overlay(features([box(20, 0, 100, 9), box(20, -9, 100, 0), box(-9, -9, 0, 9)], [1, 3, 1000]))
    assert values_of(layer, [ALONG_X])[0].tolist() == pytest.approx([2])
    assert values_of(Overlay(layer.features[["geometry"]]), [ALONG_X])[0].tolist() == pytest.approx([0.8])


def test_a_self_crossing_polygon_is_accepted():
    bow_tie = Polygon([(0, -9), (100, 11), (100, -9), (0, 11)])
    assert values_of(Overlay(features([bow_tie])), [ALONG_X])[0].tolist() == pytest.approx([0.9])


@pytest.mark.parametrize("layer", [Overlay, lambda things: Nearby(things, "sum", 5)])
def test_a_layer_that_reaches_no_cable_is_a_warning(layer):
    findings = values_of(layer(features([box(500, 500, 510, 510)], [1])), [ALONG_X])[1]
    assert findings[["problem", "severity"]].to_numpy().tolist() == [["a layer reaches no cable", "warning"]]


@pytest.mark.parametrize("seed", range(5))
def test_overlaps_equal_the_intersection_of_every_cable_with_every_polygon(seed):
    rng = np.random.default_rng(seed)
    lines = random_lines(rng)
    plots = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(rng.uniform(0, 300, (40, 2)))))
    ponds = shapely.union_all(shapely.buffer(shapely.points(rng.uniform(0, 300, (12, 2))), 15))
    polygons = shapely.difference([shapely.union_all(plots[n::9]) for n in range(7)], ponds)

    found = overlap_lengths(shapely.STRtree(lines), polygons)
    lengths = np.zeros((len(lines), len(polygons)))
    np.add.at(lengths, (found["cable"], found["polygon"]), found["length_m"])
    assert lengths == pytest.approx(shapely.length(shapely.intersection(lines[:, None], polygons)), abs=1e-6)


@pytest.mark.parametrize(
    ("statistic", "expected"),
    [("count", [3, 0, 1, np.nan]), ("sum", [30, 0, np.nan, np.nan]), ("mean", [15, np.nan, np.nan, np.nan])],
)
def test_points_within_reach(statistic, expected):
    points = [Point(10, 5), Point(103, 4), Point(50, 0), Point(104, 4), Point(0, 101)]
    layer = Nearby(features(points, [10, 20, np.nan, 1000, np.nan]), statistic, 5)
    lines = [ALONG_X, LineString([(0, 50), (9, 50)]), LineString([(0, 100), (9, 100)]), None]
    assert values_of(layer, lines)[0].tolist() == pytest.approx(expected, nan_ok=True)


def test_points_that_cover_part_of_the_grid_are_a_warning():
    lines = [ALONG_X, LineString([(0, 900), (9, 900)])]
    partial, whole = ([Point(9, 1), Point(9, y)] for y in (50, 899))
    assert values_of(Nearby(features(partial), "count", 5), lines)[1]["value"].tolist() == [
        "layer: 1 of 2 cables"
    ]
    assert values_of(Nearby(features(whole), "count", 5), lines)[1].empty


def test_points_equal_a_matrix_of_distances():
    rng = np.random.default_rng(1)
    lines, points, height = random_lines(rng), shapely.points(rng.uniform(0, 300, (400, 2))), rng.random(400)
    values = values_of(Nearby(features(points, height), "sum", 7), lines)[0]
    assert values.to_numpy() == pytest.approx((shapely.distance(lines[:, None], points) <= 7) @ height)


def test_a_raster_is_weighted_by_length_and_cells_without_data_are_skipped():
    grid = np.array([[1, 4, np.nan], [50, 50, 50]])
    to_cell = [1 / 40, 0, 0.25, 0, -1 / 40, 0.5]  # the cable has 30, 40 and 30 m in the top row
    lines = [ALONG_X, LineString([(80, 0), (200, 0)]), None]
    values = values_of(Raster(grid, to_cell, None, False), lines)[0]
    assert values.tolist() == pytest.approx([190 / 70, np.nan, np.nan], nan_ok=True)
    assert values_of(Raster(grid, to_cell, None, True), lines)[0].tolist() == ["4", pd.NA, pd.NA]


@pytest.mark.slow
@pytest.mark.parametrize("at_once", [50, 10**6])
def test_a_rotated_raster_in_another_crs_equals_dense_sampling(at_once, monkeypatch):
    monkeypatch.setattr(raster_values, "STRETCHES_AT_ONCE", at_once)
    rng = np.random.default_rng(2)
    lines = shapely.transform(random_lines(rng, 40), lambda xy: xy + np.array([155_000, 463_000]))
    to_degrees = Transformer.from_crs(28992, 4326, always_xy=True).transform
    west, north = to_degrees(155_020, 463_280)
    a, b, d, e = 5000, 900, 700, -8000
    to_cell = [a, b, -a * west - b * north, d, e, -d * west - e * north]
    grid = np.where(rng.random((18, 16)) < 0.1, np.nan, rng.random((18, 16)))
    values = values_of(Raster(grid, to_cell, CRS(4326).to_wkt(), False), lines, CRS(28992).to_wkt())[0]

    spots = shapely.line_interpolate_point(lines[:, None], (np.arange(4000) + 0.5) / 4000, normalized=True)
    x, y = to_degrees(shapely.get_x(spots), shapely.get_y(spots))
    column, row = np.floor([a * (x - west) + b * (y - north), d * (x - west) + e * (y - north)]).astype(int)
    sampled = np.pad(grid, 1, constant_values=np.nan)[row.clip(-1, 18) + 1, column.clip(-1, 16) + 1]
    expected = pd.DataFrame(sampled).mean(axis=1)
    assert 20 < expected.notna().sum() < 40
    assert values.to_numpy() == pytest.approx(expected.to_numpy(), abs=2e-3, nan_ok=True)
