from datetime import date

import numpy as np
import pandas as pd
import pytest

from riskpipe.config.cases import MastCase
from riskpipe.config.inputs import InputSettings
from riskpipe.config.loading import load_model
from riskpipe.config.maintenance import MastSettings
from riskpipe.errors import InputError
from riskpipe.inputs.tables.circuits_and_masts import read_mast_inputs
from riskpipe.maintenance import plan_masts
from riskpipe.maintenance.masts import register
from riskpipe.maintenance.masts.case import MastStudy
from tests.support import ROOT

BASE = load_model(ROOT / "examples/mast_base_case.toml", MastCase)
PARTS = [part.model_dump(exclude={"state"}) for part in BASE.components]
HEADER = "mast_id,inspected,state_pole,state_crossarm,state_insulators,state_cable,failure_cost,mast_type"
ROWS = [
    "a,2024,1,1,3,2,,",
    "b,2023-06-15,1,1,3,4,,",
    "c,2015,1,1,1,1,,",
    "d,2024,1,1,3,2,200,",
    "e,2024,5,1,1,1,,",
    "f,2024,4,,1,1,,",
    "g,,4,1,1,1,,",
]


def plan(folder, rows=ROWS, end=date(2024, 12, 31), **changes):
    (folder / "masts.csv").write_text("\n".join([HEADER, *rows]), encoding="utf-8")
    settings = MastSettings(**{"components": PARTS, "costs": BASE.costs} | changes)
    inputs = read_mast_inputs(InputSettings(masts={"path": folder / "masts.csv"}), settings, None)
    solved = plan_masts(inputs, settings, end)
    return solved.tables, pd.concat([inputs.findings, solved.findings])


def test_each_mast_gets_the_decision_for_its_states(tmp_path):
    tables, findings = plan(tmp_path)
    masts = tables["masts"].set_index("mast_id").fillna({"renew": ""})
    decided = masts[["action", "action_year", "renew", "renewal_cost", "next_inspection_year"]]
    assert decided.loc["a"].tolist() == ["inspect", 2030, "", 0, 2030]
    assert decided.loc["b"].tolist() == ["renew", 2025, "insulators, cable", pytest.approx(12.02), 2031]
    assert decided.loc["c"].tolist() == ["inspect now", 2025, "", 0, 2025]
    assert decided.loc["d", "action"] == "renew"  # in the states of the first, but dearer to lose
    assert decided.loc["e"].tolist() == ["renew", 2025, "pole", 29, 2032]
    assert decided.loc["f"].tolist() == decided.loc["g"].tolist() == ["inspect now", 2025, "", 0, 2025]
    assert masts["states"]["f"] == "pole 4, crossarm unknown, insulators 1, cable 1"
    assert findings["record_id"].tolist() == ["f", "g"]

    policies = tables["mast_policies"]
    assert policies["masts"].tolist() == [6, 1]
    assert policies.loc[0, ["expected_cost", "run_to_failure_cost"]].tolist() == pytest.approx(
        [224.0547, 241.5809]
    )
    assert len(tables["mast_lookup"]) == 2 * 256
    looked_up = masts.loc[["a", "b", "d"]].merge(
        tables["mast_lookup"].fillna({"renew": ""}), on=["policy_id", "states", "renew"]
    )
    assert (looked_up["last_inspection"].dt.year + looked_up["interval_years"]).tolist() == looked_up[
        "next_inspection_year"
    ].tolist()
    assert len(looked_up) == 3


def test_failure_probability_ages_the_states(tmp_path):
    probability = plan(tmp_path, ["now,2025,1,1,1,1,,", "then,2024,1,1,1,1,,", *ROWS[4:6]])[0]["masts"][
        "failure_probability"
    ]
    matrices = [np.array(part["deterioration"]) for part in PARTS]
    a_year_on = [matrix[0, :4] @ matrix[:4, 4] + matrix[0, 4] ** 2 for matrix in matrices]
    expected = [1, np.nan, 1 - 0.986 * 0.98 * 0.98 * 0.991, 1 - np.prod(1 - np.array(a_year_on))]
    assert probability.tolist() == pytest.approx(expected, nan_ok=True)


