from datetime import date

import numpy as np
import pandas as pd
import pytest

from riskpipe.config.inputs import InputSettings
from riskpipe.config.maintenance import CircuitSettings
from riskpipe.errors import InputError
from riskpipe.inputs.tables.circuits_and_masts import read_circuit_inputs
from riskpipe.maintenance import plan_inspections
from riskpipe.sample.assets import DETECTION, TrueCohort, TruePart, simulate_logs

START, END = date(2011, 1, 1), date(2020, 12, 31)
PARTS = {"joint": TruePart(0.7, 180, 365, 50_000), "conduit": TruePart(0.3, 60, 90, 40_000)}
COMPONENTS = [
    {
        "name": name,
        "failure_cost": part.failure_cost,
        "current_interval_days": part.interval_days,
        "max_interval_days": part.max_interval_days,
    }
    for name, part in PARTS.items()
]
GIVEN = [{"from_age_years": 0, "defects_per_circuit_year": 1, "delay_rate_per_day": 0.02}]


def plan(folder, tables, end=END, **settings):
    for name, table in tables.items():
        text = table if isinstance(table, str) else table.to_csv(index=False)
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    inputs = read_circuit_inputs(
        InputSettings(**{name: {"path": folder / f"{name}.csv"} for name in tables}), None
    )
    defaults = {"inspection_cost": 500, "detection": DETECTION, "components": COMPONENTS, "start": START}
    solved = plan_inspections(inputs, CircuitSettings(**defaults | settings), end)
    return solved.tables, pd.concat([inputs.findings, solved.findings])


def simulated(count, cohorts, seed=0):
    rng = np.random.default_rng(seed)
    circuits = pd.DataFrame(
        {"circuit_id": [f"K{n}" for n in range(count)], "installed": rng.integers(1995, 2016, count)}
    )
    failures, inspections = simulate_logs(circuits, START, END, rng, cohorts, PARTS)
    return {"circuits": circuits, "circuit_failures": failures, "inspections": inspections}


@pytest.mark.slow
def test_rates_and_shares_are_recovered_while_circuits_move_between_cohorts(tmp_path):
    truth = (TrueCohort(0, 4, 20), TrueCohort(12, 7, 50))
    ages = [{"from_age_years": 0}, {"from_age_years": 12}]
    tables, _ = plan(tmp_path, simulated(250, truth), cohorts=ages)
    cohorts = tables["circuit_cohorts"]
    assert cohorts["basis"].tolist() == ["fitted", "fitted"]
    assert cohorts["defects_per_circuit_year"].tolist() == pytest.approx([4, 7], rel=0.08)
    assert (cohorts["delay_days_low"] < [20, 50]).all() and (cohorts["delay_days_high"] > [20, 50]).all()
    assert (cohorts["p_value"] > 0.01).all() and (cohorts["cost_after"] < cohorts["cost_before"]).all()
    # The conduit is inspected three times as often, so its 30% of the defects are fewer of the failures.
    assert tables["inspection_intervals"]["share"].tolist() == pytest.approx([0.7, 0.3] * 2, abs=0.025)
    observed = cohorts["failures_observed"] / cohorts["circuit_years"]
    assert (cohorts["failures_before"] / cohorts["circuits"]).tolist() == pytest.approx(
        observed.tolist(), rel=0.05
    )
    assert tables["circuits"]["expected_failures"].sum() == pytest.approx(cohorts["failures_after"].sum())


def test_row_order_and_later_records_change_nothing(tmp_path):
    tables, end = simulated(40, (TrueCohort(0, 4, 30),)), date(2018, 6, 30)
    first, _ = plan(tmp_path, tables, end)
    for name, column in (("circuit_failures", "failed"), ("inspections", "inspected")):
        tables[name] = tables[name][tables[name][column] <= pd.Timestamp(end)]
    second, _ = plan(
        tmp_path, {name: table.sample(frac=1, random_state=0) for name, table in tables.items()}, end
    )
    assert first["circuit_cohorts"]["basis"].item() == "fitted"
    for name, table in first.items():
        pd.testing.assert_frame_equal(table, second[name])


@pytest.mark.parametrize("without", [None, "inspections"])
def test_thin_logs_keep_todays_intervals_and_say_so(tmp_path, without):
    logs = simulated(30, (TrueCohort(0, 3 if without else 0.08, 30),))
    logs.pop(without, None)
    tables, findings = plan(tmp_path, logs, cohorts=[{"from_age_years": 0}, {"from_age_years": 90}])
    assert tables["inspection_intervals"]["interval_days"].tolist() == [180, 60] * 2
    cohort = tables["circuit_cohorts"].iloc[0]
    assert cohort.basis == "not identified" and np.isnan(cohort.delay_days)
    assert cohort.failures_before == pytest.approx(len(logs["circuit_failures"]) / cohort.circuit_years * 30)
    assert tables["circuit_cohorts"]["cost_before"].iloc[1] == 0
    assert findings["problem"].str.contains("do not show how long").sum() == 1


CIRCUITS = "circuit_id,installed,removed\nA,2000,\nB,2016-01-01,\nC,1990,2012-12-31\nD,2024,\n"
VISITS = "circuit_id,inspected,component\nA,2020-12-20,\na,2020-12-28,Conduit\nB,2020-03-02,joint\n"


