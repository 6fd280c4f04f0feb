"""A generated town one cycle on, and the command."""

import re
import shutil
from collections import ChainMap
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from riskpipe.errors import OutputError
from riskpipe.flows.cli import app
from riskpipe.outputs.comparison.page.layout import comparison_page
from riskpipe.outputs.comparison.printed import compare_runs
from riskpipe.outputs.comparison.result import compare_cycles
from riskpipe.outputs.reading import open_results
from riskpipe.risk.band_scale import BandScale
from tests.next_cycle import next_cycle
from tests.outputs.comparison.plain_grid import BRIEF, NEXT_YEAR
from tests.release.conftest import release  # noqa: F401
from tests.support import only_tables, run_directly

pytestmark = pytest.mark.slow


def command(*words):
    return CliRunner().invoke(app, list(map(str, words)))


def without_geometry(results):
    cables = pd.DataFrame(results.tables["cables"].drop(columns="geometry"))
    return replace(results, tables=ChainMap({"cables": cables}, results.tables))


@pytest.fixture(scope="module")
def cycles(small_town, tmp_path_factory):
    """Two years on: the first with its ids kept, and the second exported anew."""
    folder, old = tmp_path_factory.mktemp("cycles"), open_results(small_town / "results")
    due = old.tables["replacements"].query("year == 2026")["cable_id"].tolist()
    other = old.tables["cables"].query("action != 'replace'")["cable_id"].iloc[0]
    first = next_cycle(small_town, folder / "2026", [*due[2:], other], fault_factor=3)
    second = next_cycle(folder / "2026", folder / "2027", due[:1], new_ids=True, fault_factor=3)
    run_directly(first.config, first.config.with_name("results"), *BRIEF)
    with only_tables():
        run_directly(second.config, second.config.with_name("results"), *BRIEF)
    return old, due, other, first, second


@pytest.fixture
def folders(small_town, cycles, tmp_path):
    new = cycles[3].config.with_name("results")
    return shutil.copytree(small_town / "results", tmp_path / "old"), shutil.copytree(new, tmp_path / "new")


@pytest.fixture(scope="module")
def later_results(cycles):
    return [open_results(cycle.config.with_name("results")) for cycle in cycles[3:]]


@pytest.mark.parametrize("drawn", [True, False])
@pytest.mark.parametrize("years", [1, 2])
def test_work_failures_and_cables_are_those_of_the_truth(cycles, later_results, years, drawn):
    old, due, other, *later = cycles
    new = later_results[years - 1]
    comparison = compare_cycles(*((old, new) if drawn else map(without_geometry, (old, new))))

    status = comparison.work.set_index("cable_id")["status"]
    assert set(status.index[status == "done"]) == set(due[2:] + due[: years - 1])
    assert (status[due[1]], status[other]) == ("overdue", "done unplanned")
    faults = pd.concat(cycle.faults for cycle in later[:years]).query(
        "cause == 'ageing' and not is_new_cable"
    )
    assert comparison.score.total["observed"] == pytest.approx(len(faults), abs=1)

    following, pairs = comparison.following, comparison.following.kept_pairs
    segment = following.old_records.ids[pairs["old"]].map(later[years - 1].new_ids)
    right = segment.map(new.tables["segments"].set_index("segment_id")["cable_id"])
    assert right.tolist() == following.new_records.ids[pairs["new"]].tolist()
    assert not following.old.unmatched.any() and following.old.doubtful.mean() <= (0 if drawn else 0.05)

    risk = [run.tables["cables"]["risk"].sum() for run in (old, new)]
    assert comparison.risk.parts.sum() == pytest.approx(risk[1] - risk[0])
    steps = comparison_page(comparison, ("a", "b")).split("Step by step")[1].split("</table>")[0]
    *amounts, total = (int(text.replace(",", "")) for text in re.findall(r">([-+\d,]+)</td>\s*</tr>", steps))
    assert (amounts[0], sum(amounts), total) == (round(risk[0]), round(risk[1]), round(risk[1]))


