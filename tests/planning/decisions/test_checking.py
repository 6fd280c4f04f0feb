"""Decisions against the register and the settings."""

import pandas as pd
import pytest

from riskpipe.config.plan import PlanSettings
from riskpipe.errors import InputError
from riskpipe.inputs.decisions.rows import Decisions, decision_rows
from riskpipe.planning.decisions.checking import checked_decisions, with_earlier_work
from riskpipe.schema.base import TEXT

CABLES = pd.DataFrame(
    {
        "cable_id": pd.array(["S01", "007", "relaid"], TEXT),
        "length_m": [50.0, 20, 30],
        "install_year": [1960, 1970, 2029],
    }
)
SEGMENTS = pd.DataFrame(
    {
        "segment_id": ["S01", "S02", "007", "relaid", "removed"],
        "cable_id": ["S01", "S01", "007", "relaid", "removed"],
    },
    dtype=TEXT,
)


def checked(*rows, seen=None, **settings):
    frame = pd.DataFrame(rows, columns=["cable_id", "decision"]).assign(file="mine.xlsx (Work)", **seen or {})
    frame = frame.assign(row=frame.index + 5, decision_number=frame.index + 1)
    return checked_decisions(
        Decisions(decision_rows([frame])), CABLES, SEGMENTS, PlanSettings(**settings), 2030
    )


@pytest.mark.parametrize(
    ("row", "settings", "message"),
    [
        (("S0l", "must"), {}, "the register has no cable 'S0l'. Did you mean 'S01'"),
        (("S01", "2029"), {}, "2029 has passed, and the register still has the old cable 'S01'"),
        (("S01", "2035"), {}, "2035 is after the plan.* from 2030 to 2034"),
        (("S01", "never"), {"must_replace": ["S01"]}, ".* conflicts with plan.must_replace"),
        (("S01", "2031"), {"must_not_replace": ["S01"]}, ".* conflicts with plan.must_not_replace"),
        (("S01", "2031"), {"committed": {"S01": 2032}}, ".* conflicts with plan.committed"),
    ],
)
def test_a_decision_that_does_not_fit_names_its_file_sheet_and_row(row, settings, message):
    with pytest.raises(InputError, match=rf"mine\.xlsx \(Work\), row 6: {message}"):
        checked(("007", "must"), row, **settings)


def test_ids_that_a_spreadsheet_or_a_repair_changed_are_followed_and_reported():
    found = checked(("7", "must"), ("s02", "never"))
    assert found.rows["cable_id"].tolist() == ["007", "S01"]
    assert found.findings["row"].tolist() == [5, 6, 6]
    with pytest.raises(InputError, match="conflicts with 'must'"):
        checked(("S01", "must"), ("S02", "never"))


def test_a_decision_lapses_once_its_cable_is_gone():
    found = checked(("removed", "must"), ("relaid", "2029"), ("not exported", "2029"), ("S01", "2030"))
    assert found.rows["cable_id"].tolist() == ["S01"]
    assert found.findings["handling"].str.contains("lapsed").sum() == 3


@pytest.mark.parametrize(
    ("seen", "warnings"), [({"length_m": 49}, 0), ({"length_m": 120}, 1), ({"install_year": 1985}, 1)]
)
def test_an_id_that_may_have_passed_to_another_cable_is_reported(seen, warnings):
    assert len(checked(("S01", "never"), seen=seen).findings) == warnings


def test_a_year_before_the_plan_starts_is_committed_work():
    decisions = checked(("S01", "2030"), ("007", "2032"), first_year=2032)
    assert with_earlier_work(PlanSettings(first_year=2032), decisions, 2030).committed == {"S01": 2030}
