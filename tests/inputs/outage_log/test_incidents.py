"""What the rows of a log mean: stages, updates, second reports and coarse dates."""

import numpy as np
import pandas as pd
import pytest

from tests.inputs.files import X, Y, found, line, lines, read, values
from tests.support import shared

HEADER = "outage_id,started,restored,customers,asset_id\n"
UNCLEAR = HEADER + "7,2021-04-06 09:00,2021-04-06 09:40,30,A\n7,2021-04-06 09:00,2021-04-06 12:00,5,A\n"
AMBIGUOUS = "may be restoration stages or updates"


def incidents(inputs):
    outages = inputs.outages[inputs.outages["set_aside"].isna()]
    return list(zip(*(values(outages[name]) for name in ("customers", "customer_minutes")), strict=True))


def test_rows_that_could_be_either_add_up_and_the_warning_has_both_totals(tmp_path):
    inputs = read(tmp_path, outages=UNCLEAR)
    assert incidents(inputs) == [(35, 2100)] and values(inputs.outages["duration_min"]) == [180]
    assert values(inputs.restoration_stages["customers"]) == [30, 5]
    warning = found(inputs, AMBIGUOUS).iloc[0]
    assert "2,100 customer minutes as stages, 900 as updates" in warning.value
    assert "repeated_ids" in warning.handling


@pytest.mark.parametrize(("reading", "expected"), [("stages", (35, 2100)), ("updates", (5, 900))])
def test_the_setting_or_a_columns_name_settles_it(tmp_path, reading, expected):
    numbered = UNCLEAR.replace("asset_id", f"asset_id,{'Step no' if reading == 'stages' else 'Revision'}")
    for inputs in (
        read(tmp_path, outages=UNCLEAR, options={"repeated_ids": reading}),
        read(tmp_path, outages=numbered.replace("30,A", "30,A,1").replace("5,A", "5,A,2")),
    ):
        assert incidents(inputs) == [expected] and found(inputs, AMBIGUOUS).empty


@pytest.mark.parametrize("newest_first", [False, True])
def test_a_record_that_was_first_open_shows_that_the_log_holds_updates(tmp_path, newest_first):
    rows = [*UNCLEAR.splitlines()[1:], "8,2021-05-01 10:00,,50,B", "8,2021-05-01 10:00,2021-05-01 11:00,,B"]
    inputs = read(tmp_path, outages=HEADER + "\n".join(rows[:: -1 if newest_first else 1]))
    assert incidents(inputs) == [(5, 900), (50, 3000)]
    assert found(inputs, AMBIGUOUS).empty and inputs.restoration_stages.empty


def test_a_second_interruption_shows_that_the_log_holds_stages(tmp_path):
    again = "8,2021-05-01 10:00,2021-05-01 10:10,6,B\n8,2021-05-01 13:00,2021-05-01 13:20,6,B\n"
    inputs = read(tmp_path, outages=UNCLEAR + again)
    assert incidents(inputs) == [(35, 2100), (12, 180)] and found(inputs, AMBIGUOUS).empty


def test_an_incident_lies_where_supply_came_back_last(tmp_path):
    log = UNCLEAR.replace("30,A", "30,C")
    assert values(read(tmp_path, outages=log).outages["asset_id"]) == ["A"]


def test_a_copied_row_is_no_stage_but_one_with_its_own_number_is(tmp_path):
    copied = UNCLEAR + UNCLEAR.splitlines()[1]
    assert incidents(read(tmp_path, outages=copied, options={"repeated_ids": "stages"})) == [(35, 2100)]
    rows = [f"{row},{mark}" for row, mark in zip(copied.splitlines(), ["stage", 1, 1, 2], strict=True)]
    assert incidents(read(tmp_path, outages="\n".join(rows))) == [(65, 3300)]


