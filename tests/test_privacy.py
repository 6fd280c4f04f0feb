"""What the inputs say of single customers stays out of the results."""

import pytest

from tests.inputs.files import read
from tests.network.made import column, house, line, links_of, outage, source

HOUSES = [house("near", 40), house("far", 260)]


@pytest.mark.parametrize(
    "note",
    [
        "Mrs Example of Sample Street 12 rang twice",
        "# rang: Example,Sample Street 12",
        "Mrs Example,Sample Street 12",
    ],
)
def test_a_note_in_the_log_is_reported_by_its_row_alone(tmp_path, note):
    log = f"outage_id,started,cause,asset_id\n1,2010-03-04,wear,A\n{note}\n2,2015-06-07,wear,B\n"
    inputs = read(tmp_path, outages=log)
    assert list(inputs.outages["outage_id"]) == ["1", "2"]
    assert list(inputs.findings.query("handling == 'Skipped'")["row"]) == [3]
    assert not any(word in inputs.findings.to_csv() for word in ("Example", "Sample"))


@pytest.mark.parametrize("started", ["2012-01-02", "2 Jan 2012", "2012"])
def test_a_short_row_with_a_date_is_still_an_outage(tmp_path, started):
    log = f"outage_id,started,cause,asset_id\n1,2010-03-04,wear,A\nfault 7,{started}\n2,2015-06-07,wear,B\n"
    assert "fault 7" in set(read(tmp_path, outages=log).outages["outage_id"])


def test_no_outage_is_drawn_on_a_house():
    log = [
        outage("named", "2010-06-01", connection_id="near"),
        outage("geocoded", "2011-06-01", 261, 9),
        outage("before the cable", "2001-06-01", connection_id="far"),
        outage("in the street", "2012-06-01", 100, 1),
    ]
    outages = links_of([line("a", 0, 300, installed=2005)], log, HOUSES, [source("s", 0)]).outages
    points = {name: point and point.coords[0] for name, point in column(outages, "geometry").items()}
    assert points == {
        "named": (150, 0),
        "geocoded": (150, 0),
        "before the cable": (150, 0),
        "in the street": (100, 1),
    }
    assert column(outages, "drawn_at")["before the cable"] == "middle of the caller's cable"
