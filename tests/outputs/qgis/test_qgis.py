import shutil
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.image import imread

from riskpipe.config.root import Config
from riskpipe.outputs import palette
from riskpipe.outputs.gis.geopackage import write_geopackages
from riskpipe.outputs.qgis import write_qgis_project
from riskpipe.outputs.qgis.legends import legends
from riskpipe.outputs.reading import open_results
from riskpipe.outputs.risk_classes import PER_KM_IN_QGIS
from riskpipe.schema.published import PUBLISHED
from tests.outputs.made_up import AWKWARD_TITLE, kinds_of_run
from tests.outputs.tools import opened_in_qgis

pytestmark = pytest.mark.slow

KINDS = kinds_of_run()


@pytest.fixture(scope="module")
def town(demo_folder, tmp_path_factory):
    """What QGIS finds in a copy, which shows that the folder can be moved."""
    scratch = tmp_path_factory.mktemp("qgis")
    folder = shutil.copytree(demo_folder, scratch / "moved é", ignore=shutil.ignore_patterns(".*"))
    return {"folder": folder, **opened_in_qgis([folder], scratch, options=["--pictures"])[0]}


@pytest.fixture(scope="module")
def kinds(tmp_path_factory):
    folders = [tmp_path_factory.mktemp("kind") for _ in KINDS]
    for results, folder in zip(KINDS.values(), folders, strict=True):
        write_geopackages(results, folder)
        write_qgis_project(results, folder)
    return dict(zip(KINDS, opened_in_qgis(folders, tmp_path_factory.mktemp("qgis")), strict=True))


def pixels_of(image, colour):
    return int((np.abs(imread(image)[..., :3] * 255 - palette.channels(colour)).max(axis=2) < 8).sum())


def test_the_towns_project_has_every_feature_and_draws_each(town, demo_folder):
    tables = open_results(demo_folder).tables
    assert town["opened"]
    assert all(layer["valid"] and not layer["undrawn"] for layer in town["layers"].values())
    drawn = {
        "cables_risk": PER_KM_IN_QGIS,
        "replacements_year": "year",
        "projects_year": "year",
        "networks_quality": "quality_class",
        "outages_link": "link_method",
        "masts_action": "action",
        "circuits_action": "action",
    }
    for key, field in drawn.items():
        assert town["layers"][key]["field"] == field
        assert town["layers"][key]["rows"] == len(tables[key.partition("_")[0]])
    assert not [key for key, layer in town["layers"].items() if "Not known" in (layer["legend"] or ())]


@pytest.mark.parametrize("picture", ["canvas.png", "page.png"])
def test_the_towns_map_shows_the_plan_over_the_risk(town, picture):
    assert town["map"]["errors"] == []
    assert town["map"]["shows_all"]
    assert {"replacements_year", "cables_risk"} <= set(town["map"]["visible"])
    for colour in (palette.YEARS[0], palette.YEARS[-1], palette.RISK[2]):
        assert pixels_of(town["folder"] / picture, colour) > 300


def test_a_layer_opened_without_the_project_is_styled_too(town):
    cables = town["alone"]["cables"]
    assert cables["legend"] == town["layers"]["cables_risk"]["legend"]
    assert cables["aliases"]["length_m"] == "Length (m)"
    assert town["alone"]["findings"]["aliases"]["record_id"] == "Record"
    assert {"year", "cost"} <= set(town["alone"]["spend_by_year"]["numeric"])


def test_a_projects_coordinates_are_shown_in_full(town, demo_folder):
    project = open_results(demo_folder).tables["projects"].iloc[0]
    shown = town["layers"]["projects_year"]["first_row"]
    for name in ("x", "y", "latitude", "longitude"):
        assert float(shown[name].replace(",", "")) == pytest.approx(project[name], abs=1e-6)


def test_the_project_names_no_folder(demo_folder):
    with zipfile.ZipFile(demo_folder / "riskpipe.qgz") as archive:
        assert demo_folder.name not in archive.read("riskpipe.qgs").decode()


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_run_opens(kinds, kind):
    found = kinds[kind]
    assert found["opened"]
    assert found["layers"]
    assert all(layer["valid"] for layer in [*found["layers"].values(), *found["alone"].values()])
    if kind in ("no geometry", "circuits with no place"):
        assert found["map"] is None
    else:
        assert found["map"]["visible"]
        assert found["map"]["shows_all"]


def test_the_map_is_in_the_registers_crs_unless_that_is_in_degrees(kinds):
    shown = {kind: kinds[kind]["crs"] for kind in ("feet", "degrees", "local grid")}
    assert shown == {"feet": "EPSG:2263", "degrees": "EPSG:32631", "local grid": ""}


def test_only_a_map_with_a_place_on_the_earth_has_a_background(kinds):
    assert [kinds[kind]["background"] for kind in ("feet", "local grid", "no geometry")] == [
        True,
        False,
        False,
    ]


def test_users_text_stays_text(kinds):
    found = kinds["everything"]
    assert found["title"] == AWKWARD_TITLE
    assert found["alone"]["cables"]["aliases"]["risk"] == "Risk (<€&>)"
    assert found["layers"]["cables_risk"]["title"] == "Risk per km in 5 years (<€&>)"
    assert found["layers"]["masts_action"]["undrawn"] == 0


@given(st.lists(st.floats(0, 1e12) | st.sampled_from([0.0, 100.0]), min_size=1, max_size=40))
def test_the_classes_of_risk_adjoin_and_hold_every_cable(risks):
    cables = (
        PUBLISHED["cables"].empty().reindex(range(len(risks))).assign(risk=pd.Series(risks), length_m=1000.0)
    )
    entries = legends("cables", cables, Config())["risk"].entries[::-1]
    lows, highs = np.array([entry.limits for entry in entries]).T
    assert (lows < highs).all()
    assert (lows[1:] == highs[:-1]).all()
    assert lows[0] <= min(risks) <= max(risks) <= highs[-1]
    assert len({entry.colour for entry in entries}) == len({entry.label for entry in entries}) == len(entries)
