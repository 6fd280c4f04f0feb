"""The verdicts in `run.json`."""

import json

from riskpipe.outputs.reading import open_results
from riskpipe.outputs.text import evidence
from riskpipe.outputs.text.digest import key_tables, summary_lines
from riskpipe.outputs.text.facts import Facts
from tests.outputs.report.examples import example


def test_run_json_holds_the_verdicts_that_the_report_shows(demo_folder):
    stored = json.loads((demo_folder / "run.json").read_text(encoding="utf-8"))["evidence"]
    assert {"failures", "ranking", "totals", "linking", "optimiser"} <= set(stored)
    assert list(stored.values()) == key_tables(open_results(demo_folder))["Evidence"]["Verdict"].tolist()


def test_a_check_that_joins_the_list_reaches_the_verdicts_and_the_summary(monkeypatch):
    added = evidence.Check("Soil map", "The map is old.", "the soil map is old")
    monkeypatch.setattr(evidence, "OTHER_CHECKS", [*evidence.OTHER_CHECKS, lambda facts: added])
    verdicts = evidence.verdicts(Facts(example()))
    assert verdicts["soil_map"] == "weak" and verdicts["ranking"] == "sound"
    assert "the soil map is old" in summary_lines(example())[-1]
