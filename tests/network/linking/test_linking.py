"""The five tiers, on two feeders from one substation."""

import pandas as pd
import pytest

from riskpipe.errors import InputError
from riskpipe.schema.network import OUTAGES
from tests.network.made import column, edge, found, house, line, links_of, outage, source

SOURCES = [source("S", 0)]
HOUSES = [
    house("ha", 150, postcode="1000AA", house_number="1"),
    house("hb", 450, postcode="1000AA", house_number="2"),
    house("hc", 750, postcode="1000AA", house_number="3"),
    house("hw", -150, postcode="2000WW", house_number="1"),
    house("twin1", 160, postcode="3000TT", house_number="1"),
    house("twin2", -160, postcode="3000TT", house_number="1"),
]


def street(**repairs):
    """Cables a, b and c run east and w runs west. `a=2010` puts a piece `pa` of that date in cable a."""
    segments = []
    for name, start in {"w": -300, "a": 0, "b": 300, "c": 600}.items():
        if name in repairs:
            segments += [
                line(name, start, start + 100),
                line(f"p{name}", start + 100, start + 102, installed=repairs[name]),
                line(f"{name}2", start + 102, start + 300),
            ]
        else:
            segments.append(line(name, start, start + 300))
    return segments


def link(segments, *outages, **more):
    return links_of(segments, outages, HOUSES, SOURCES, **more)


def verdicts(links):
    cables, methods = (column(links.outages, name) for name in ("cable_id", "link_method"))
    return {name: (cables[name], methods[name]) for name in cables}


def verdict(segments, started="2010-06-01", **place):
    return verdicts(link(segments, outage("o", started, **place)))["o"]


UNLINKED, COARSE = (None, "unlinked"), (None, "coarse")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("repairs", "place", "expected"),
    [
        ({"a": 2010}, {"asset_id": "c", "connection_id": "hb"}, ("c", "recorded")),
        ({"a": 2010}, {"asset_id": "a2"}, ("a", "recorded")),
        ({}, {"asset_id": "C"}, ("c", "recorded")),
        ({"a": 2005}, {"asset_id": "pa"}, ("a", "recorded")),
        ({"a": "2010-06-03"}, {"asset_id": "pa"}, ("a", "recorded")),
        ({"a": 2011}, {"asset_id": "pa"}, ("a", "recorded")),
        ({"a": 2015}, {"asset_id": "pa"}, UNLINKED),
        ({"a": 2010}, {"connection_id": "hb"}, ("a", "trace")),
        ({"a": 2010}, {"connection_id": "HB"}, ("a", "trace")),
        ({"a": 2010}, {"postcode": "1000AA", "house_number": "2"}, ("a", "trace")),
        ({"c": 2010}, {"connection_id": "ha"}, ("c", "trace")),
        ({"a": 2011}, {"connection_id": "hb"}, ("a", "trace")),
        ({"a": "2010-02-01"}, {"connection_id": "hb"}, ("a", "trace")),
        ({"a": 2010, "b": 2011}, {"connection_id": "hc"}, ("a", "trace")),
        ({"a": 2010, "c": 2010}, {"connection_id": "hb"}, ("a", "trace")),
        ({"a": "2010-06-02", "b": "2010-11-02"}, {"connection_id": "hb"}, ("a", "trace")),
        ({"c": 2010, "w": 2010}, {"connection_id": "ha", "x": -195}, ("c", "trace")),
        ({"b": 2010}, {"postcode": "1000AA"}, ("b", "trace")),
        ({"b": 2010}, {"postcode": "1000AA", "house_number": "99"}, ("b", "trace")),
        ({"w": 2010}, {"postcode": "3000TT", "house_number": "1"}, ("w", "trace")),
        ({"b": 2010}, {"x": 390, "y": 20}, ("b", "spatial")),
        ({"b": 2010}, {"x": 390, "postcode": "9999ZZ"}, ("b", "spatial")),
        ({"b": 2010}, {"x": 700, "y": 20}, ("c", "nearest")),
        ({"a": 2009, "c": 2012, "w": 2010}, {"connection_id": "hb"}, ("b", "nearest")),
        ({}, {"postcode": "2000WW"}, ("w", "nearest")),
        ({}, {"postcode": "1000AA"}, COARSE),
        ({}, {"postcode": "3000TT", "house_number": "1"}, COARSE),
        ({}, {"postcode": "3000TT", "house_number": "1", "x": -100}, ("w", "nearest")),
        ({"a": 2010}, {"postcode": "9999ZZ", "house_number": "1"}, UNLINKED),
        ({"a": 2010}, {"x": 100, "y": 500}, UNLINKED),
        ({"a": 2010}, {}, UNLINKED),
    ],
)
def test_the_tiers(repairs, place, expected):
    assert verdict(street(**repairs), **place) == expected