def test_next_dates_follow_each_components_last_inspection(tmp_path):
    components = [part | {"share": 0.5} for part in COMPONENTS]
    tables, _ = plan(
        tmp_path, {"circuits": CIRCUITS, "inspections": VISITS}, cohorts=GIVEN, components=components
    )
    schedule, circuits = tables["circuit_schedule"], tables["circuits"]
    waits = pd.to_timedelta(schedule["interval_days"][:2].to_numpy(int), unit="D")
    due = pd.to_datetime(["2020-12-20", "2020-12-28"]) + waits
    assert schedule["next_inspection"].tolist() == [*due, *pd.to_datetime(["2021-01-01"] * 2)]
    assert schedule["overdue"].tolist() == [False, False, True, True]
    assert circuits["action"].tolist() == ["inspect", "inspect now"]
    assert circuits["next_components"].tolist() == [list(PARTS)[due.argmin()], "joint, conduit"]
    assert tables["circuit_cohorts"]["circuit_years"].item() == pytest.approx(10 + 5 + 2, abs=0.02)
    assert tables["circuit_cohorts"]["p_value"].isna().all()


def test_every_row_that_does_not_count_is_in_the_findings(tmp_path):
    failures = """circuit_id,failed,component
A,2015-05-05,joint
A,2015-05-05,JOINT
Z,2015-05-06,joint
B,2013-05-07,joint
C,2014-05-08,joint
A,,joint
A,2009-05-09,joint
A,2016-05-10,jiont
C,2012-12-31,
"""
    tables, findings = plan(
        tmp_path, {"circuits": CIRCUITS, "circuit_failures": failures, "inspections": VISITS}
    )
    handling = (
        findings[findings["input"] == "circuit_failures"].dropna(subset="row").set_index("row")["handling"]
    )
    assert handling.sort_index().str[:10].to_dict() == {
        3: "Counted on",
        **dict.fromkeys(range(4, 9), "Left out"),
        9: "Counted in",
        10: "Counted in",
    }
    assert findings["handling"].str.contains("Did you mean 'joint'").any()
    assert tables["circuit_cohorts"]["failures_observed"].item() == 3
    assert tables["circuits"]["failures_observed"].tolist() == [2, 0]
    assert (tables["inspection_intervals"]["share"] > 0).all()


def test_a_cohort_with_no_failure_still_has_a_risk(tmp_path):
    logs = {
        "circuits": CIRCUITS,
        "circuit_failures": "circuit_id,failed\nA,2015-05-05\n",
        "inspections": VISITS,
    }
    cohorts = [{"from_age_years": age, "delay_rate_per_day": 0.02} for age in (0, 10)]
    tables, findings = plan(tmp_path, logs, cohorts=cohorts)
    assert (tables["circuits"]["expected_failures"] > 0).all()
    assert findings[findings["problem"].str.contains("No failure was seen")]["value"].item() == "0 to 10"


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({}, "no .inputs.circuit_failures. to fit from"),
        ({"circuits": CIRCUITS + "A,2001,\n"}, "row 6, column circuit_id: 'A' occurs twice"),
        ({"circuits": CIRCUITS + "E,2001,1999\n"}, "row 6, column removed"),
        ({"circuit_failures": "circuit_id,failed\nX,2015-05-05\n"}, "no row has both"),
        ({"circuit_failures": "circuit_id,failed\nA,2013\nA,2015\nB,2018\n"}, "only a year"),
    ],
)
def test_unusable_input_is_refused(tmp_path, changes, complaint):
    with pytest.raises(InputError, match=complaint):
        plan(tmp_path, {"circuits": CIRCUITS, "inspections": VISITS} | changes)


def test_a_delay_with_wider_limits_than_allowed_is_not_used(tmp_path):
    logs = simulated(40, (TrueCohort(0, 4, 30),))
    cohort = plan(tmp_path, logs)[0]["circuit_cohorts"].iloc[0]
    ratio = cohort.delay_days_high / cohort.delay_days_low
    for allowed, basis in ((ratio * 1.01, "fitted"), (ratio / 1.01, "not identified")):
        assert plan(tmp_path, logs, max_delay_ratio=allowed)[0]["circuit_cohorts"]["basis"].item() == basis


def test_the_prior_decides_how_far_a_cohorts_shares_follow_the_others(tmp_path):
    logs = {
        "circuits": "circuit_id,installed\nyoung,2010\nold,1960\n",
        "circuit_failures": "circuit_id,failed,component\nyoung,2015-03-01,joint\nold,2016-03-01,conduit\n",
    }

    def shares(prior):
        cohorts = [{"from_age_years": 0}, {"from_age_years": 30}]
        tables, _ = plan(tmp_path, logs, cohorts=cohorts, share_prior_failures=prior)
        return tables["inspection_intervals"]["share"].tolist()

    assert shares(0) == pytest.approx([1, 0, 0, 1])
    assert shares(1) == pytest.approx([0.75, 0.25, 0.25, 0.75])
    assert shares(1e9) == pytest.approx([0.5] * 4)