def test_stages_add_up_as_a_plain_sum_does_in_any_order(tmp_path):
    rng = np.random.default_rng(1)
    number = rng.integers(60, size=200)
    log = pd.DataFrame({"outage_id": number, "customers": rng.permutation(200) + 1, "asset_id": "A"})
    log["started"] = pd.Timestamp("2020-01-02 08:07") + pd.to_timedelta(number * 9, unit="D")
    log["duration_min"] = rng.integers(1, 900, 200)
    minutes = (log["customers"] * log["duration_min"]).groupby(number.astype(str)).sum()
    for rows in (log, log[::-1]):
        outages = read(tmp_path, outages=rows.to_csv(index=False)).outages
        assert dict(zip(outages["outage_id"], outages["customer_minutes"], strict=True)) == minutes.to_dict()


def test_any_two_of_customers_duration_and_minutes_give_the_third(tmp_path):
    log = "started,customers,duration_min,customer_minutes,asset_id\n"
    log += "2020-01-02,4,,200,A\n2020-02-02,,50,200,A\n2020-03-02,4,50,,A\n2020-04-02,4,50,120,A\n"
    inputs = read(tmp_path, outages=log)
    assert incidents(inputs) == [(4, 200), (4, 200), (4, 200), (4, 120)]
    assert set(inputs.outages["duration_min"]) == {50} and found(inputs, "far from customers").empty


def test_customer_hours_in_place_of_minutes_are_questioned(tmp_path):
    log = "started,customers,duration_min,customer_minutes,asset_id\n2020-01-02,10,120,20,A\n"
    assert len(found(read(tmp_path, outages=log), "far from customers")) == 1


@pytest.mark.parametrize(
    "coarse", ["{}-{:02}-01", "{}-{:02}-15", "{}-{:02}-01 12:00", "{}-01-01", "{}-12-31"]
)
@pytest.mark.parametrize("early", [True, False])
def test_coarse_dates_merge_nothing_while_exact_ones_still_do(tmp_path, coarse, early):
    years = range(2000, 2006) if early else range(2015, 2021)
    vague = [coarse.format(year, month) for year in years for month in (3, 3, 8)]
    exact = [f"2010-{month:02}-{month + 1:02}" for month in (*range(1, 13), 6)]
    outages = read(tmp_path, outages="started,asset_id\n" + ",A\n".join([*vague, *exact, ""])).outages
    assert values(outages["outage_id"][outages["set_aside"].notna()]) == ["2010-06-07#2"]
    assert outages["coarse_date"].sum() == len(vague)


def test_an_exact_date_that_falls_on_the_first_is_not_coarse(tmp_path):
    days = pd.date_range("2010-01-05", periods=40, freq="9D").strftime("%Y-%m-%d").tolist()
    inputs = read(
        tmp_path, outages="started,asset_id\n" + ",A\n".join([*days, "2010-06-01", "2010-06-01", ""])
    )
    assert inputs.outages["set_aside"].notna().sum() == 1 and not inputs.outages["coarse_date"].any()


def test_on_one_day_and_without_ids_only_copies_are_second_reports(tmp_path):
    log = "started,asset_id,part_found\n2020-03-04,A,joint\n2020-03-04,A,sheath\n2020-03-04,A,joint\n"
    assert read(tmp_path, outages=log).outages["set_aside"].notna().sum() == 1


def test_two_faults_on_one_feeder_are_two(tmp_path):
    log = "started,duration_min,network_id\n2020-03-04 10:00,90,F\n2020-03-04 10:10,80,F\n"
    assert read(tmp_path, outages=log).outages["set_aside"].isna().all()


def test_a_record_with_its_own_customers_and_end_is_no_second_report(tmp_path):
    first = HEADER + "1,2020-03-04 10:00,2020-03-04 11:00,2,A\n"
    own = read(tmp_path, outages=first + "2,2020-03-04 10:30,2020-03-04 15:00,9,A\n")
    second = read(tmp_path, outages=first + "2,2020-03-04 10:30,2020-03-04 11:00,9,A\n")
    assert incidents(own) == [(2, 120), (9, 2430)] and incidents(second) == [(2, 120)]
    assert len(found(second, "hold many customer minutes")) == 1


def test_an_asset_that_fails_daily_is_a_feeder_and_has_no_second_reports(tmp_path):
    times = [f"2020-03-{day:02} 10:{minute}" for day in range(2, 28) for minute in (10, 30)]
    inputs = read(tmp_path, outages="started,asset_id\n" + ",A\n".join([*times, ""]))
    assert inputs.outages["set_aside"].isna().all()


