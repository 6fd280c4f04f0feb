"""The ordinary forms of an outage log: its times, positions, counts and planned work."""

from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from pyproj import Transformer

from riskpipe.errors import InputError
from tests.inputs.files import X, Y, found, line, lines, read, values


def log(tmp_path, header, *rows, cables=None, **settings):
    """Each row is on an asset of its own, so that none is another's second report."""
    text = "\n".join([f"outage_id;asset_id;{header}", *(f"{n:03};X{n};{row}" for n, row in enumerate(rows))])
    return read(tmp_path, **({} if cables is None else {"cables": cables}), outages=(text, settings))


def monthly(tmp_path, header, *cells, **settings):
    rows = (f"2020-{month:02}-05 10:00;{cell}" for month, cell in enumerate(cells, 1))
    return log(tmp_path, f"started;{header}", *rows, **settings)


LISTED = {"started": ["day", "from"], "restored": ["day", "until"]}


@pytest.mark.parametrize(
    "times",
    [
        ("06:10;07:40", "22:30;00:05"),
        ("6:10 AM;7:40 am", "10:30 PM;12:05 AM"),
        ("610;740", "2230;5"),
        ("061000;074000", "223000;000500"),
        ("6.1;7.4", "22.3;0.05"),
        ("0,256944444;0,319444444", "0,9375;0,003472222"),
        ("1899-12-30T06:10:00;1899-12-30 07:40", "30/12/1899 22:30;1899-12-30T00:05:00"),
    ],
)
def test_one_date_and_two_times(tmp_path, times):
    outages = log(
        tmp_path, "day;from;until", f"14/03/2022;{times[0]}", f"20220721;{times[1]}", columns=LISTED
    ).outages
    assert outages["started"].tolist() == [pd.Timestamp("2022-03-14 06:10"), pd.Timestamp("2022-07-21 22:30")]
    assert outages["duration_min"].tolist() == [90, 95]


def test_decimal_hours_are_not_taken_for_times(tmp_path):
    with pytest.raises(InputError, match=r"'6\.25' is not a time of day"):
        log(tmp_path, "day;from;until", "2022-03-14;6.25;7.5", "2022-04-14;6.75;7.5", columns=LISTED)


def test_a_missing_time_gives_no_duration(tmp_path):
    inputs = log(tmp_path, "day;from;until", "2022-03-14;;17:00", "2022-04-14;08:00;09:00", columns=LISTED)
    assert values(inputs.outages["duration_min"]) == [None, 60] and inputs.outages["started"].notna().all()


def test_year_month_day_and_time_and_a_house_number_in_two_columns(tmp_path):
    columns = {"started": ["y", "m", "d", "t"], "house_number": ["no", "suffix"]}
    outages = log(
        tmp_path, "y;m;d;t;no;suffix", "2022;3;4;6:10;12;a", "2022;4;4;6:10;7;", columns=columns
    ).outages
    assert outages["started"][0] == pd.Timestamp("2022-03-04 06:10")
    assert values(outages["house_number"]) == ["12A", "7"]


