import re

import pytest

from riskpipe.outputs import palette
from riskpipe.outputs.reading import open_results
from riskpipe.outputs.report.map import data as map_data
from riskpipe.outputs.trace_symbols import DEVICES, STATUSES
from tests.outputs.broken_town import STRAY_SWITCH, broken_town, true_counts
from tests.outputs.made_up import made_up_results
from tests.outputs.report.examples import Page, cables, example
from tests.outputs.report.gestures import colour_at, find, pixel_of, settle

pytestmark = pytest.mark.slow


def details(page):
    labels, values = (page.locator(f"#details {tag}").all_text_contents() for tag in ("dt", "dd"))
    return page.text_content("#details h3"), dict(zip(labels, values, strict=True))


def test_the_demo_loads_offline_and_a_click_on_a_cable_shows_its_details(visit, demo_folder):
    register = open_results(demo_folder).tables["cables"]
    row = int(register["length_m"].where(register["action"] == "replace").idxmax())
    cable = register.iloc[row]
    page = visit(demo_folder / "report.html")
    find(page, cable["cable_id"])
    find(page, "")
    assert page.locator("#details dl").count() == 0

    page.click("canvas", position=pixel_of(page, row))
    title, shown = details(page)
    assert title == f"Cable {cable['cable_id']}"
    assert (shown["Action"], shown["Action year"]) == ("replace", str(cable["action_year"]))
    cost = next(value for label, value in shown.items() if label.startswith("Replacement cost"))
    assert cost == f"{cable['replacement_cost']:,.0f}"


def test_the_trace_view_shows_a_loop_and_a_stray_switch(visit, made_once):
    folder = broken_town(made_once)
    tables = open_results(folder / "results").tables
    page, register = visit(folder / "results" / "report.html"), tables["cables"]
    assert f"{true_counts(folder)[1]} cables in closed loops; 1 device" in page.text_content("#map .lead")
    assert "1 connection on no cable" in page.text_content("#map .lead")
    assert "Open point" not in page.text_content("#legend")

    page.click("#colourings >> text=Trace")
    row = int(register["length_m"].where(register["trace_status"] == "in a loop").idxmax())
    find(page, register["cable_id"][row])
    assert details(page)[1]["Trace"] == "in a loop"
    find(page, "")
    assert colour_at(page, pixel_of(page, row)) == list(palette.channels(STATUSES["in a loop"].colour))
    find(page, STRAY_SWITCH)
    assert details(page) == (f"Device {STRAY_SWITCH}", {"Kind": "switch", "Placed": "no"})
    middle = page.evaluate("({x: mapView.width / 2, y: mapView.height / 2})")
    assert colour_at(page, middle) == list(palette.channels(DEVICES["unplaced"].colour))
    assert "Open point" in page.text_content("#legend")

    page.click("#colourings >> text=10 kV feeders")
    find(page, register["cable_id"][row])
    assert page.evaluate("mapView.selected.length") == true_counts(folder)[1]


def test_a_search_for_a_circuit_shows_its_layer(visit, demo_folder):
    circuit = open_results(demo_folder).tables["circuits"].iloc[0]
    page = visit(demo_folder / "report.html")
    assert "HV circuits" not in page.text_content("#legend")
    find(page, circuit["circuit_id"])
    settle(page)
    assert "HV circuits" in page.text_content("#legend")
    assert details(page)[1]["Next inspection"] == f"{circuit['next_inspection']:%Y-%m-%d}"


def test_the_demo_fits_a_phone_and_prints_everything(visit, demo_folder):
    page = visit(demo_folder / "report.html")
    count_folded = "document.querySelectorAll('details:not([open])').length"
    page.evaluate(f"addEventListener('beforeprint', () => window.folded = {count_folded})")
    assert 5 <= len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 30
    assert page.evaluate("folded") == 0 < page.evaluate(count_folded)
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 375


