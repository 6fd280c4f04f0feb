"""Decisions in an output folder: the rerun that must not destroy them, and the replans that carry them on."""

import shutil

import openpyxl
import pandas as pd
import pytest

from riskpipe.errors import InputError, OutputError
from riskpipe.flows.decisions import as_overrides
from riskpipe.outputs.comparison.work import planned_years
from riskpipe.outputs.gis.geodatabase import write_geodatabase
from riskpipe.outputs.reading import open_results
from riskpipe.outputs.storage.folder import locked_folder
from riskpipe.outputs.text.explain.explanation import explain_cable
from tests.flows.quick import QUICK, replan
from tests.outputs.editing import type_in_workbook, update_geopackage
from tests.support import run_directly

pytestmark = pytest.mark.slow
FAST = (*QUICK, "plan.outlook_years=0", "plan.sensitivity=false", "plan.fund_below_cost=true")
WORKBOOK = "investment_plan.xlsx"
REASON = '=Roots; "old" oaks,\n5 m: see ticket'


@pytest.fixture(scope="module")
def decided(small_town, made_once):
    """A plan in every format that follows a `never` for a project and a `must` for a cable."""

    def make(folder):
        earlier, file = open_results(small_town / "results").tables, folder.with_suffix(".csv")
        cables = earlier["cables"].query("action != 'replace' and length_m > 20").sort_values("rank")
        rows = {
            "project_id": [earlier["projects"].nlargest(1, "cables")["project_id"].item(), None],
            "cable_id": [None, cables["cable_id"].iloc[0]],
        }
        pd.DataFrame(rows).assign(decision=["never", "must"], reason=[REASON, None]).to_csv(file, index=False)
        formats = ("outputs.csv=true", "outputs.geodatabase=true", "outputs.whole_register=true")
        replan(small_town / "results", folder, *FAST, *formats, *as_overrides([file], None))
        file.unlink()

    return made_once("decided", make)


@pytest.fixture
def folder(decided, tmp_path):
    return shutil.copytree(decided, tmp_path / "decided")


def check_rerun(path):
    with locked_folder(path) as folder:
        folder.check_replaceable([], [])


def in_force(results):
    rows = results.tables.get("decided_cables", pd.DataFrame(columns=["cable_id", "decided"]))
    return dict(zip(rows["cable_id"], rows["decided"].str.partition(":").get(0, []), strict=True))


def type_in_csv(path, decision):
    rows = pd.read_csv(path, dtype=str)
    rows.loc[0, "decision"] = decision
    rows.to_csv(path, index=False)


def type_in_geodatabase(path):
    results = open_results(path.parent)
    results.tables["projects"].loc[0, "decision"] = "never"
    shutil.rmtree(path)
    write_geodatabase(results, path.parent)


def test_a_result_that_only_records_decisions_may_be_replaced(folder):
    check_rerun(folder)
    type_in_workbook(folder / WORKBOOK, {"Projects": {5: {"Cables": 3}}})
    openpyxl.load_workbook(folder / WORKBOOK).save(folder / WORKBOOK)  # this writes every cell anew
    check_rerun(folder)
    (folder / WORKBOOK).write_text("damaged")
    check_rerun(folder)


@pytest.mark.parametrize(
    ("name", "edit", "place"),
    [
        (WORKBOOK, {"Projects": {6: {"Decision": "not sure"}}}, r"\(Projects\), row 6"),
        (WORKBOOK, {"Planned cables": {5: {"Reason": "Ask the city"}}}, r"\(Planned cables\), row 5"),
        (WORKBOOK, {"All cables": {9: {"Decision": 2027}}}, r"\(All cables\), row 9"),
        (WORKBOOK, {"Decisions": {5: {"Reason": "Better words"}}}, r"\(Decisions\), row 5"),
        (WORKBOOK, {"Decisions": {6: {"Decision": None}}}, r"\(Decisions\), row 6"),
        ("plan.gpkg", "UPDATE replacements SET decision = 'never' WHERE fid = 2", r"\(replacements\), row 2"),
        ("plan.gpkg", "UPDATE decisions SET decision = '2028' WHERE fid = 2", r"\(decisions\), row 2"),
        ("risk.gpkg", "UPDATE cables SET decision = 'must' WHERE fid = 7", r"\(cables\), row 7"),
        ("csv/next_cables.csv", "must", r"next_cables\.csv, row 2"),
        ("csv/decisions.csv", "free", r"decisions\.csv, row 2"),
        ("riskpipe.gdb", None, r"\(projects\), row 1"),
    ],
)
def test_a_rerun_stops_at_whatever_was_typed(folder, name, edit, place):
    editors = {"xlsx": type_in_workbook, "gpkg": update_geopackage, "csv": type_in_csv}
    if name != "riskpipe.gdb":  # it is slow to search, and the test above finds nothing in it
        shutil.rmtree(folder / "riskpipe.gdb")
    editors.get(name.rpartition(".")[2], lambda path, _: type_in_geodatabase(path))(folder / name, edit)
    with pytest.raises(OutputError, match=rf"{place}.*riskpipe replan .* --decisions \S*{name}"):
        check_rerun(folder)