def test_the_tiers_that_remain_work_without_sources_or_connections():
    log = [outage("point", "2010-06-01", 110), outage("address", "2012-06-01", connection_id="hb")]
    assert verdicts(links_of(street(a=2010, b=2012), log)) == {"point": ("a", "spatial"), "address": UNLINKED}
    assert verdicts(links_of(street(a=2010, b=2012), log, HOUSES))["address"] == ("b", "spatial")


def test_the_trace_needs_no_geometry():
    segments = [edge("a", "1", "2"), edge("p", "2", "3", 2, 2010), edge("a2", "3", "4"), edge("b", "4", "5")]
    log = [outage(str(year), f"{year}-06-01", connection_id="h") for year in (2010, 2015)]
    links = links_of(segments, log, [house("h", node="5")], [source("S", node="1")])
    assert verdicts(links) == {"2010": ("a", "trace"), "2015": ("b", "nearest")}


@pytest.mark.parametrize("asset", ["unknown", "young", "removed"])
def test_an_asset_that_is_gone_is_blamed_on_nothing(asset):
    more = [line("young", 900, 990, installed=2012), line("removed", 900, 990, removed="2008-01-01")]
    log = outage("o", "2010-06-01", 100, asset_id=asset, connection_id="ha"), outage("p", "2015-06-01", 100)
    links = link([*street(a=2010), *more], *log)
    assert verdicts(links)["o"] == UNLINKED
    assert column(links.outages, "link_note")["o"].startswith("asset gone")
    assert links.unplaced_scale == 1


def test_a_cable_is_in_service_on_the_days_of_its_laying_and_removal():
    segments = [line("a", 0, 100, installed="2005-03-01", removed="2010-06-01")]
    for started in ("2005-03-01 08:00", "2010-06-01 20:00"):
        assert verdict(segments, started, asset_id="a") == ("a", "recorded")


def test_an_estimated_year_gives_way_to_the_log():
    segments = [*street(), line("guess", 900, 990, installed=2015, install_estimated=True)]
    assert verdict(segments, asset_id="guess") == ("guess", "recorded")


def test_ids_that_differ_only_in_case_are_not_confused():
    segments = [line("ab", 0, 100), line("AB", 100, 200)]
    assert verdict(segments, asset_id="AB") == ("AB", "recorded")
    assert verdict(segments, asset_id="Ab") == UNLINKED


@pytest.mark.parametrize(("telling", "expected"), [("30", "1"), ("3", "30")])
def test_an_id_of_both_kinds_is_read_like_the_rest_of_the_log(telling, expected):
    segments = [line("1", 0, 100, cable_id="30"), line("3", 100, 200, cable_id="1")]
    links = link(
        segments, outage("o", "2010-06-01", asset_id="1"), outage("p", "2011-06-01", asset_id=telling)
    )
    assert verdicts(links)["o"] == (expected, "recorded")
    assert column(links.outages, "link_confidence") == {"o": 0.5, "p": 1}


def test_the_callers_cable_is_the_one_that_lay_there_on_the_day():
    new = line("new", 0, 300, installed=2015)
    assert verdict([new, line("old", 0, 300, removed="2015-01-01")], connection_id="ha") == ("old", "nearest")
    links = link([new], outage("o", "2010-06-01", connection_id="ha"))
    assert links.outages["asset_gone"].all()


@pytest.mark.parametrize("names", ["op", "po"])
def test_pieces_are_shared_out_jointly(names):
    """On its own, each outage would take the piece in cable a."""
    log = (
        outage(names[0], "2010-03-01", connection_id="hc"),
        outage(names[1], "2010-09-01", connection_id="ha"),
    )
    assert verdicts(link(street(a=2010, b=2011), *log)) == {
        names[0]: ("b", "trace"),
        names[1]: ("a", "trace"),
    }


@pytest.mark.parametrize("claim", [{"x": 101, "cause": "digging"}, {"asset_id": "a"}, {"asset_id": "pa"}])
def test_a_piece_explains_one_outage_of_any_cause(claim):
    log = outage("o", "2010-03-01", connection_id="hc", cause="age"), outage("p", "2010-09-01", **claim)
    links = link(street(a=2010), *log, ageing_causes=["age"])
    assert verdicts(links)["o"] == ("c", "nearest")
    assert column(links.outages, "piece_id") == {"o": None, "p": "pa"}