def test_the_page_goes_into_the_new_folder_and_harms_nothing(folders, cycles):
    old, new = folders
    before, page = sorted(old.rglob("*")), new / "compared-with-old.html"
    done = command("compare", old, new)
    assert done.stdout.split() == " ".join(compare_runs(open_results(old), open_results(new), 25)).split()
    assert str(page) in done.stderr and sorted(old.rglob("*")) == before
    assert not re.search(
        r"<script|https?:|\bnan\b|<NA>|&lt;NA|\bNone\b(?! of)", page.read_text(encoding="utf-8")
    )

    command("compare", old, new)
    assert list(new.glob("compared*")) == [page]
    edited = page.read_bytes().replace(b"<h1>", b"<h1>Mine: ")
    page.write_bytes(edited)
    assert "compared-with-old-2.html" in command("compare", old, new).stderr
    assert isinstance(command("compare", old, new, "--page", page).exception, OutputError)
    run_directly(cycles[3].config, new, *BRIEF)
    assert page.read_bytes() == edited


def test_a_page_that_cannot_be_written_fails_only_if_it_was_asked_for(folders, monkeypatch):
    old, new = folders
    files = sorted(old.parent.rglob("*"))
    for pair, reason in (((old, old), "one folder"), ((new, old), "earlier run first")):
        done = command("compare", *pair)
        assert done.exit_code == 0 and reason in done.stderr
    assert command("compare", old, new, "--no-page").stderr == ""
    for name in ("report.html", "risk.gpkg", "nowhere/page.html"):
        assert isinstance(command("compare", old, new, "--page", new / name).exception, OutputError)

    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(Path, "replace", refuse)
    done = command("compare", old, new)
    assert done.exit_code == 0 and "Permission denied" in done.stderr
    assert sorted(old.parent.rglob("*")) == files


def test_text_from_a_folder_is_escaped(base):
    tables = dict(base.tables)
    for name in ("cables", "cable_curves", "replacements"):
        tables[name] = tables[name].assign(cable_id="<img>" + tables[name]["cable_id"])
    page = comparison_page(compare_cycles(replace(base, tables=tables), base), ("<img>", "b"), 3)
    assert "<img>" not in page and "&lt;img&gt;K" in page and "3 of 300 rows" in page


def test_a_released_folder_is_compared_and_gives_its_scale(release, tables_only):  # noqa: F811
    old = open_results(release / "results")
    cables, scale = old.tables["cables"], BandScale.of_run(old)
    bands = scale.bands(cables, old.config.risk.horizon_years)
    assert bands["health_index"] == pytest.approx(cables["health_index"].to_numpy(), rel=1e-12)
    assert list(bands["criticality_band"]) == list(cables["criticality_band"])

    config, out = release / "town" / "riskpipe.toml", release / "new"
    settings = [word for setting in (*BRIEF, NEXT_YEAR) for word in ("--set", setting)]
    command("run", config, "--out", out, "--direct", "--bands-from", release / "results", *settings)
    new = open_results(out)
    assert new.run["band_scale"] == vars(scale) != vars(BandScale.of(new.tables["cables"], old.config.risk))

    done = command("compare", release / "results", out, "--page", release / "page.html")
    assert done.exit_code == 0
    assert "The new run has the same" in (release / "page.html").read_text(encoding="utf-8")
    comparison = compare_cycles(old, new)
    assert comparison.following.old.kept == pytest.approx(1)
    assert comparison.score.total[["forecast", "low", "high"]].tolist() == pytest.approx(
        old.tables["fleet_forecast"].loc[0, ["expected_failures", "count_low", "count_high"]].tolist()
    )
    assert comparison.risk.parts[["Replacements", "Data corrections", "Changed settings"]].tolist() == [
        0,
        0,
        0,
    ]


def test_the_printed_lists_are_said_to_go_by_id(folders, cycles, tmp_path):
    done = command(
        "compare", folders[0], cycles[4].config.with_name("results"), "--page", tmp_path / "a.html"
    )
    assert "Cables whose id changed" in done.stderr


def test_replan_keeps_a_scale_too(folders, tables_only):
    old, new = folders
    command("replan", new, "--out", new.with_name("again"), "--bands-from", old)
    scales = [open_results(folder).run["band_scale"] for folder in (old, new.with_name("again"), new)]
    assert scales[0] == scales[1] != scales[2]