def test_a_workbook_s_dates_and_times(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "log.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["day", "from", "until", "asset_id"])
        sheet.write(1, 0, datetime(2022, 3, 14), book.add_format({"num_format": "dd-mm-yyyy"}))
        sheet.write_row(1, 1, [time(6, 10), time(8, 0), "A"], book.add_format({"num_format": "hh:mm"}))
    assert read(tmp_path, outages=(path, {"columns": LISTED})).outages["duration_min"].tolist() == [110]


@pytest.mark.parametrize(
    "header", ["Start Date;Start Time;End Date;End Time", "DATUM_BEGIN;TIJD_BEGIN;DATUM_EIND;TIJD_EIND"]
)
def test_the_time_beside_a_mapped_date_is_found(tmp_path, header):
    start, _, end, _ = header.split(";")
    row = "21/07/2023;22:30;22/07/2023;03:30"
    inputs = log(tmp_path, header, row, columns={"started": start, "restored": end})
    assert inputs.outages["duration_min"].tolist() == [300] and len(found(inputs, "a column of its own")) == 2
    alone = log(tmp_path, header, row, columns={"started": [start], "restored": [end]})
    assert alone.outages["started"].tolist() == [pd.Timestamp("2023-07-21")]


@pytest.mark.parametrize(
    "zone", ["Europe/Amsterdam", "America/New_York", "Australia/Sydney", "Europe/Dublin"]
)
def test_time_zone_gives_true_durations_all_year(tmp_path, zone):
    random, local = np.random.default_rng(0), ZoneInfo(zone)
    starts = [datetime(2021, 1, 1, 9, tzinfo=ZoneInfo("UTC")) + timedelta(days=day) for day in range(365)]
    minutes = random.integers(1440, 1500, len(starts)).tolist()
    rows = [
        f"{start.astimezone(local):%F %R};{(start + timedelta(minutes=length)).astimezone(local):%F %R}"
        for start, length in zip(starts, minutes, strict=True)
    ]
    assert (
        log(tmp_path, "started;restored", *rows, time_zone=zone).outages["duration_min"].tolist() == minutes
    )
    by_clock = log(tmp_path, "started;restored", *rows).outages["duration_min"]
    assert sorted((by_clock - minutes)[by_clock != minutes]) == [-60, 60]


def test_the_hour_that_repeats(tmp_path):
    rows = [
        "2021-10-31 02:40;2021-10-31 02:10",
        "2021-10-31 02:10;2021-10-31 02:40",
        "2021-10-31 01:30;2021-10-31 03:30",
    ]
    inputs = log(tmp_path, "started;restored", *rows, time_zone="Europe/Amsterdam")
    assert inputs.outages["duration_min"].tolist() == [30, 30, 180]
    assert found(inputs, "hour that repeats")["row"].tolist() == [2, 3]
    assert 4 in found(log(tmp_path, "started;restored", *rows), "clocks change")["row"].tolist()


def test_time_zone_converts_utc_and_zone_names_are_offsets(tmp_path):
    rows = ["2021-12-31T23:30Z;1640998800", "2021-03-28 01:30 CET;2021-03-28 03:30 CEST"]
    outages = log(tmp_path, "started;restored", *rows, time_zone="Europe/Amsterdam").outages
    assert outages["started"][0] == pd.Timestamp("2022-01-01 00:30") and outages["duration_min"].tolist() == [
        90,
        60,
    ]


@pytest.mark.parametrize(
    ("cell", "settings"),
    [
        ("{lat}, {lon}", {}),
        ("({lat} {lon})", {}),
        ("[{lon},{lat}]", {}),
        ("{lon},{lat}", {"swap_axes": False}),
        ("{lat},{lon}", {"swap_axes": True}),
        ('{{"type": "Point", "coordinates": [{lon}, {lat}]}}', {}),
        ("{x}, {y}", {"crs": 28992}),
        ("{x},0 {y},0", {"crs": 28992, "columns": {"x": "place", "y": "place"}}),
    ],
)
def test_a_position_in_one_cell(tmp_path, cell, settings):
    lon, lat = Transformer.from_crs(28992, 4326, always_xy=True).transform(X + 40, Y + 2)
    cell = cell.format(lon=lon, lat=lat, x=X + 40, y=Y + 2)
    settings = {"crs": 4326, "columns": {"wkt": "place"}} | settings
    inputs = monthly(tmp_path, "place", cell, cables=lines([line()]), **settings)
    assert inputs.outages.geometry[0].coords[0] == pytest.approx((X + 40, Y + 2), abs=0.01)
    assert found(inputs, "swapped").empty


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["< 25", "< 1.000", "> 10.000", "1.000-5.000", "2 000+"], [13, 500, 10_000, 3000, 2000]),
        (["7", "1.250", "2.000"], [7, 1250, 2000]),
        (["7.000", "12.000"], [7, 12]),
        (["7.5", "1.250"], [8, 1]),
    ],
)
def test_counts_with_thousands_in_a_comma_separated_file(tmp_path, cells, expected):
    rows = "".join(f"2020-0{month}-05,A,{cell}\n" for month, cell in enumerate(cells, 1))
    assert (
        read(tmp_path, outages="started,asset_id,customers\n" + rows).outages["customers"].tolist()
        == expected
    )