@pytest.mark.slow
def test_calgary_loses_only_exact_copies_of_breaks_dated_by_day(tmp_path):
    folder = shared("data/calgary")
    outages = read(tmp_path, folder / "mains.csv", outages=folder / "breaks.csv").outages
    breaks = pd.read_csv(folder / "breaks.csv")
    copies = breaks.duplicated() & ~breaks["started"].str.endswith("-01")
    lost = set(outages["row"][outages["set_aside"].notna()] - 2)
    assert set(breaks.index[copies]) <= lost <= set(breaks.index[breaks.duplicated()])
    assert len(lost) < copies.sum() + 20


def test_ids_that_start_again_each_day_join_nothing(tmp_path):
    hours = [(day, 8 + 10 * (day % 4 == 0)) for day in range(2, 27)]
    rows = [
        f"1,2020-03-{day:02} {hour:02}:10,2020-03-{day:02} {hour:02}:50,{day},A\n"
        for day, hour in hours
        if day % 3
    ]
    assert len(incidents(read(tmp_path, outages=HEADER + "".join(rows)))) == len(rows)


def test_a_work_order_for_two_assets_in_one_year_is_two_faults(tmp_path):
    outages = read(tmp_path, outages="outage_id,started,asset_id\nW,2019,A\nW,2019,B\nV,2020,A\n").outages
    assert sorted(outages["asset_id"][outages["set_aside"].isna()]) == ["A", "A", "B"]


def test_feeders_that_number_their_faults_of_a_year_alike_lose_none(tmp_path):
    rows = [f"1,{year},{feeder}" for year in (2019, 2020) for feeder in ("F1", "F2", "F3")]
    assert len(incidents(read(tmp_path, outages="\n".join(["outage_id,started,network_id", *rows])))) == 6


def test_a_storm_on_the_fifteenth_is_no_coarse_date(tmp_path):
    days = [*pd.date_range("2021-01-03", periods=40, freq="7D").strftime("%Y-%m-%d"), *["2021-06-15"] * 30]
    rows = [f"{day},K{at}" for at, day in enumerate(days)]
    assert not read(tmp_path, outages="\n".join(["started,asset_id", *rows])).outages["coarse_date"].any()


@pytest.mark.parametrize(("feeder", "other_days", "count"), [("F1", 0, 1), ("F2", 0, 2), ("F1", 5, 7)])
def test_faults_that_share_only_a_substations_point_all_count(tmp_path, feeder, other_days, count):
    rows = ["2021-04-06 09:00,F1", f"2021-04-06 09:10,{feeder}"]
    rows += [f"2021-0{month + 5}-06 09:00,F1" for month in range(other_days)]
    text = "\n".join(["started,network_id,x,y", *(f"{row},{X},{Y}" for row in rows)])
    assert len(incidents(read(tmp_path, lines([line()]), outages=(text, {"crs": "EPSG:28992"})))) == count


def test_full_postcodes_may_be_parted_by_spaces(tmp_path):
    written = ["1000AA 1000 AB 1000AC 1000AD", "N1 1AA SW1A 2BB", "1000 AA", "SW1A 2BB", "K1A 0B1"]
    rows = [f"2021-04-0{day} 09:00,{postcodes}" for day, postcodes in enumerate(written, 2)]
    outages = read(tmp_path, outages="\n".join(["started,postcode", *rows])).outages
    expected = ["1000AA;1000AB;1000AC;1000AD", "N11AA;SW1A2BB", "1000AA", "SW1A2BB", "K1A0B1"]
    assert values(outages["postcode"]) == expected


def test_a_log_dated_by_month_covers_the_whole_of_its_last_month(tmp_path):
    months = pd.date_range("2020-01", "2021-06", freq="MS").strftime("%Y-%m").repeat(9)
    inputs = read(tmp_path, outages="started,asset_id\n" + "".join(f"{month},A\n" for month in months))
    assert str(inputs.period.end) == "2021-06-30" and len(incidents(inputs)) == 18 * 9