def test_a_workbook_that_cannot_be_looked_into_is_not_replaced(folder):
    (folder / WORKBOOK).write_bytes(b"\xd0\xcf\x11\xe0" + bytes(600))
    with pytest.raises(OutputError, match="may hold decisions, but cannot be read"):
        check_rerun(folder)


@pytest.mark.usefixtures("tables_only")
def test_decisions_carry_on_without_their_file_until_they_are_switched_off(folder, tmp_path):
    before = in_force(open_results(folder))
    update_geopackage(folder / "plan.gpkg", "UPDATE projects SET decision = 'never' WHERE fid = 1")
    again = replan(folder, tmp_path / "again", "outputs={}", "plan.budget_per_year=60000")
    assert in_force(again) == before
    assert sorted(set(before.values())) == ["must", "never"]
    assert again.tables["decisions"]["reason"][0] == " ".join(REASON.split())
    assert again.tables["findings"]["problem"].str.contains("typed into plan.gpkg, which was not given").any()
    story = " ".join(explain_cable(again, next(iter(before))))
    assert "decided not to replace it" in story
    assert "decided.csv, row 2" in story
    assert "plan.must_not_replace" not in story
    assert not in_force(replan(folder, tmp_path / "free", "outputs={}", "plan.decisions=none"))


@pytest.mark.usefixtures("tables_only")
def test_the_sheet_of_decisions_changes_them_and_takes_them_back(folder, tmp_path):
    before = in_force(open_results(folder))
    type_in_workbook(folder / WORKBOOK, {"Decisions": {5: None, 6: {"Decision": 2029}}})
    results = replan(folder, tmp_path / "new", "outputs={}", *as_overrides([folder / WORKBOOK], None))
    assert in_force(results) == {cable: "2029" for cable, said in before.items() if said == "must"}


@pytest.mark.usefixtures("tables_only")
def test_a_project_means_its_cables_in_the_file_that_was_edited(small_town, folder, tmp_path):
    workbook = shutil.copy(small_town / "results" / WORKBOOK, tmp_path / "mine.xlsx")
    old, new = (open_results(each).tables["replacements"] for each in (small_town / "results", folder))
    members, members_now = (each.groupby("project_id")["cable_id"].agg(set) for each in (old, new))
    row = next(at for at, name in enumerate(members.index) if members[name] != members_now.get(name))
    type_in_workbook(workbook, {"Projects": {5 + row: {"Decision": "never"}}})
    results = replan(folder, tmp_path / "new", "outputs={}", *as_overrides([workbook], None))
    assert (
        set(results.tables["decided_cables"].query("file.str.contains('mine')")["cable_id"])
        == members.iloc[row]
    )

    first_cable = old.index[old["project_id"] == members.index[row]][0]
    type_in_workbook(workbook, {"Planned cables": {5 + first_cable: None}})
    with pytest.raises(InputError, match=r"mine\.xlsx \(Projects\), row \d+: .*rows were deleted"):
        replan(folder, tmp_path / "short", *as_overrides([workbook], None))


@pytest.mark.usefixtures("tables_only")
def test_a_run_needs_to_know_whose_project_ids_it_is_given(small_town, tmp_path):
    planned = open_results(small_town / "results").tables["replacements"]
    project = planned["project_id"][0]
    (tmp_path / "mine.csv").write_text(f"project_id,decision\n{project},2026\n")
    settings = [*FAST, "plan.first_year=2027", *as_overrides([tmp_path / "mine.csv"], None)]
    with pytest.raises(InputError, match="nothing says which cables"):
        run_directly(small_town / "riskpipe.toml", tmp_path / "out", *settings)
    settings.append(f"plan.decisions.plan_folder='{small_town / 'results'}'")
    results = run_directly(small_town / "riskpipe.toml", tmp_path / "out", *settings)
    own = planned.loc[planned["project_id"] == project, "cable_id"]
    assert set(results.tables["cables"].set_index("cable_id")["action_year"][own]) == {2026}
    assert list(results.tables["decisions"]["cost_method"]) == ["before the plan"]
    assert set(planned_years(results)[results.tables["cables"]["cable_id"].isin(own)]) == {2026}

    (tmp_path / "mine.csv").write_text(f"project_id,decision\n{project},never\n")
    results = run_directly(small_town / "riskpipe.toml", tmp_path / "out", *settings)
    assert in_force(results) == dict.fromkeys(own, "never")


@pytest.mark.parametrize(("loss", "share"), [("1%", 0.01), ("0,5 %", 0.005), ("0.02", 0.02), ("0", 0)])
def test_the_loss_is_a_share_or_a_percentage(loss, share):
    assert as_overrides([], loss) == [f"plan.keep_within={share:.12f}"]


@pytest.mark.parametrize("loss", ["1", "5", "-1%", "150%", "some"])
def test_a_loss_that_could_be_misread_is_refused(loss):
    with pytest.raises(InputError, match=r"as 1% or as 0\.01"):
        as_overrides([], loss)
