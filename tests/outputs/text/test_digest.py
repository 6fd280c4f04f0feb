import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskpipe.findings import Findings
from riskpipe.outputs.text import wording
from riskpipe.outputs.text.digest import MOST_WARNINGS, key_tables, summary_lines, warning_lines
from riskpipe.outputs.text.evidence import checks
from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.trust import first_fixes
from riskpipe.results import Results
from tests.outputs.report.examples import backtest, cables, example, outages, scenarios, table


def weak_topics(results):
    return {check.topic for check in checks(Facts(results)) if check.weakness}


def calibration(worst):
    counts = {"forecast": 30, "observed": [worst, worst, 30]}
    return table("backtest_calibration", cutoff_year=2019, model="nhpp", band=[3, 2, 1], **counts)


def test_the_summary_states_the_figures_of_the_tables():
    assert summary_lines(example()) == [
        "Replace 2 cables (0.2 km) in 2025–2029, for €2 million.",
        "That removes €3 million of risk up to 2044 (discounted).",
        "Spending the same money on the oldest cables first would remove €1 million: by the forecast, the "
        "plan does 3 times as much.",
        "The evidence for this forecast is sound.",
    ]
    assert weak_topics(example()) == set()
    evidence = " ".join(check.text for check in checks(Facts(example())))
    assert "the oldest 10% had 20%" in evidence
    assert "90% of 200 outages are linked to a cable, with a mean confidence of 90%" in evidence


@pytest.mark.parametrize(
    ("oldest", "ending"),
    [
        (2.5e6, "the plan does 20% more."),
        (3e6, "the plan does no better."),
        (4e6, "which is more than the plan does."),
        (0, "would remove €0."),
        (-5e4, "would remove -€50,000."),
    ],
)
def test_the_comparison_with_oldest_first_is_honest(oldest, ending):
    assert summary_lines(example(scenarios=scenarios(oldest)))[2].endswith(ending)


def test_a_different_spend_is_not_called_the_same():
    assert summary_lines(example(scenarios=scenarios(oldest_costs=1.5e6)))[2].startswith(
        "Spending €1.5 million"
    )


def test_customer_minutes_are_not_called_money():
    lines = summary_lines(example({"plan": {"benefit": "customer_minutes"}}))
    assert lines[1].endswith("avoid customer minutes, and avoids 6,000.")
    assert "would avoid 4,000 customer minutes" in lines[2]
    assert lines[2].endswith("50% more.")


@pytest.mark.parametrize(
    ("settings", "below_cost", "why"),
    [
        ({}, True, "No cable's replacement would pay for itself."),
        ({"budget_per_year": 0}, False, "It would pay to replace 4 cables"),
        ({"risk_limit": 1e9}, False, "The risk limit is met without any replacement."),
    ],
)
def test_an_empty_plan_says_why(settings, below_cost, why):
    lines = summary_lines(
        example({"plan": settings}, replacements=None, cables=cables(below_cost=below_cost))
    )
    assert lines[0] == "Replace no cable in 2025–2029."
    assert why in lines[1]


@pytest.mark.parametrize(
    ("change", "topics"),
    [
        ({"outages": outages(linked=40, unplaced=0)}, {"Failures"}),
        ({"backtest_scores": None}, {"Ranking"}),
        ({"backtest_scores": backtest(capture=0.2)}, {"Ranking"}),
        ({"backtest_scores": backtest(capture=0.27)}, {"Ranking"}),
        ({"backtest_scores": backtest(observed=10, forecast=10)}, {"Ranking", "Totals"}),
        ({"backtest_scores": backtest(forecast=120)}, {"Totals"}),
        ({"backtest_scores": backtest(forecast=240)}, {"Totals"}),
        ({"models": table("models", model=["life_curves"], selected=True)}, {"Failures", "Ranking"}),
        ({"outages": outages(unplaced=100)}, {"Linking"}),
        ({"outages": outages(confidence=0.5)}, {"Linking"}),
        ({"outages": outages(gone=100)}, {"Linking", "Replaced cables"}),
        ({"backtest_calibration": calibration(worst=15)}, {"Worst cables"}),
        ({"backtest_calibration": calibration(worst=26)}, set()),
        ({"cables": cables(customers=np.nan)}, {"Customers"}),
        ({"plan": {"status": "time_limit", "gap": 0.04}}, {"Optimiser"}),
        ({"plan": {"status": "work_limit", "gap": None}}, {"Optimiser"}),
        ({"plan": {"status": "within_gap", "gap": 1e-5}}, set()),
        ({"plan": {"status": "within_gap", "gap": 0.08}}, {"Optimiser"}),
        ({"plan": {"status": "work_limit", "gap": 0.0002}}, set()),
    ],
)
def test_weak_evidence_is_called_weak(change, topics):
    results = example(**change)
    assert weak_topics(results) == topics
    is_forecast_weak = bool(topics & {"Failures", "Replaced cables", "Ranking", "Totals", "Worst cables"})
    summary = " ".join(summary_lines(results))
    assert ("forecast is weak" in summary) == is_forecast_weak
    assert ("Read with care" in summary) == bool(topics & {"Linking", "Customers", "Optimiser"})


