import re

import pytest

from riskpipe.errors import OutputError
from riskpipe.outputs.reading import open_results
from riskpipe.outputs.report import write_report
from riskpipe.outputs.text.digest import summary_lines
from riskpipe.results import Results
from riskpipe.sample import write_town
from tests.outputs.made_up import made_up_results
from tests.outputs.report.examples import Page, WrittenPage, backtest, example, table
from tests.support import run_directly

MARKUP = '"><blink>{{ 7 * 7 }} $\\frac$ &amp;</script></svg><!--'
OUR_WORDS = {
    "model",
    "grouping",
    "scenario",
    "action",
    "plan_status",
    "link_method",
    "severity",
    "test",
    "strategy",
    "split",
}


@pytest.fixture(scope="module")
def demo(demo_folder):
    return open_results(demo_folder)


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """A small town's configuration, with no budget and no price of a repair."""
    path = tmp_path_factory.mktemp("town") / "riskpipe.toml"
    write_town(path.parent, cables=300, plain=True)
    path.write_text(re.sub("(?m)^(budget_per_year|repair) =.*$", "", path.read_text("utf-8")), "utf-8")
    return path


def assert_reads_well(page):
    """No figure is missing from a sentence, and every chart has its sentence."""
    assert not re.findall(r"\b(?:nan|inf|None|NaT)\b|<NA>", page.text)
    html = page.path.read_text(encoding="utf-8")
    assert not re.findall(r'="[^"]*\b(?:nan|inf)\b', html)
    captions = re.findall("<figcaption>(.*?)</figcaption>", html)
    assert len(captions) == html.count("<figure>")
    for caption in captions:
        assert caption.endswith(".")
        assert not re.search(r"(?<!\d)–", caption)


@pytest.mark.slow
def test_the_demo_opens_with_the_decision_and_has_every_part(demo, demo_folder):
    page = WrittenPage(demo_folder)
    assert_reads_well(page)
    sections = [attributes["id"] for tag, attributes in page.tags if tag == "section"]
    assert " ".join(sections) == (
        "decision map budget outlook work impact value evidence backtest forecast survival "
        "maintenance data assumptions"
    )
    for line in summary_lines(demo)[:4]:
        assert line in page.text.partition("How far it can be trusted")[0]
    titles = (
        "Budget curve; Risk that remains; Does it find the cables that fail?; Are the numbers right?; "
        "Failures by year; Failures by age; Survival by material; Hazard ratios: the Cox model; "
        "Prediction error; HV circuits: yearly cost; Masts to renew; How outages were linked; costs.repair"
    )
    assert [title for title in titles.split("; ") if title not in page.text] == []
    planned = demo.tables["replacements"]
    totals = re.search(r"Total (\S+) \S+ \S+ \S+ (\S+) (\S+)", page.text).groups()
    assert totals == tuple(
        f"{x:,.0f}" for x in (len(planned), planned["cost"].sum(), planned["benefit"].sum())
    )


def test_the_report_of_a_stored_run_is_the_one_that_the_run_wrote(demo, demo_folder, tmp_path):
    write_report(demo, tmp_path)
    assert (tmp_path / "report.html").read_bytes() == (demo_folder / "report.html").read_bytes()


@pytest.mark.slow
def test_users_text_adds_no_markup_anywhere(demo, tmp_path):
    def marked(text):
        tables = {
            name: frame.assign(
                **{
                    column: frame[column] + text
                    for column in frame.select_dtypes("string")
                    if column not in OUR_WORDS
                }
            )
            for name, frame in demo.tables.items()
        }
        settings = demo.run["settings"] | {"outputs": {"title": f"T{text}", "currency": text[:9]}}
        return Page(Results(tables, demo.run | {"settings": settings}), tmp_path)

    harmless, page = marked("x" * len(MARKUP)), marked(MARKUP)
    assert page.text.count(MARKUP) > 100
    assert [(tag, list(named)) for tag, named in page.tags] == [
        (tag, list(named)) for tag, named in harmless.tags
    ]
    assert page.map["layers"][0]["fields"][0]["words"][0].endswith(MARKUP)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("overrides", "phrases"),
    [
        (["costs.repair=40000"], ["with no budget set"]),
        (["plan.budget_per_year=0"], ["Replace no cable in", "prices are placeholders"]),
        (["plan.risk_limit_share=0.9"], ["to meet the risk limit"]),
        (["plan.budget_total=1e5", 'plan.benefit="customer_minutes"'], ["Customer minutes avoided"]),
        (["observation.start=2024-01-01"], ["Weak evidence:", "There is no backtest", "no Cox model"]),
        (
            ['model.name="life_curves"', "model.life_curves.default={shape=2,scale_years=30}"],
            ["curves are assumed"],
        ),
    ],
)
def test_every_kind_of_run_reads_well(town, overrides, phrases):
    run_directly(town, town.parent / "out", "plan.gap=0.1", *overrides)
    page = WrittenPage(town.parent / "out")
    assert_reads_well(page)
    assert [phrase for phrase in phrases if phrase not in page.text] == []


@pytest.mark.parametrize(("kind", "other"), [("mast", "circuit"), ("circuit", "mast")])
def test_masts_or_circuits_alone(demo, tmp_path, kind, other):
    names = [name for name in demo.tables if name.startswith(kind)]
    page = Page(Results({name: demo.tables[name] for name in names}, {"settings": {}}), tmp_path)
    assert_reads_well(page)
    assert page.text.startswith("Inspection and renewal plan")
    assert len(page.map["layers"]) == 1
    assert not re.search(f"{other}|[Cc]able|Backtest", page.text.partition("Assumptions The file")[0])


def test_the_first_screen_has_the_robust_share_and_the_scale_and_leaves_the_rest_to_later(tmp_path):
    planned = table("replacements", cable_id=["C0", "C1"], cost=[3e5, 1e5], draw_share=[1, 0.2])
    results = example(replacements=planned)
    results.run["linking"] = {"unplaced_scale": 1.3}
    first, _, rest = Page(results, tmp_path).text.partition("This part needs JavaScript")
    assert "for €2 million. Every failure rate is multiplied by 1.30" in first
    assert "Robust spend 80%" in first
    for words in ("falls by 25%", "are forecast to have 10", "ranked worst had 50%"):
        assert words in rest and words not in first


def test_a_chart_with_weak_evidence_is_marked(tmp_path):
    curves = table(
        "capture_curves", cutoff_year=2019, model="nhpp", length_share=[0, 1], failure_share=[0, 1]
    )
    for capture, is_weak in ((0.5, False), (0.15, True)):
        page = Page(example(capture_curves=curves, backtest_scores=backtest(capture)), tmp_path)
        assert ("cables that fail? weak evidence" in page.text) == is_weak
        assert ("Weak evidence: the model does not beat oldest first" in page.text) == is_weak


@pytest.mark.slow
def test_the_page_does_not_grow_with_its_tables(tmp_path):
    def size_without_map(rows):
        results = made_up_results(rows=rows, geometry=False)
        results.tables["impact_check"] = results.tables["impact_check"].head(3)  # a row per voltage level
        write_report(results, tmp_path)
        html = (tmp_path / "report.html").read_text(encoding="utf-8")
        return len(re.sub('id="map-data">.*', "", html))

    assert size_without_map(6000) < 1.2 * size_without_map(1500) < 2e6


def test_a_folder_that_cannot_be_written_is_an_output_error(tmp_path):
    with pytest.raises(OutputError, match=r"Could not write report\.html"):
        write_report(example(), tmp_path / "missing")
