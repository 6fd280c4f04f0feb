import random
from datetime import date

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from riskpipe.errors import InputError
from riskpipe.inputs.outage_log.observation import period_of_log
from riskpipe.period import Period
from tests.inputs.files import REGISTER, content, found, line, lines, read, values


def test_mapping_constants_factors_and_keep(tmp_path):
    text = "Nr,km,Status,Volt,material\n1,0.1,Active ,400.0,x\n2,0.2,planned,400,x\n3,0.3,ACTIVE,10000,x\n"
    settings = {
        "columns": {"segment_id": "nr", "length_m": "km", "material": ""},
        "constants": {"installed": 1975, "material": "PILC"},
        "factors": {"length_m": 1000},
        "keep": {"STATUS": ["active"], "Volt": 400},
    }
    inputs = read(tmp_path, (text, settings))
    assert inputs.segments[["segment_id", "length_m", "material"]].values.tolist() == [["1", 100, "PILC"]]
    assert inputs.segments["installed"][0] == pd.Timestamp("1975-01-01")
    assert found(inputs, "to keep")[["record_id", "value"]].values.tolist() == [
        ["2", "planned"],
        ["3", "10000"],
    ]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"columns": {"instaled": "installed"}}, "'instaled', which it does not take"),
        ({"columns": {"JAAR": "installed"}}, 'Our name comes first: installed = "JAAR"'),
        ({"columns": {"removed": "gone"}}, "no column 'gone', which `columns.removed`"),
        ({"keep": {"material": ["paper"]}}, "leaves no rows. The column holds: 'PILC', 'XLPE'"),
        ({"constants": {"removed": "never"}}, "Correct `constants.removed`"),
    ],
)
def test_wrong_settings_are_named(tmp_path, settings, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, (REGISTER, settings))


def test_a_column_that_only_shares_our_name(tmp_path):
    text = "cable_id,installed,length_m,removed,row,size\nA,1960,5,N,left,1.5\nB,1970,6,N,right,\n"
    with pytest.raises(InputError, match=r'columns = \{ removed = "" \}'):
        read(tmp_path, (text, {"columns": {"segment_id": "cable_id"}}))
    settings = {"columns": {"segment_id": "cable_id", "removed": ""}}
    inputs = read(tmp_path, (text, settings), attributes=["row", "SIZE", "soil", "material"])
    assert inputs.segments["cable_id"].isna().all() and inputs.segments["row"].tolist() == [2, 3]
    assert {name: values(column) for name, column in inputs.attributes.items()} == {
        "row": ["left", "right"],
        "SIZE": [1.5, None],
    }


def test_classes_and_references_are_matched_whatever_their_spelling(tmp_path):
    register = "segment_id,installed,length_m,material\n007,1960,5,PILC\nK1,1960,5,pilc \n"
    register += "8,1960,5,PILC\n08,1960,5,<blank>\n"
    inputs = read(
        tmp_path, register, outages="started,asset_id\n2020-01-02,7.0\n2020-02-02, k1\n2020-03-02,008\n"
    )
    assert values(inputs.segments["material"]) == ["PILC", None, "PILC", "PILC"]
    assert values(inputs.outages["asset_id"]) == ["007", "K1", "008"]  # the last could be either of two


def test_segments_that_share_an_id_lose_no_failure(tmp_path):
    register = "segment_id,installed,removed,length_m\nA,2010,,6\nA,1960,2009,5\nA,1960,2009,5\n,1970,,7\n"
    inputs = read(tmp_path, register, outages="started,asset_id\n2009-06-01,A\n2015-06-01,A\n")
    assert inputs.segments[["segment_id", "length_m"]].values.tolist() == [
        ["A", 5],
        ["A#2", 6],
        ["no-id#1", 7],
    ]
    assert inputs.segments["removed"][0] == pd.Timestamp("2009-12-31")
    assert values(inputs.outages["asset_id"]) == ["A", "A#2"]
    assert [
        len(found(inputs, words)) for words in ("a copy", "share an id", "has no id", "survivorship")
    ] == [1, 2, 1, 0]


def test_a_register_without_removed_cables_is_warned_of(tmp_path):
    assert len(found(read(tmp_path, outages="started,asset_id\n2020-01-01,A\n"), "survivorship")) == 1


