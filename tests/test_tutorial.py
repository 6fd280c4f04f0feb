"""The tutorial, followed step by step as it is written."""

import re
import shutil

import pytest

from riskpipe.outputs.reading import open_results
from tests.outputs.editing import type_in_workbook, update_geopackage
from tests.support import ROOT, SAMPLE, riskpipe

STEP = re.compile(
    r"(?:^|as in `)riskpipe (?P<command>[^`\n]+)"
    r"|```toml\n(?P<settings>[^`]*)```"
    r"|^\| (?P<place>The workbook|QGIS) \| (?P<project>\S+) \| (?P<decision>\w+) \| (?P<reason>[^|]+) \|",
    re.M,
)


def add_settings(config, settings):
    draft = config.read_text(encoding="utf-8")
    if "[model]" in settings:
        draft = re.sub(r"^(\[(model|costs|plan)\]|years =).*", "", draft, flags=re.M)
    config.write_text(draft + settings, encoding="utf-8")


def decide(folder, place, project, decision, reason):
    if place == "QGIS":
        typed = f"decision = '{decision}', reason = '{reason}'"
        update_geopackage(folder / "plan.gpkg", f"UPDATE projects SET {typed} WHERE project_id = '{project}'")
        return
    row = 5 + list(open_results(folder).tables["projects"]["project_id"]).index(project)
    type_in_workbook(
        folder / "investment_plan.xlsx", {"Projects": {row: {"Decision": decision, "Reason": reason}}}
    )


@pytest.mark.slow
def test_the_tutorial_works_as_written(tmp_path):
    for name in ("network.gpkg", "outages.csv"):
        shutil.copy(SAMPLE / name, tmp_path)
    commands, reasons = [], []
    for step in STEP.finditer((ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")):
        if step["command"]:
            commands.append(step["command"].split())
            riskpipe(*commands[-1], cwd=tmp_path)
        elif step["settings"]:
            add_settings(tmp_path / "riskpipe.toml", step["settings"])
        else:
            decide(tmp_path / "first", *step.group("place", "project", "decision", "reason"))
            reasons.append(step["reason"])
    assert [words[0] for words in commands] == ["init", "check", "run", "explain", "replan", "run", "compare"]
    assert len(reasons) == 3
    for folder in ("agreed", "second"):
        assert list(open_results(tmp_path / folder).tables["decisions"]["reason"]) == reasons
    assert "overdue" in (tmp_path / "second" / "compared-with-agreed.html").read_text(encoding="utf-8")
