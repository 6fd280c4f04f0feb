import numpy as np
import pytest
import shapely

from riskpipe.outputs.report.map import data as map_data
from tests.outputs.report.examples import Page, cables, example, values_of


def points_m(page):
    steps = np.reshape(page.map["layers"][0]["shapes"]["steps"], (-1, 2))
    return steps.cumsum(axis=0) / page.map["unitsPerMetre"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "crs", ["EPSG:28992", "EPSG:4326", "EPSG:3857", "EPSG:4807", "+proj=utm +zone=31 +units=ft", None]
)
def test_the_map_is_in_true_metres_with_north_up_whatever_the_crs(crs, tmp_path):
    register = cables().to_crs(crs) if crs else cables(crs=None)
    points = points_m(Page(example(cables=register), tmp_path))
    assert points[1] - points[0] == pytest.approx([100, 0], abs=0.3)
    assert points[4] - points[0] == pytest.approx([0, 200], abs=0.3)


def test_classes_follow_the_plan_and_the_risk_per_km(tmp_path):
    register = cables(100, risk=1000.0, length_m=np.arange(1.0, 101))
    by_year, by_risk, _ = Page(example(cables=register), tmp_path).map["layers"][0]["colourings"]
    assert [by_year["classes"][code][0] for code in by_year["codes"][:3]] == [
        "2025",
        "2026",
        "Not in the plan",
    ]
    assert by_risk["classes"][by_risk["codes"][0]][0].endswith("or more")
    assert by_risk["classes"][by_risk["codes"][-1]][0] == "Under 20,000"


def test_a_stray_cable_does_not_shrink_the_view(tmp_path):
    register = cables(400)
    register.loc[399, "geometry"] = shapely.LineString([(0, 0), (1, 0)])
    west, south, east, north = Page(example(cables=register), tmp_path).map["extent"]
    assert max(east - west, north - south) < 4000


def test_a_large_register_is_summed_and_keeps_the_plan_and_the_worst(tmp_path, monkeypatch):
    monkeypatch.setattr(map_data, "MOST_ASSETS", 50)
    register = cables(2000)
    register.loc[1000, "geometry"] = None
    page = Page(example(cables=register), tmp_path)
    assert set(values_of(page.map["layers"][0], "cable_id")) == {f"C{n}" for n in (0, 1, *range(1952, 2000))}
    grid = page.map["grid"]
    assert len(values_of(grid, "cables")) <= 50
    assert sum(values_of(grid, "cables")) == 1999
    assert sum(values_of(grid, "planned")) == 2
    assert sum(values_of(grid, "risk")) == register["risk"].drop(1000).sum()
    assert "it holds 50 of the 2,000 cables" in page.text
    assert "no location for 1 cable." in page.text


@pytest.mark.slow
@pytest.mark.parametrize("bulk", ["text", "vertices", "parts"])
def test_the_data_keeps_to_its_size_whatever_is_bulky(bulk, tmp_path, monkeypatch):
    monkeypatch.setattr(map_data, "MOST_BYTES", 40_000)
    register, random = cables(200), np.random.default_rng(0)
    noise = random.uniform(0, 5000, (8000, 2, 2)) + np.array([155_000, 463_000])
    if bulk == "text":
        register["cable_id"] += "<😀" * 1000
    else:
        shape = (
            shapely.linestrings(noise[:3000, 0]) if bulk == "vertices" else shapely.multilinestrings(noise)
        )
        register.loc[0, "geometry"] = shape
    page = Page(example(cables=register), tmp_path)
    assert page.path.stat().st_size < 40_000 + 100_000
    assert sum(values_of(page.map["grid"], "cables")) == 200
