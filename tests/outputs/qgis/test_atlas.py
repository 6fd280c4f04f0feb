"""The atlas, the background map and the colours of risk, in QGIS."""

import io
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import pytest
from matplotlib.image import imsave

from riskpipe.outputs.gis.geopackage import write_geopackages
from riskpipe.outputs.projects import brief
from riskpipe.outputs.qgis import background, write_qgis_project
from riskpipe.outputs.reading import open_results
from tests.outputs.crowded import crowded
from tests.outputs.report.examples import Page, values_of
from tests.outputs.tools import opened_in_qgis, pdf_pages

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def results(small_town):
    return crowded(open_results(small_town / "results"))


@pytest.fixture(scope="module")
def found(results, tmp_path_factory):
    """The background's tiles are on a server of our own, which notes every connection and request."""
    folder, requests, tile = tmp_path_factory.mktemp("atlas"), [], io.BytesIO()
    imsave(tile, np.full((256, 256, 3), 0.8), format="png")

    class Tiles(BaseHTTPRequestHandler):
        def handle(self):
            requests.append("connection")
            super().handle()

        def do_GET(self):
            requests.append(self.path)
            self.send_response(200)
            self.send_header("Content-Type", "image/png")
            self.end_headers()
            self.wfile.write(tile.getvalue())

    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as server, pytest.MonkeyPatch.context() as patch:
        patch.setattr(background, "TILES", f"http://127.0.0.1:{server.server_port}/{{z}}/{{x}}/{{y}}.png")
        write_geopackages(results, folder)
        write_qgis_project(results, folder)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            (found,) = opened_in_qgis([folder], tmp_path_factory.mktemp("qgis"), "atlas_probe.py")
        finally:
            server.shutdown()
    return found | {"requests": requests, "pages": pdf_pages(folder / "briefs.pdf")}


def test_the_background_contacts_no_one_until_it_is_switched_on(found):
    assert found["requests"][:2] == ["connection", "/next"]
    assert any(path.endswith(".png") for path in found["requests"][2:])
    assert found["themes_with_background"] == []


def test_each_project_has_one_page_with_its_own_cables_failures_and_figures(found, results):
    projects, planned = results.tables["projects"], results.tables["replacements"]
    failures = results.tables["project_failures"]
    assert len(found["pages"]) == len(projects)
    for page, project in zip(found["pages"], projects.itertuples(), strict=True):
        top, _, tables = page.partition("Why now")
        assert f"Project {project.project_id}, in {project.year}" in top
        assert project.project_name[:30] in top
        assert f"{project.cost:.0f}" in top.replace(",", "")
        assert project.why_now in tables
        cables, _, history = tables.partition("Failure history")
        own = planned[planned["project_id"] == project.project_id].nlargest(brief.MOST_CABLES, "cost")
        assert [word for word in cables.split() if word in set(planned["cable_id"])] == list(own["cable_id"])
        latest = failures[failures["project_id"] == project.project_id].head(brief.MOST_FAILURES)
        listed = [word for word in history.split() if word in set(failures["outage_id"])]
        assert listed == list(latest["outage_id"])


def test_every_cable_has_the_colour_of_risk_that_the_report_gives_it(found, results, tmp_path):
    layer = Page(results, tmp_path).map["layers"][0]
    risk = next(colouring for colouring in layer["colourings"] if colouring["name"] == "Risk")
    colours = [risk["classes"][code][1] for code in risk["codes"]]
    assert found["colours"] == dict(zip(values_of(layer, "cable_id"), colours, strict=True))
    assert len(set(colours)) == 5
