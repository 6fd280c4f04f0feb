"""Decisions from plain tables: their spelling, their conflicts, and what their project ids mean."""

import pandas as pd
import pytest

from riskpipe.config.plan import DecisionSource
from riskpipe.errors import InputError
from riskpipe.inputs.decisions.merging import read_decisions
from riskpipe.inputs.decisions.projects import EarlierPlan
from riskpipe.inputs.decisions.rows import decision_rows

HEADER = "cable_id,project_id,decision,reason\n"


def plan_of(projects, recorded=None, is_named=False):
    rows = [{"project_id": name, "cable_id": cable} for name, cables in projects.items() for cable in cables]
    planned = decision_rows([pd.DataFrame(rows).assign(length_m=10)], "project_id")
    return EarlierPlan("earlier", planned, decision_rows() if recorded is None else recorded, is_named)


@pytest.fixture
def read(tmp_path):
    def read(text, plan=None, carried=None, name="mine.csv", **settings):
        (tmp_path / name).write_text(text, encoding="utf-8")
        source = DecisionSource(path=tmp_path / name, **settings)
        return read_decisions(source, decision_rows() if carried is None else carried, lambda: plan)

    return read


def said(decisions):
    return list(decisions.rows[["cable_id", "decision"]].itertuples(index=False, name=None))


def test_any_letter_case_order_and_separator_will_do(read):
    found = read("Reason;Decision;Cable ID\n New  road ;NEVER;a\n;Must ;b\nend of life;2031.0;c\n;;d\n")
    assert said(found) == [("a", "never"), ("b", "must"), ("c", "2031")]
    assert found.rows["reason"].fillna("").tolist() == ["New road", "", "end of life"]
    assert found.rows["row"].tolist() == [2, 3, 4]


def test_other_names_and_words_can_be_mapped(read):
    settings = {
        "columns": {"cable_id": "Kabel", "decision": "Besluit"},
        "values": {"decision": {"nee": "never"}},
    }
    assert said(read("Kabel,Besluit\na,nee\nb,2030\n", **settings)) == [("a", "never"), ("b", "2030")]


def test_a_reason_that_riskpipe_wrote_is_not_the_planners(read):
    found = read(f"{HEADER}a,P1,never,chosen\nb,P1,never,joint works\nc,P1,never,Tree roots\nd,P1,,stub\n")
    assert found.rows["reason"].fillna("").tolist() == ["", "", "Tree roots"]
    assert not len(found.findings)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("a,,never,\nb,,maybe,\n", r"mine\.csv, row 3: 'maybe' is not a decision"),
        ("a,,27,\nb,,?,\n", r"row 2: '27' is not a decision\.\n.*row 3: '\?'"),
        (",,never,old\n", "row 2: the decision 'never' names no cable or project"),
        ("a,,never,\na,,must,\n", r"row 3: 'must' for cable 'a' conflicts with 'never' in mine\.csv, row 2"),
        (
            "a,,2030,\n,P1,2031,\n",
            r"row 3: '2031' for cable 'a' of project P1 conflicts with '2030' in .*row 2",
        ),
        (",P11,never,\n", r"row 2: the plan in earlier has no project 'P11'\. Did you mean 'P1'"),
    ],
)
def test_a_bad_row_is_named(read, rows, message):
    with pytest.raises(InputError, match=message):
        read(HEADER + rows, plan_of({"P1": "ab"}))


@pytest.mark.parametrize(
    ("header", "lacking"), [("cable_id,choice", "decision"), ("id,decision", "cable_id")]
)
def test_a_missing_column_is_named(read, header, lacking):
    with pytest.raises(InputError, match=f"has no column {lacking}"):
        read(f"{header}\na,never\n")


def test_a_year_for_one_cable_agrees_with_a_must_for_its_project(read):
    found = read(f"{HEADER},p1,must,\na,,2030,\na,,2030,\n", plan_of({"P1": "ab"}))
    assert said(found) == [("a", "must"), ("b", "must"), ("a", "2030")]
    assert found.rows["decision_number"].tolist() == [1, 1, 2]


def test_what_has_no_effect_is_reported(read):
    problems = read(f"{HEADER}a,,,too dear\n").findings["problem"].tolist()
    assert problems == ["A reason is given without a decision", "The file holds no decision"]


def test_a_new_decision_overrules_an_earlier_one_and_free_takes_it_back(read):
    earlier = read(f"{HEADER},P1,never,\n", plan_of({"P1": "abc"})).rows
    assert said(read(f"{HEADER}a,,2030,\nb,,free,\n", carried=earlier)) == [("c", "never"), ("a", "2030")]


def test_a_project_id_without_a_plan_is_not_guessed(read):
    with pytest.raises(InputError, match=r"row 2: nothing says which cables project P1 had.*plan_folder"):
        read(f"{HEADER},P1,never,\n")


def test_a_row_that_was_used_before_keeps_its_cables_when_the_ids_move(read):
    first = f"{HEADER},P1,never,new road\n"
    recorded = read(first, plan_of({"P1": "ab", "P2": "c", "P3": "d"})).rows
    later = {"P1": "c", "P2": "d"}
    found = read(f"{first},P2,must,\n", plan_of(later, recorded), recorded)
    assert said(found) == [("a", "never"), ("b", "never"), ("d", "must")]
    assert found.findings["problem"].str.contains("come to mean other cables").any()
    assert said(read(first, plan_of(later, recorded, is_named=True))) == [("c", "never")]
    with pytest.raises(InputError, match="P1 has other cables in earlier than when this file last named it"):
        read(f"{HEADER},P1,must,\n", plan_of(later, recorded), recorded)


@pytest.mark.parametrize("shown", ["3,20", "2,75"])
def test_a_row_of_another_plans_projects_is_recognised_by_its_size(read, shown):
    header, plan = "project_id,cables,length_m,decision\n", plan_of({"P1": "ab"})
    assert said(read(f"{header}P1,2,20,never\n", plan)) == [("a", "never"), ("b", "never")]
    with pytest.raises(InputError, match="row 2: project P1 has other cables in earlier than this row shows"):
        read(f"{header}P1,{shown},never\n", plan)