def test_an_outage_that_is_set_aside_takes_no_piece():
    log = outage("o", "2010-03-01", connection_id="hc"), outage("p", "2010-03-01", 101, set_aside="planned")
    links = link(street(a=2010), *log, outage("q", None, 101, set_aside="no readable date"))
    assert verdicts(links) == {"o": ("a", "trace"), "p": UNLINKED, "q": UNLINKED}
    assert list(links.outages["counted"]) == [True, False, False]
    assert "planned" in links.outages["link_note"][1]
    assert links.unplaced_scale == 1


def test_a_piece_laid_after_the_period_serves_only_later_outages():
    log = outage("in", "2019-12-30", connection_id="hc"), outage("out", "2020-01-02", connection_id="hc")
    links = link(street(a=2020), *log)
    assert verdicts(links) == {"in": ("c", "nearest"), "out": ("a", "trace")}
    assert list(links.outages["counted"]) == [True, False]


def test_competing_pieces_lower_the_confidence():
    def confidence(**repairs):
        return link(street(**repairs), outage("o", "2010-06-01", connection_id="hc")).outages[
            "link_confidence"
        ][0]

    assert 1 > confidence(b=2010) > confidence(a=2010, b=2010) > 0


def test_rates_are_scaled_for_unplaced_ageing_outages_only():
    log = [outage(f"ok{i}", "2010-06-01", asset_id="a", cause="age") for i in range(4)]
    log += [
        outage("lost", "2010-06-01", cause="age"),
        outage("dug", "2010-06-01", cause="digging"),
        outage("early", "1990-06-01", cause="age"),
        outage("gone", "2010-06-01", cause="age", asset_id="x"),
    ]
    links = link(street(), *log, ageing_causes=["age"])
    assert links.unplaced_scale == 1.25
    assert list(found(links, "some ageing outages could not")["value"]) == ["1 of 6 (16.7%)"]
    assert len(OUTAGES.conform(links.tables["outages"])) == 8


CAUSES = [
    outage(str(i), "2010-06-01", 10, cause=cause)
    for i, cause in enumerate(["Joint  Failure", "Digging", None])
]


def test_causes_match_whatever_their_case_and_spacing():
    links = link(street(), *CAUSES, ageing_causes=[" joint failure", "diging"])
    assert list(links.outages["is_ageing"]) == [True, False, False]
    absent = found(links, "does not occur").iloc[0]
    assert (absent.value, absent.severity) == ("diging", "warning")
    assert "'Digging'" in absent.handling
    assert pd.isna(found(links, "no cause").iloc[0].row)


def test_a_cause_matches_whichever_of_its_spellings_reading_kept():
    log = outage("o", "2010-06-01", 10, cause="Ageing."), outage("p", "2011-06-01", 10, cause="Water")
    assert link(street(), *log, ageing_causes=["Ageing", "Water"]).outages["is_ageing"].all()


@pytest.mark.parametrize(("log", "advice"), [(CAUSES, "'Digging'"), (CAUSES[2:], "'cause' column")])
def test_causes_that_select_nothing_are_an_error(log, advice):
    with pytest.raises(InputError, match=advice):
        link(street(), *log, ageing_causes=["corrosion"])


def test_every_outage_is_drawn_at_the_best_point_known():
    places = [{"x": 700, "y": 5}, {"connection_id": "hb"}, {"connection_id": "hw"}, {"asset_id": "b"}, {}]
    log = [outage(str(i), "2010-06-01", **place) for i, place in enumerate(places)]
    outages = link(street(a=2010), *log).outages
    assert [point and point.coords[0] for point in outages.geometry] == [
        (700, 5),
        (101, 0),
        (-150, 0),
        (450, 0),
        None,
    ]
    assert list(outages["drawn_at"][:4]) == ["logged point", "repair piece", *["middle of the cable"] * 2]


@pytest.mark.slow
def test_the_settings_limit_how_late_and_how_far_a_piece_may_be():
    def method(place, year, **settings):
        return link(street(a=year), outage("o", "2010-06-01", **place), **settings).outages["link_method"][0]

    assert [method({"connection_id": "hb"}, 2012, late_booking_years=n) for n in (1, 2)] == [
        "nearest",
        "trace",
    ]
    assert [method({"x": 105, "y": 3}, 2010, spatial_max_m=m) for m in (2, 10)] == ["nearest", "spatial"]