@pytest.mark.parametrize(
    "codes",
    [
        ("Programada", "Não Programada"),
        ("PLANNED", "UNPLANNED"),
        ("Scheduled outage", "Fault"),
        ("programmée", "non-programmée"),
        ("P", "S"),
        ("S", "U"),
        ("S", "N"),
    ],
)
def test_codes_for_planned_work(tmp_path, codes):
    outages = monthly(tmp_path, "tipo", *codes, codes[0], columns={"planned": "tipo"}).outages
    assert values(outages["set_aside"]) == ["planned", None, "planned"]


def test_unknown_codes_for_planned_work_point_to_values(tmp_path):
    with pytest.raises(InputError, match=r"'K7' is not yes or no.*values = \{ planned.*`keep`"):
        monthly(tmp_path, "planned", "K7", "K2", "K3")
    inputs = monthly(tmp_path, "planned", "K7", "K2", "K3", values={"planned": {"k7": True, "*": False}})
    assert values(inputs.outages["set_aside"]) == ["planned", None, None]


def test_planned_work_in_a_column_that_is_not_mapped(tmp_path):
    rows = "UNPLANNED;dig", "PLANNED;new pole", "UNPLANNED;Manutenção programada"
    inputs = monthly(tmp_path, "Event Type;cause", *rows)
    assert values(inputs.outages["set_aside"]) == [None, "planned", "planned"]
    assert values(found(inputs, "marks planned work")["value"]) == ["Event Type"]
    assert (
        monthly(tmp_path, "Event Type;cause", *rows[:2], columns={"planned": ""})
        .outages["set_aside"]
        .isna()
        .all()
    )


@pytest.mark.parametrize(("header", "other"), [("Repair type", "Emergency"), ("Status", "Completed")])
def test_a_scheduled_repair_is_still_a_failure(tmp_path, header, other):
    inputs = monthly(tmp_path, header, "Scheduled", other)
    assert inputs.outages["set_aside"].isna().all() and len(found(inputs, "may mark planned work")) == 1


@pytest.mark.parametrize(
    ("cells", "unit"),
    [((1.5, 2.25, 0.75), "hours"), ((5400, 8100, 2700), "seconds"), ((0.06, 0.1, 0.03), "days")],
)
def test_durations_in_another_unit_are_warned_of(tmp_path, cells, unit):
    assert len(found(monthly(tmp_path, "duration_min", *cells), f"look like {unit}")) == 1
    assert found(monthly(tmp_path, "duration_min", *cells, factors={"duration_min": 1}), "look like").empty


def test_the_time_of_restoration_shows_the_unit_of_durations(tmp_path):
    assert (
        len(found(monthly(tmp_path, "restored;duration_min", "2020-01-05 10:10;600"), "look like seconds"))
        == 1
    )
    assert found(monthly(tmp_path, "restored;duration_min", "2020-01-05 10:02;2"), "look like").empty
    assert found(monthly(tmp_path, "duration_min", 2, 45, 90, 600), "look like").empty


def test_durations_that_name_their_unit(tmp_path):
    cells = "1,5 h", "2h 30m", "90 s", "PT1H15M", "1 day 2 hours", "1h30", "2"
    outages = monthly(tmp_path, "duration_min", *cells, factors={"duration_min": 60}).outages
    assert outages["duration_min"].tolist() == [90, 150, 1.5, 75, 1560, 90, 120]


def test_a_few_days_of_a_new_year_cost_no_plan_year(tmp_path):
    days = [*pd.date_range("2021-01-03", "2024-11-25", freq="37D"), pd.Timestamp("2025-01-02 10:00")]
    inputs = log(tmp_path, "started", *days)
    assert (inputs.period.end, inputs.period.first_plan_year) == (date(2024, 12, 31), 2025)
    assert values(found(inputs, "only a few days")["value"]) == ["1 outages after 2024-12-31"]
    configured = read(tmp_path, outages=tmp_path / "outages.csv", end=date(2025, 1, 2))
    assert "end on 2024-12-31" in found(configured, "a few days into a year")["handling"].item()


def test_a_last_year_that_is_dated_by_its_year_alone_stays(tmp_path):
    days = [*pd.date_range("2021-01-03", "2022-12-25", freq="20D"), *["2023"] * 15]
    assert log(tmp_path, "started", *days).period.end.year == 2023