def test_an_unknown_year_comes_from_neighbours_but_not_from_repair_pieces_or_the_future(tmp_path):
    geometry = [line(), line(100), line(97, 0, 3), line(0, 1, 900), *(line(5000, y) for y in range(5))]
    inputs = read(
        tmp_path, lines(geometry, installed=[0, 1962, 2005, 2030, *[1990] * 5]), end=date(2020, 12, 31)
    )
    assert inputs.segments["installed"][0].year == 1962
    assert inputs.segments["install_estimated"].tolist() == [True] + [False] * 8
    assert values(found(inputs, "install date is unknown")["handling"]) == [
        "Estimated from the segments nearby"
    ]


def test_without_a_map_the_year_comes_from_the_cable_the_nodes_or_the_material(tmp_path):
    register = """segment_id,installed,length_m,material,cable_id,from_node,to_node
        a,1900,9,PILC,K,,
        b,9999,9,,,1,2
        c,0001-01-01,9,XLPE,,,
        d,1950,9,PILC,K,,
        e,1961,9,PILC,,2,3
        f,1999,9,XLPE,,,"""
    assert read(tmp_path, register).segments["installed"].dt.year.tolist()[:3] == [1950, 1961, 1999]
    assert read(tmp_path, register, options={"placeholder_years": []}).segments["installed"][0].year == 1900


def test_dates_that_programs_moved_into_another_year(tmp_path):
    def years(*dates):
        rows = "".join(f"S{place},{text},5\n" for place, text in enumerate(dates))
        return read(tmp_path, "segment_id,installed,length_m\n" + rows).segments["installed"].dt.year.tolist()

    assert years("1978-12-31T23:00:00Z", "283993200000", "1990-06-30T22:00:00Z") == [1979, 1979, 1990]
    assert years("1978-12-31T23:00:00Z", "1990-06-30T09:12:00Z", "1991-06-30T14:47:00Z") == [1978, 1990, 1991]
    assert years("1905-05-28", "1905-05-13", "1905-06-22", "1981-02-03") == [1975, 1960, 2000, 1981]
    assert years("1905-05-28", "1905-05-13", "1905-06-22", "1906-02-03") == [1905, 1905, 1905, 1906]


def test_a_year_that_may_stand_for_unknown_is_questioned(tmp_path):
    years = [*range(1950, 2000), *range(1950, 2000), *[1911] * 60]
    register = "segment_id,installed,length_m\n" + "".join(f"{n},{year},5\n" for n, year in enumerate(years))
    assert values(found(read(tmp_path, register), "far commoner")["value"]) == ["1911"]


def test_a_start_without_a_time_gives_no_duration(tmp_path):
    inputs = read(tmp_path, outages="started,restored,asset_id\n2020-01-05,2020-01-05 18:00,A\n")
    assert inputs.outages["duration_min"].isna().all() and len(found(inputs, "without a time")) == 1


LOG = """\
outage_id,started,restored,cause,customers,asset_id
1,2020-01-05 10:00,2020-01-05 12:30,Ageing,< 25,A
2,2020-01-05 10:20,,ageing,less than 10,A
3,2020-02-05 10:00,2020-02-05 09:00,AGEING ,-1,A
3,2020-02-05 14:00,,ageing,3,B
3,2020-09-05 10:00,,Unplanned,3,B
4,2020-03-05 10:00,,Planned work,3,C
5,last week,,ageing,3,C
6,2020-03-29T01:30+01:00,2020-03-29T03:30+02:00,not planned,3,C
"""


def test_a_dirty_log(tmp_path):
    inputs = read(tmp_path, outages=LOG)
    outages = inputs.outages
    assert values(outages["outage_id"]) == ["1", "2", "3", "3#2", "4", "5", "6"]
    twice = "reported twice"
    assert values(outages["set_aside"]) == [
        None,
        twice,
        None,
        None,
        "planned",
        "no readable date",
        None,
    ]
    assert values(outages["duration_min"]) == [150, *[None] * 5, 60]
    assert values(outages["customers"])[:3] == [13, 5, 3]
    assert outages["cause"][:3].nunique() == 1
    for words, rows in {
        "restored before": [4],
        "bound or a range": [2, 3],
        "id is repeated": [4, 5],
        "share an id": [5, 6],
    }.items():
        assert found(inputs, words)["row"].tolist() == rows


def test_planned_causes_and_the_window_are_settings(tmp_path):
    outages = read(
        tmp_path, outages=LOG, options={"planned_causes": ["unplanned"], "same_fault_minutes": 0}
    ).outages
    assert values(outages["set_aside"][[1, 3, 4]]) == [None, "planned", None]


def test_a_log_of_years_has_no_double_reports(tmp_path):
    inputs = read(tmp_path, outages="started,asset_id\n2019,A\n2019,A\n2020,A\n")
    assert inputs.outages["set_aside"].isna().all() and inputs.outages["outage_id"].is_unique
    assert inputs.period == Period(date(2019, 1, 1), date(2020, 12, 31))


