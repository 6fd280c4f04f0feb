from datetime import UTC, date, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskpipe.inputs.parsing.dates import parse_dates
from riskpipe.inputs.parsing.numbers import AmbiguousError
from riskpipe.inputs.parsing.text import arrow

MOMENTS = st.datetimes(datetime(1905, 1, 1), datetime(2099, 12, 31)).map(lambda t: t.replace(microsecond=0))
CLEAR = [
    "%Y-%m-%d %H:%M:%S",
    "%Y/%m/%dT%H:%M:%S",
    "%d %b %Y %H:%M:%S",
    "%B %d, %Y %I:%M:%S %p",
    "%Y%m%d%H%M%S",
]


def parsed(*texts, **options):
    return parse_dates(arrow(list(texts)), **options).values.tolist()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1975", "1975-01-01"),
        ("1975.0", "1975-01-01"),
        ("1975-06", "1975-06-01"),
        ("2001/03/26 00:00:00+00", "2001-03-26"),
        ("2017-01-01T00:30:00+01:00", "2017-01-01T00:30"),
        ("2017-01-01T10:30:00.123Z", "2017-01-01T10:30"),
        ("12/31/2017 3:15:00 PM", "2017-12-31T15:15"),
        ("12/31/2017 12:15 AM", "2017-12-31T00:15"),
        ("11:26AM 10 Sep 2025", "2025-09-10T11:26"),
        ("Wed, 3rd March 2021 at 9 pm", "2021-03-03T21:00"),
        ("3 mrt. 2021", "2021-03-03"),
        ("24. März 2021 14:30 Uhr", "2021-03-24T14:30"),
        ("24-03-2021 14.30", "2021-03-24T14:30"),
        ("24-MAR-98", "1998-03-24"),
        ("2020-12-31 24:00", "2021-01-01"),
        ("20171201", "2017-12-01"),
        ("1512141300000", "2017-12-01T15:15"),
        ("-315619200000", "1960-01-01"),
        ("1512141300", "2017-12-01T15:15"),
        ("43070", "2017-12-01"),
        ("43070,5", "2017-12-01T12:00"),
    ],
)
def test_spellings(text, expected):
    assert parsed(text) == [datetime.fromisoformat(expected)]


@pytest.mark.parametrize(
    "text",
    ["soon", "before 1960", "1960-1965", "2019-02-30", "75", "Mar-05", "10:30", "2019-01-01 25:00", "1960s"],
)
def test_what_is_no_date_is_not_read_as_one(text):
    dates = parse_dates(arrow([text]))
    assert np.isnat(dates.values[0]) and not dates.placeholder[0]


@pytest.mark.parametrize(
    "text", ["0", "1900", "9999", "0001-01-01", "0000-00-00", "9999-12-31", "31/12/9999"]
)
def test_placeholders(text):
    dates = parse_dates(arrow([text, "1970"]), placeholder_years=[1900])
    assert np.isnat(dates.values).tolist() == dates.placeholder.tolist() == [True, False]


def test_one_date_settles_its_column():
    assert parsed("01/02/2020", "13/02/2020")[0] == datetime(2020, 2, 1)
    assert parsed("01/02/2020", "02/13/2020")[0] == datetime(2020, 1, 2)


def test_each_spelling_has_its_own_order():
    texts = "31.01.2020", "01.02.2020", "1/31/2020", "1/2/2020", "2020-03-04"
    assert [moment.month for moment in parsed(*texts)] == [1, 2, 1, 1, 3]


@pytest.mark.parametrize(
    "texts",
    [
        ["2020-05-20", "01/02/2020"],
        ["13/02/2020", "01/02/2020", "02/13/2020"],
        ["31.01.2020", "12/1/2017 3:15:00 PM"],
        ["20-03-15", "19-04-16"],
    ],
)
def test_an_open_order_is_never_guessed(texts):
    with pytest.raises(AmbiguousError, match="date_order"):
        parsed(*texts)


def test_the_setting_settles_the_order_unless_the_dates_contradict_it():
    assert parsed("12/1/2017 3:15:00 PM", order="month_first") == [datetime(2017, 12, 1, 15, 15)]
    assert parsed("20-03-15", order="year_first") == [datetime(2020, 3, 15)]
    with pytest.raises(AmbiguousError, match="'13/02/2020' is not month_first"):
        parsed("01/02/2020", "13/02/2020", order="month_first")


def test_a_mistyped_year_is_not_an_excel_day():
    assert parsed(*map(str, range(1960, 1980)), "19750")[-1] is None


def test_a_time_zone_moves_utc_midnight_to_the_right_year():
    assert parsed("283993200000", zone="Europe/Amsterdam") == [datetime(1979, 1, 1)]


@given(st.lists(st.tuples(MOMENTS, st.sampled_from(CLEAR)), min_size=1, max_size=8))
def test_any_mix_of_clear_spellings_reads_back(cases):
    assert parsed(*(moment.strftime(form) for moment, form in cases)) == [moment for moment, _ in cases]


@given(
    st.lists(MOMENTS, min_size=1, max_size=5),
    st.sampled_from(["%d{0}%m{0}%Y", "%m{0}%d{0}%Y"]),
    st.sampled_from("/-."),
)
def test_day_and_month_are_right_or_refused(moments, form, separator):
    texts = [moment.strftime(form.format(separator) + " %H:%M:%S") for moment in moments]
    if any(m.day > 12 for m in moments) or all(m.day == m.month for m in moments):
        assert parsed(*texts) == moments
    else:
        with pytest.raises(AmbiguousError):
            parsed(*texts)


@given(st.lists(MOMENTS.filter(lambda moment: moment.year > 1980), min_size=1, max_size=5))
def test_machine_numbers_read_back(moments):
    assert parsed(*(str(int(m.replace(tzinfo=UTC).timestamp()) * 1000) for m in moments)) == moments
    assert parsed(*(repr((m - datetime(1899, 12, 30)) / timedelta(1)) for m in moments)) == moments


@pytest.mark.slow
@given(st.lists(st.text() | st.text("0123456789-/.:, TZ+apm", max_size=22), max_size=20))
def test_any_text_gives_a_sane_date_or_none(texts):
    try:
        moments = parsed(*texts)
    except AmbiguousError:
        return
    assert all(m is None or date(1850, 1, 1) <= m.date() <= date(2100, 12, 31) for m in moments)