def test_masts_and_circuits_alone():
    tables = {
        "masts": table(
            "masts", action=["renew", "renew", "inspect now", "inspect"], renewal_cost=[30, 12, 0, 0]
        ),
        "circuits": table("circuits", action=["inspect now", "inspect"]),
        "circuit_cohorts": table(
            "circuit_cohorts", basis=["fitted", "not identified"], cost_before=50, cost_after=[30, 50]
        ),
    }
    circuits, masts = summary_lines(Results(tables, {"settings": {}}))
    assert circuits.startswith("Inspect 1 of 2 HV circuits now.")
    assert "from 100 to 80" in circuits
    assert "For 1 of 2 age cohorts the evidence is too weak" in circuits
    assert masts == "Of 4 masts, renew components on 2 for 42, and inspect 1 now."


def test_warnings_are_grouped_with_notices_first():
    findings = Findings()
    findings.add("cables", "No length", "Measured", row=[1, 2])
    findings.add("cables", "No install year", "Estimated", row=range(1500), column="installed")
    findings.add("cables", "Stacked", "Kept", row=range(9000), severity="note")
    findings.add("model", "Few failures", "A simpler model is used", value="7\x1b[2J\n")
    assert warning_lines(example(findings=findings.table())) == [
        "model: Few failures (7\ufffd[2J). A simpler model is used.",
        "cables, installed: No install year (1,500 records). Estimated.",
        "cables: No length (2 records). Measured.",
    ]


def test_many_kinds_of_warning_are_cut_short_and_counted():
    findings = Findings()
    for kind in range(20):
        findings.add("cables", f"Problem {kind}", "Kept", row=range(kind + 1))
    lines = warning_lines(example(findings=findings.table()))
    assert len(lines) == MOST_WARNINGS
    assert "Problem 19" in lines[0]
    assert lines[-1].startswith("13 more kinds")
    assert warning_lines(example()) == []


def test_three_things_to_fix_come_first_weak_checks_before_warnings():
    findings = Findings()
    for kind in range(4):
        findings.add("cables", f"Problem {kind}", "Kept", row=range(kind + 1))
    changes = {"outages": outages(confidence=0.5), "cables": cables(customers=np.nan)}
    fixes, rest = first_fixes(Facts(example(findings=findings.table(), **changes)))
    assert [fix.partition(":")[0] for fix in fixes] == ["Customers", "Linking", "cables"]
    assert "Problem 3" in fixes[2]
    assert rest == "3 more points to check"
    assert first_fixes(Facts(example())) == ([], "")


def test_key_tables_are_readable():
    years = key_tables(example())["Plan by year"]
    assert years["Year"].tolist() == ["2025", "2026"]
    assert years["Cost (€)"].tolist() == ["1,000,000"] * 2


@pytest.mark.slow
def test_the_digest_imports_nothing_that_draws():
    code = "import sys, riskpipe.outputs.text.digest\n"
    code += "sys.exit(bool({'matplotlib', 'jinja2'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize(
    ("said", "expected"),
    [
        (wording.money(999_600, "EUR"), "EUR 1 million"),
        (wording.money(12_345, ""), "12,300"),
        (wording.money(2.5e9, "£"), "£2.5 billion"),
        (wording.number(100.0), "100"),
        (wording.number(9.996), "10"),
        (wording.number(np.nan), "–"),
        (wording.counted(1.04, "failure", 2), "1 failure"),
        (wording.counted(1.06, "failure", 2), "1.1 failures"),
        (wording.percent(0.9999), "99.9%"),
        (wording.percent(0.0004), "0.04%"),
        (wording.percent(1), "100%"),
        (wording.listed(list("abcdef")), "a, b, c, d and 2 more"),
    ],
)
def test_wording(said, expected):
    assert said == expected


@given(st.floats(-1e18, 1e18))
def test_a_number_reads_back_to_three_digits(value):
    assert float(wording.number(value).replace(",", "")) == pytest.approx(value, rel=0.005, abs=0)