@pytest.mark.slow
def test_the_order_of_rows_changes_nothing(tmp_path):
    texts = {
        "cables": REGISTER + "A,1960,7,xlpe\nA,1960,8,Xlpe\n,,3,PILC\n,1980,4,\n",
        "outages": LOG + ",2020-07-01,,ageing,1,B\n,2020-07-01,,dig,2,B\n",
    }
    expected = read(tmp_path, **texts)
    for seed in range(5):
        shuffled = {}
        for name, text in texts.items():
            header, *rows = text.splitlines()
            shuffled[name] = "\n".join([header, *random.Random(seed).sample(rows, len(rows))])
        inputs = read(tmp_path, **shuffled)
        assert_frame_equal(content(inputs.segments), content(expected.segments))
        assert_frame_equal(content(inputs.outages), content(expected.outages))


def moments(counts, seed=0):
    random_days = np.random.default_rng(seed)
    days = [
        np.datetime64(f"{year}-01-01") + random_days.integers(0, 365, count) for year, count in counts.items()
    ]
    return pd.Series(np.concatenate(days).astype("datetime64[s]"))


def as_log(times):
    return "started,asset_id\n" + "".join(f"{time},X{place}\n" for place, time in enumerate(times))


FULL = dict.fromkeys(range(2000, 2010), 100)


def test_the_default_period_leaves_out_thin_first_years_and_strays(tmp_path):
    inputs = read(tmp_path, outages=as_log(moments({1985: 3, 1991: 1, 1999: 8, **FULL, 2090: 1})))
    assert inputs.period == Period(date(2000, 1, 1), date(2009, 12, 31))
    assert values(found(inputs, "far thinner")["value"]) == ["12 outages before 2000-01-01"]
    assert len(found(inputs, "long after")) == len(found(inputs, "taken from the log")) == 1


def test_a_mistyped_year_does_not_stretch_a_small_log():
    assert period_of_log(moments({2020: 3, 2021: 1, 2091: 1})).end == date(2021, 12, 31)


@pytest.mark.parametrize("days", [["04-24"], ["04-24", "04-30"], ["06-01", "06-09", "06-20"]])
def test_a_few_outages_do_not_shrink_the_period_to_their_own_span(tmp_path, days):
    inputs = read(tmp_path, outages=as_log(f"2018-{day}" for day in days))
    assert inputs.period == Period(date(2018, 1, 1), date(2018, 12, 31))
    assert found(inputs, "shorter than a year").empty


def test_one_outage_does_not_question_a_configured_period(tmp_path):
    inputs = read(tmp_path, outages=as_log(["2018-04-24"]), start=date(2005, 1, 1), end=date(2024, 12, 31))
    assert found(inputs, "thin or empty").empty


def test_a_period_under_a_year_is_warned_of(tmp_path):
    inputs = read(tmp_path, outages=as_log(f"2018-06-{day:02}" for day in range(1, 31)))
    assert values(found(inputs, "shorter than a year")["value"]) == ["2018-06-01 to 2018-06-30"]


def test_a_partial_last_year_ends_the_period(tmp_path):
    inputs = read(tmp_path, outages=as_log([*moments(FULL), "2010-01-20", "2010-02-10"]))
    assert inputs.period.end == date(2010, 2, 10) and len(found(inputs, "last year is partial")) == 1


def test_a_configured_period_is_kept_but_questioned(tmp_path):
    start, end = date(1990, 1, 1), date(2012, 12, 31)
    inputs = read(tmp_path, outages=as_log(moments({1991: 2, **FULL, 2004: 1})), start=start, end=end)
    assert inputs.period == Period(start, end)
    assert values(found(inputs, "thin or empty")["column"]) == ["start", "end"]
    assert values(found(inputs, "nearly empty")["value"]) == ["2004"]


def test_outages_after_the_end_do_not_move_the_start(tmp_path):
    log = as_log(moments({**dict.fromkeys(range(1995, 2000), 10), **FULL}))
    assert read(tmp_path, outages=log, end=date(1999, 12, 31)).period.start == date(1995, 1, 1)


@pytest.mark.parametrize("rate", [3, 20, 500])
def test_a_complete_log_that_grows_keeps_its_years(rate):
    for seed in range(20):
        counts = np.random.default_rng(seed).poisson(rate * 1.06 ** np.arange(20))
        times = moments(dict(enumerate(counts, 2000)), seed)
        period = period_of_log(times)
        assert (period.start.year, period.end.year) == (times.min().year, times.max().year)