def test_row_order_changes_nothing(tmp_path):
    for first, second in zip(plan(tmp_path)[0].values(), plan(tmp_path, ROWS[::-1])[0].values(), strict=True):
        pd.testing.assert_frame_equal(first, second)


def test_types_have_their_own_components(tmp_path):
    parts = [PARTS[0] | {"mast_types": ["Wood"]}, *PARTS[1:]]
    tables, findings = plan(tmp_path, ["a,2024,4,1,1,1,,wood", "b,2024,,1,1,1,,steel"], components=parts)
    assert tables["masts"]["action"].tolist() == ["renew", "inspect"]
    steel = MastStudy(BASE.model_copy(update={"components": BASE.components[1:]})).costs()["sequential"]
    assert tables["mast_policies"]["expected_cost"].tolist() == pytest.approx(
        [steel["expected_cost"], 224.0547]
    )
    assert findings["value"].item() == "steel"


@pytest.mark.parametrize(
    ("changes", "method", "cost", "notices"),
    [
        ({"policy": "periodic"}, "periodic", 224.6338, 0),
        ({"policy": "heuristic"}, "heuristic", 224.69, 0),
        ({"max_exact_states": 255}, "heuristic", 224.69, 1),
    ],
)
def test_other_methods(tmp_path, changes, method, cost, notices):
    tables, findings = plan(tmp_path, ROWS[:3], **changes)
    assert tables["mast_policies"]["method"].item() == method
    assert tables["mast_policies"]["expected_cost"].item() == pytest.approx(
        cost, abs=2 if method == "heuristic" else 1e-4
    )
    assert len(findings) == notices


def test_many_failure_costs_share_policies_and_shorten_the_lookup(tmp_path, monkeypatch):
    monkeypatch.setattr(register, "MAX_LOOKUP_ROWS", 300)
    rows = [f"m{number},2020,1,2,1,1,{100 + number / 10}," for number in range(150)]
    tables, findings = plan(tmp_path, rows, end=None)
    assert tables["mast_policies"]["failure_cost"].tolist() == [100, 110]
    assert tables["masts"]["failure_cost"].nunique() == 150 and tables["masts"]["action_year"].min() == 2021
    assert len(tables["mast_lookup"]) == 2 and len(findings) == 3


@pytest.mark.parametrize(
    ("row", "place"),
    [
        ("x,2024,1,6,1,1,,", "row 9, column state_crossarm: '6' is out of range"),
        ("x,2024,0,1,1,1,,", "row 9, column state_pole: '0' is out of range"),
        ("x,2024,1,1,good,1,,", "row 9, column state_insulators: 'good'"),
        ("x,2024,1,1,1,2.5,,", "row 9, column state_cable: '2.5'"),
        ("x,2024,1,1,1,1,-4,", "row 9, column failure_cost: '-4.0' is negative"),
        ("a,2024,1,1,1,1,,", "row 9, column mast_id: 'a' occurs twice"),
    ],
)
def test_a_bad_row_is_named(tmp_path, row, place):
    with pytest.raises(InputError, match=f"masts.csv, {place}"):
        plan(tmp_path, [*ROWS, row])


def test_components_must_fit_the_register(tmp_path):
    with pytest.raises(InputError, match="state_stay"):
        plan(tmp_path, components=[*PARTS, PARTS[0] | {"name": "stay"}])
    with pytest.raises(InputError, match="two components of one name"):
        plan(tmp_path, components=[*PARTS, PARTS[0]])


@pytest.mark.parametrize(("most", "solved_for"), [(3, [201, 204, 350]), (2, [200, 350])])
def test_too_many_failure_costs_are_rounded_and_the_user_is_told(tmp_path, most, solved_for):
    rows = [f"m{cost},2024,1,1,1,1,{cost}," for cost in (201, 204, 350)]
    tables, findings = plan(tmp_path, rows, max_failure_costs=most)
    assert tables["mast_policies"]["failure_cost"].tolist() == solved_for
    assert findings["problem"].str.contains("max_failure_costs").any() == (most == 2)
