import pytest

from riskpipe.outputs import palette
from riskpipe.outputs.projects import brief
from riskpipe.outputs.reading import open_results
from riskpipe.outputs.report.map import data as map_data
from riskpipe.outputs.text.facts import Facts
from riskpipe.results import Results
from tests.outputs.crowded import STREET, crowded
from tests.outputs.report.examples import Page, values_of
from tests.outputs.report.gestures import colour_at, find, pixel_of
from tests.outputs.tools import pdf_pages

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def town(small_town):
    return open_results(small_town / "results")


@pytest.fixture(scope="module")
def report(small_town):
    return small_town / "results" / "report.html"


@pytest.fixture(scope="module")
def full(town, tmp_path_factory):
    """The crowded plan, and its report."""
    results = crowded(town)
    return results, Page(results, tmp_path_factory.mktemp("crowded")).path


def at(rows, factor):
    return rows[rows["budget_factor"] == factor]


def test_the_map_the_totals_and_the_list_follow_the_slider(visit, town, report):
    page, facts = visit(report), Facts(town)
    ids, curve = town.tables["cables"]["cable_id"], town.tables["budget_curve"]
    assert page.text_content("#budget-label").endswith("this plan")
    page.click("#colourings >> text=Risk")
    page.press("#budget-slider", "Home")
    for point in curve.itertuples():
        work = at(town.tables["budget_curve_replacements"], point.budget_factor)
        years = page.evaluate(
            "(map => map.codes.map(code => map.classes[code][0]))(mapView.colouringOf(mapView.layers[0]))"
        )
        drawn = {cable: int(year) for cable, year in zip(ids, years, strict=True) if year.isdigit()}
        assert drawn == dict(zip(work["cable_id"], work["year"], strict=True))
        assert page.text_content("#budget-label").startswith(facts.money(point.budget))
        totals = page.locator("#budget-totals dd").all_text_contents()
        assert (totals[0], totals[2]) == (facts.money(point.cost), facts.money(point.risk_avoided))
        names = page.locator(".project a:first-child").all_text_contents()
        assert names == list(at(town.tables["budget_curve_projects"], point.budget_factor)["project_name"])
        page.press("#budget-slider", "ArrowRight")
    assert "not the plan" in page.text_content("#budget-note")
    page.click("#budget-reset")
    assert page.locator(".project .to-brief").count() == len(town.tables["projects"])


def test_a_cable_loses_its_colour_with_the_budget_and_says_so(visit, town, report):
    page, cables = visit(report), town.tables["cables"]
    planned = town.tables["replacements"]
    first = planned[planned["year"] == planned["year"].min()].nlargest(1, "length_m")["cable_id"].iloc[0]
    row = int((cables["cable_id"] == first).idxmax())
    find(page, first)
    assert colour_at(page, pixel_of(page, row)) == list(palette.channels(palette.YEARS[0]))
    page.press("#budget-slider", "Home")
    assert min(colour_at(page, pixel_of(page, row))) > 150
    find(page, first)
    assert "it is not replaced" in page.text_content("#details")


def test_a_plan_that_is_no_point_of_the_curve_gets_a_stop_of_its_own(town, tmp_path):
    projects = town.tables["budget_curve_projects"]
    tables = dict(town.tables) | {
        "budget_curve_projects": projects.assign(project_id=projects["project_id"][:0])
    }
    budgets = Page(Results(tables, town.run), tmp_path).map["budgets"]
    assert len(budgets["stops"]) == len(tables["budget_curve"]) + 1
    assert budgets["stops"][budgets["plan"]]["label"].endswith("this plan")


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_each_brief_prints_on_one_page_however_full(visit, full, tmp_path, paper):
    results, report = full
    page, planned = visit(report), results.tables["replacements"]
    page.click("#all-briefs >> text=All")
    assert page.evaluate(
        "[...document.querySelectorAll('.brief')].every(b => b.scrollWidth <= b.clientWidth)"
    )
    page.pdf(path=tmp_path / "briefs.pdf", format=paper)
    pages = pdf_pages(tmp_path / "briefs.pdf")
    assert len(pages) == 3
    for text, project in zip(pages, results.tables["projects"].itertuples(), strict=True):
        for words in (
            STREET[:30],
            project.project_id,
            f"{project.cost:,.0f}",
            project.why_now,
            "Approved by",
        ):
            assert words in text
        cables = text.partition("Why now")[2].partition("Failure history")[0].split()
        own = planned[planned["project_id"] == project.project_id].nlargest(brief.MOST_CABLES, "cost")
        assert [word for word in cables if word in set(planned["cable_id"])] == list(own["cable_id"])
    assert "The 15 dearest of" in pages[0]
    assert "These are the latest 5." in pages[0]
    page.click("text=Back to the report")
    assert page.is_visible("canvas")


def test_a_project_is_found_by_its_name_and_its_brief_draws_its_cables(visit, town, report):
    page, project = visit(report), town.tables["projects"].iloc[1]
    find(page, project["project_name"].upper())
    page.click("text=The project's brief")
    assert page.locator(".brief h2").all_text_contents() == [project["project_name"]]
    assert page.locator(".brief svg .cable").count() == min(project["cables"], brief.MOST_CABLES)
    assert page.locator(".brief svg circle").count() == project["failures_observed"]


def test_a_large_register_has_briefs_only_for_whole_projects_with_their_surroundings(
    town, tmp_path, monkeypatch
):
    projects, planned = town.tables["projects"], town.tables["replacements"]
    most = projects["cables"].head(3).sum() - 1
    monkeypatch.setattr(map_data, "MOST_ASSETS", int(most))
    data = Page(town, tmp_path).map
    held = values_of(data["layers"][0], "cable_id")
    assert [page["id"] for page in data["briefs"]["pages"]] == list(projects["project_id"].head(2))
    for page in data["briefs"]["pages"]:
        assert {held[row] for row in page["rows"]} == set(
            planned["cable_id"][planned["project_id"] == page["id"]]
        )
    assert f"first 2 of {len(projects)} projects" in data["briefs"]["note"]
    assert len(data["surroundings"]["shapes"]["parts"]) == most // 2
    assert (
        f"holds {most} of its {len(planned)} cables"
        in data["budgets"]["stops"][data["budgets"]["plan"]]["note"]
    )