def test_pan_zoom_scale_bar_and_colouring(visit, tmp_path):
    page = visit(Page(example(), tmp_path).path)

    def pixels_per_200_m():
        return pixel_of(page, 1)["x"] - pixel_of(page, 0)["x"]

    assert pixel_of(page, 2)["y"] < pixel_of(page, 0)["y"]
    assert colour_at(page, pixel_of(page, 0)) == list(palette.channels(palette.YEARS[0]))
    page.click("#colourings >> text=Action")
    assert colour_at(page, pixel_of(page, 0)) == list(palette.channels(palette.ACTIONS["replace"]))
    assert "Next action" in page.text_content("#legend")

    before = pixels_per_200_m()
    page.click("#zoom-out")
    settle(page)
    assert pixels_per_200_m() == pytest.approx(before / 2)
    bar = page.evaluate("mapView.scaleBar")
    assert bar["length"] / bar["metres"] == pytest.approx(pixels_per_200_m() / 200, rel=0.01)

    page.locator("canvas").scroll_into_view_if_needed()
    box, start = page.locator("canvas").bounding_box(), pixel_of(page, 0)
    page.mouse.move(box["x"] + start["x"], box["y"] + start["y"])
    page.mouse.down()
    page.mouse.move(box["x"] + start["x"] + 70, box["y"] + start["y"] - 30)
    page.mouse.up()
    moved = {"x": start["x"] + 70, "y": start["y"] - 30}
    assert pixel_of(page, 0) == pytest.approx(moved, abs=1)
    assert page.locator("#details dl").count() == 0

    page.mouse.wheel(0, -200)
    settle(page)
    assert pixels_per_200_m() > 0.75 * before
    assert pixel_of(page, 0) == pytest.approx(moved, abs=2)


@pytest.mark.parametrize("geometry", [True, False])
def test_search_by_id_by_project_and_by_part(visit, tmp_path, geometry):
    page = visit(Page(example(cables=cables(12) if geometry else cables(12, geometry=None)), tmp_path).path)
    assert page.is_visible("canvas") == geometry
    find(page, " c1 ")
    assert details(page)[0] == "Cable C1"
    find(page, "2025-1")
    assert page.locator("#details button").all_text_contents() == ["Cable C0", "Cable C1"]
    find(page, "1")
    page.click("#details >> text=Cable C11")
    assert details(page)[1]["Risk in 5 years (€)"] == "1,011"
    find(page, "nowhere")
    assert details(page)[0] == "Nothing found for nowhere."
    page.click("#work a.find >> text=C0")
    assert details(page)[0] == "Cable C0"


def test_a_square_of_a_large_register_shows_its_sums(visit, tmp_path, monkeypatch):
    monkeypatch.setattr(map_data, "MOST_ASSETS", 3000)
    page = visit(Page(example(cables=cables(10_000)), tmp_path).path)
    page.click("#colourings >> text=Risk")
    page.click("canvas")
    title, shown = details(page)
    assert (title, shown["Cables"], shown["Length (m)"]) == ("Square of 400 m", "4", "400")
    settle(page)
    assert "by square" in page.text_content("#legend")


def test_markup_in_an_id_is_shown_and_not_run(visit, tmp_path):
    markup = "</script><!--<script><img src=x onerror=alert(1)>"
    page = visit(Page(example(cables=cables(cable_id=[markup, "a", "b", "c"])), tmp_path).path)
    page.click("canvas", position=pixel_of(page, 0))
    assert details(page)[0] == f"Cable {markup}"
    find(page, "<b>")
    assert page.locator("img, #details b").count() == 0


@pytest.mark.parametrize("names", [None, ["masts"], ["circuits"], ["findings"]])
def test_arbitrary_values_raise_no_error(visit, tmp_path, names):
    page = visit(Page(made_up_results(names), tmp_path).path)
    if names != ["findings"]:
        find(page, "<script>")
        assert "<script>alert(1)</script>" in page.text_content("#details button")
