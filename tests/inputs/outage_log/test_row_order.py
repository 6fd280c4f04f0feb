"""Logs that number the rows of an incident, or say when each was written."""

from itertools import permutations

import pytest

from tests.inputs.files import found, read
from tests.inputs.outage_log.test_incidents import AMBIGUOUS, HEADER, incidents

ROWS = [f"7,2021-04-06 09:00,2021-04-06 {end},A" for end in ("12:00,90", "10:00,40", "11:00,30")]
UNORDERED = "Only the order of the rows"


def log(column, marks, rows=ROWS):
    return [f"{HEADER.strip()},{column}", *(f"{row},{mark}" for row, mark in zip(rows, marks, strict=True))]


@pytest.mark.parametrize(
    ("column", "marks", "options"),
    [
        ("Version", [2, 9, 10], {}),
        ("snapshot_time", ["30/04/2021 09:00", "30/04/2021 23:00", "01/05/2021 08:00"], {}),
        ("LastUpdated", [1617699600000, 1617699700000, 1617699800000], {"repeated_ids": "updates"}),
    ],
)
def test_the_latest_update_counts_wherever_it_stands(tmp_path, column, marks, options):
    header, *rows = log(column, marks)
    for order in list(permutations(rows))[::2]:
        inputs = read(tmp_path, outages="\n".join([header, *order]), options=options)
        assert incidents(inputs) == [(30, 30 * 120)] and found(inputs, UNORDERED).empty


def test_updates_that_only_their_order_tells_apart_get_a_warning(tmp_path):
    inputs = read(tmp_path, outages=HEADER + "\n".join(ROWS), options={"repeated_ids": "updates"})
    assert "3,600 customer minutes as read, 16,200 in the" in found(inputs, UNORDERED).iloc[0].value


@pytest.mark.parametrize(
    ("column", "marks"),
    [("UPDATE_DATE", ["2021-04-07", "2021-04-08", "2021-04-09"]), ("Version", [1, 1, 1])],
)
def test_a_databases_own_columns_do_not_turn_stages_into_updates(tmp_path, column, marks):
    inputs = read(tmp_path, outages="\n".join(log(column, marks)))
    assert incidents(inputs) == [(160, 90 * 180 + 40 * 60 + 30 * 120)] and len(found(inputs, AMBIGUOUS)) == 1


def test_the_stage_of_the_work_is_no_restoration_stage(tmp_path):
    rows = ["7,2021-04-06 09:00,,50,A", "7,2021-04-06 09:00,2021-04-06 10:00,40,A"]
    inputs = read(tmp_path, outages="\n".join(log("Stage", ["Crew sent", "Restored"], rows)))
    assert incidents(inputs) == [(40, 2400)]


def test_a_numbered_stage_days_later_is_no_second_failure_but_a_new_first_stage_is(tmp_path):
    rows = [f"7,2021-04-{day} 09:00,2021-04-{day} 10:00,10,A" for day in ("06", "09", "20")]
    inputs = read(tmp_path, outages="\n".join(log("Restoration Stage", [1, 2, 1], rows)))
    assert incidents(inputs) == [(20, 1200), (10, 600)]


def test_planned_work_that_ends_as_restored_is_no_failure(tmp_path):
    rows = ["7,2021-04-06 09:00,,50,A", "7,2021-04-06 09:00,2021-04-06 10:00,50,A"]
    rows += ["8,2021-05-06 09:00,,5,B", "8,2021-05-06 09:00,2021-05-06 10:00,5,B"]
    marks = ["Planned", "Restored", "Unplanned", "Restored"]
    assert incidents(read(tmp_path, outages="\n".join(log("powercuttype", marks, rows)))) == [(5, 300)]


def test_the_highest_version_says_whether_it_was_planned(tmp_path):
    rows = [*ROWS[:2], *(row.replace("7,2021-04-06", "8,2021-04-05") for row in ROWS[:2])]
    text = "\n".join(log("planned,version", ["yes,2", "no,1", "yes,1", "no,2"], rows))
    assert incidents(read(tmp_path, outages=text)) == [(40, 40 * 25 * 60)]
