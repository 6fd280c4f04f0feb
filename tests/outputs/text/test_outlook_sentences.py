import numpy as np
import pytest

from riskpipe.outputs.reading import open_results
from riskpipe.outputs.text import outlook
from riskpipe.outputs.text.explain.explanation import explain_cable
from riskpipe.outputs.text.facts import Facts
from tests.outputs.report.examples import Page, example, table

RISING = np.arange(40) * 1000.0


def budget_needed(spend, risk=100.0):
    years = len(spend)
    rows = table(
        "renewal_outlook",
        strategy=np.repeat(["do nothing", "hold today's level"], years),
        year=np.tile(2026 + np.arange(years), 2),
        spend=np.append(np.zeros(years), spend),
        risk=np.append(np.full(years, 100.0), np.broadcast_to(risk, years)),
    )
    return outlook.budget_needed(Facts(example(renewal_outlook=rows)))


@pytest.mark.parametrize(
    ("spend", "ending"),
    [
        (RISING, "€3,000 a year, rising to €17,000 by 2045."),
        (RISING[::-1], "€36,000 a year, falling to €22,000 by 2045."),
        (RISING + 1e6, "€1 million a year, and about the same by 2045."),
        (RISING[:4], "€2,000 a year up to 2029."),
    ],
)
def test_the_budget_needed_is_said_in_a_sentence(spend, ending):
    assert budget_needed(spend) == f"Holding today's reliability takes {ending}"


def test_a_level_that_cannot_be_held_is_not_given_a_price():
    sentence = budget_needed(RISING, np.where(np.arange(40) < 10, 100, 120))
    assert sentence == "No replacement can hold today's reliability from 2036 on."
    assert budget_needed(RISING * 0).startswith("The forecast finds no growth in risk up to 2045")
    assert outlook.budget_needed(Facts(example())) == ""


@pytest.mark.slow
def test_the_report_and_explain_show_the_outlook_and_the_cases(small_town, tmp_path):
    results = open_results(small_town / "results")
    text, planned = Page(results, tmp_path).text, results.tables["replacements"]
    assert "Holding today's reliability takes" in text.partition("How far it can be trusted")[0]
    firm = planned[planned["chosen_in_every_case"]]
    for words in (
        "ages that no cable",
        f"{firm['cost'].sum() / planned['cost'].sum():.0%} of the spend",
        "Risk by kind",
    ):
        assert words in text
    assert "It stays in the plan at all" in explain_cable(results, firm["cable_id"].iloc[0])[-1]
