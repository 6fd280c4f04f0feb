"""The verdicts in `run.json`."""

import json

import pandas as pd
import pytest

from riskpipe.outputs.reading import open_results
from riskpipe.outputs.text import evidence
from riskpipe.outputs.text.digest import key_tables, summary_lines
from riskpipe.outputs.text.facts import Facts
from tests.outputs.report.examples import backtest, example, outages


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


def test_failures_on_cables_that_are_gone_make_the_forecast_weak_though_most_outages_are_linked():
    few, many = (example(outages=outages(linked=200 - gone, unplaced=0, gone=gone)) for gone in (15, 36))
    assert evidence.verdicts(Facts(few)) == evidence.verdicts(Facts(example()))
    verdicts = evidence.verdicts(Facts(many))
    assert (verdicts["linking"], verdicts["replaced_cables"]) == ("sound", "weak")
    assert "weak in part: the register lacks cables that failed" in " ".join(summary_lines(many))


@pytest.mark.parametrize(
    ("observed", "forecast", "verdict"), [(200, 270, "weak"), (200, 240, "sound"), (40, 54, "sound")]
)
def test_a_large_miss_at_an_earlier_cutoff_counts_unless_chance_explains_it(observed, forecast, verdict):
    earlier = backtest(observed=observed, forecast=forecast).assign(cutoff_year=2017)
    check = evidence.totals(Facts(example(backtest_scores=pd.concat([backtest(), earlier]))))
    assert check.verdict == verdict
    assert ("fitted to 2017 it was 35% too high" in check.text) == (verdict == "weak")
