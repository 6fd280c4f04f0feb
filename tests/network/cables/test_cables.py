"""Repair pieces, and the cables that are assembled around them."""

from itertools import pairwise

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskpipe.config.network import LinkingSettings, NetworkSettings
from riskpipe.errors import InputError
from riskpipe.network import build_network
from tests.network.made import column, edge, found, house, inputs_of, line, network_of, pieces, source


def repaired(left=None, piece=None, right=None):
    return [
        line("a", 0, 40, **left or {}),
        line("p", 40, 42, **{"installed": 2010, "material": "XLPE", **(piece or {})}),
        line("b", 42, 100, **right or {}),
    ]


def lengths(network):
    return pytest.approx(column(network.cables, "length_m"))


def test_a_repaired_cable_is_one_cable_of_its_original_age():
    network = network_of([*repaired(), line("c", 100, 150)])
    assert pieces(network) == {"p": "a"}
    assert lengths(network) == {"a": 100, "c": 50}
    cable = network.cables.iloc[0]
    assert (cable.install_year, cable.material) == (1960, "PILC")
    assert (cable.geometry.geom_type, cable.geometry.length) == ("LineString", 100)
    assert network.tables["cable_neighbours"].to_numpy().tolist() == [["a", "c"]]


def test_node_ids_serve_without_geometry():
    network = network_of([edge("a", "1", "2"), edge("p", "3", "2", 2, 2010), edge("b", "3", "4")])
    assert pieces(network) == {"p": "a"}
    assert lengths(network) == {"a": 202}
    assert "geometry" not in network.cables


def test_a_piece_without_node_ids_joins_lines_that_have_them():
    ends = {"from_node": "1", "to_node": "2"}, None, {"from_node": "3", "to_node": "4"}
    assert lengths(network_of(repaired(*ends))) == {"a": 100}


def test_a_limit_of_zero_means_no_pieces():
    network = build_network(inputs_of(repaired()), NetworkSettings(), LinkingSettings(repair_piece_max_m=0))
    assert list(network.cables["cable_id"]) == ["a", "b", "p"]


@pytest.mark.parametrize("unlike", [{"installed": 1975}, {"material": "PVC"}])
def test_unlike_neighbours_stay_apart_and_the_doubt_is_kept(unlike):
    network = network_of(repaired(right=unlike))
    assert lengths(network) == {"a": 42, "b": 58}
    assert list(network.pieces["certainty"]) == [0.5]
    assert list(found(network, "between different cables")["record_id"]) == ["p"]


@pytest.mark.parametrize(
    "segments",
    [
        pytest.param(repaired(piece={"installed": 1960}), id="as old as its neighbours"),
        pytest.param(repaired(piece={"length_m": 5}), id="too long"),
        pytest.param(repaired(right={"installed": 2015}), id="older than one neighbour"),
        pytest.param(repaired(right={"installed": 2010}), id="the start of a younger cable"),
        pytest.param(repaired(piece={"install_estimated": True}), id="its year is a guess"),
        pytest.param(repaired(right={"install_estimated": True}), id="its neighbour's year is a guess"),
        pytest.param(repaired(piece={"normally_open": True}), id="an open link"),
        pytest.param(
            [
                *repaired(piece={"installed": 1960}),
                line("x", 40, 42, installed=2010),
                line("y", 42, (60, 9), installed=2010),
            ],
            id="the start of a younger cable in the same trench",
        ),
        pytest.param([line("a", 0, 40), line("p", 60, 62, installed=2010)], id="joined to nothing"),
        pytest.param([line("a", 0, 99), line("p", 40, (40, 3), installed=2010)], id="a spur off the middle"),
        pytest.param(
            [line("a", 0, 40), line("b", 40, 99), line("p", 40, (40, 3), installed=2010)],
            id="a spur off a joint",
        ),
        pytest.param(
            [
                line("a", 0, 40),
                *(line(f"p{x}", x, x + 2, installed=2010) for x in range(40, 50, 2)),
                line("b", 50, 99),
            ],
            id="a renewed stretch of short segments",
        ),
        pytest.param(
            [line("a", 0, 40), line("p", 40, 90, length_m=2, installed=2010), line("b", 90, 99)],
            id="drawn far longer than it is",
        ),
    ],
)
def test_short_segments_that_are_no_pieces(segments):
    network = network_of(segments)
    assert pieces(network) == {}
    assert len(network.cables) == len(segments)


def test_a_piece_at_a_dead_end():
    assert lengths(network_of(repaired()[:2])) == {"a": 42}


def test_a_piece_at_a_substation_does_not_join_two_feeders():
    network = network_of(
        [line("a", -50, 0), line("p", 0, 2, installed=2010), line("b", 2, 50)], None, [source("S", 0)]
    )
    assert pieces(network) == {"p": "b"}
    assert lengths(network) == {"a": 50, "b": 50}


def test_at_a_t_joint_the_cable_runs_straight_on():
    network = network_of([*repaired(), line("_branch", 42, (42, 30))])
    assert lengths(network) == {"_branch": 30, "a": 100}


@pytest.mark.parametrize("main", [[line("a", 0, 100)], [line("a", 0, 40), line("b", 40, 100)]])
def test_a_piece_at_the_start_of_a_branch_belongs_to_the_branch(main):
    network = network_of([*main, line("p", 40, (40, 2), installed=2010), line("t", (40, 2), (40, 30))])
    assert pieces(network) == {"p": "t"}
    assert len(network.cables) == len(main) + 1


@pytest.mark.parametrize("year", [2010, 2015])
def test_a_branch_as_young_as_the_piece_does_not_hide_it(year):
    network = network_of([*repaired(), line("t", 42, (42, 30), installed=year)])
    assert lengths(network) == {"a": 100, "t": 30}


@pytest.mark.parametrize(
    "years", [(2005, 2010), (2010, 2010), (2005, 2010, 2005), (2010, 2005, 2015), (2005, 1960, 2010)]
)
def test_adjoining_pieces_and_a_piece_in_a_piece(years):
    middle = [line(f"p{i}", 40 + 3 * i, 43 + 3 * i, installed=year) for i, year in enumerate(years)]
    network = network_of([line("a", 0, 40), *middle, line("b", 40 + 3 * len(years), 100)])
    assert pieces(network) == {f"p{i}": "a" for i, year in enumerate(years) if year > 1960}
    assert lengths(network) == {"a": 100}


@pytest.mark.parametrize(
    "segments",
    [
        [line("a", 0, 100), line("p", 40, 42, installed=2010)],
        [line("a", 0, 100), line("p", 0, 2, installed=2010)],
        [line("a", 0, 100), line("p", (40, 0.2), (42, 0.2), installed=2010)],
        [edge("a", "1", "2"), edge("p", "1", "2", 2, 2010)],
    ],
)
def test_a_piece_drawn_on_top_of_an_uncut_cable_adds_no_length_and_no_loop(segments):
    network = network_of(segments, None, [source("S", 100, node="1")])
    assert pieces(network) == {"p": "a"}
    assert lengths(network) == {"a": 100}
    assert found(network, "loop").empty


@pytest.mark.parametrize("offset_m", [0, 0.3])
def test_a_piece_belongs_to_the_cut_cable_of_a_shared_trench(offset_m):
    network = network_of([*repaired(), line("_beside", (-20, offset_m), (120, offset_m))])
    assert lengths(network) == {"_beside": 140, "a": 100}


@pytest.mark.parametrize("named", [{"cable_id": "K"}, {}, {"cable_id": "own"}])
def test_a_piece_in_a_named_cable(named):
    network = network_of(repaired({"cable_id": "K"}, named, {"cable_id": "K", "installed": 1970}))
    assert pieces(network) == {"p": "K"}
    assert column(network.cables, "install_year") == {"K": 1960}


def test_named_cables_are_never_merged_and_a_piece_follows_its_name():
    network = network_of(repaired({"cable_id": "K"}, {"cable_id": "L"}, {"cable_id": "L"}))
    assert pieces(network) == {"p": "L"}
    assert lengths(network) == {"K": 40, "L": 60}


def test_a_register_that_names_every_segment_a_cable_is_taken_at_its_word():
    network = network_of(repaired({"cable_id": "1"}, {"cable_id": "2"}, {"cable_id": "3"}))
    assert lengths(network) == {"1": 40, "2": 2, "3": 58}


def test_a_remainder_without_a_name_takes_that_of_its_cable():
    assert lengths(network_of(repaired(right={"cable_id": "K"}))) == {"K": 100}


def test_cable_ids_alone_reveal_pieces():
    rows = [("a", 50, 1960), ("old", 2, 1960), ("p", 2, 2010), ("renewed", 20, 2010)]
    network = network_of([edge(name, None, None, length, year, cable_id="K") for name, length, year in rows])
    assert pieces(network) == {"p": "K"}


def test_a_segment_id_that_is_another_cables_name_stays_distinct():
    network = network_of([line("1", 0, 50), line("2", 50, 90, cable_id="1")])
    assert lengths(network) == {"1": 40, "1 (segment)": 50}


def test_the_length_that_was_cut_out_is_not_counted_twice():
    named = {"cable_id": "K"}
    network = network_of([*repaired(named, named, named), line("out", 40, 42, removed="2010-01-01", **named)])
    assert lengths(network) == {"K": 100}
    assert network.cables["in_service"].all()


def test_a_removed_cable_keeps_its_pieces_and_the_feeder_of_its_successor():
    gone = {"removed": "2015-06-01"}
    segments = [*repaired(gone, gone, gone), line("new", 0, 100, installed="2015-06-01")]
    network = network_of(segments, [house("h", 70)], [source("S", 0)])
    assert pieces(network) == {"p": "a"}
    assert column(network.cables, "in_service") == {"a": False, "new": True}
    assert column(network.cables, "customers") == {"a": 1, "new": 1}
    assert column(network.cables, "network_id") == {"a": "S", "new": "S"}
    assert column(network.connections, "cable_id") == {"h": "new"}


@pytest.mark.parametrize(
    "later",
    [
        pytest.param(repaired(piece={"installed": 2021}), id="a piece that fills a gap"),
        pytest.param([line("a", 0, 100), line("p", 40, 42, installed=2021)], id="a piece on top"),
        pytest.param([line("a", 0, 100), line("p", 100, 102, installed=2021)], id="a piece at the end"),
        pytest.param([line("a", 0, 100), line("n", 50, (50, 90), installed=2021)], id="a branch"),
        pytest.param(
            [line("a", 0, 100, removed="2021-01-01"), line("n", 0, 100, installed=2021)], id="a successor"
        ),
    ],
)
def test_what_happened_after_the_period_changes_no_cable(later):
    supply = [house("h", 41), house("i", 52, 20), house("j", 99)], [source("S", 0)]
    before, after = network_of([line("a", 0, 100)], *supply), network_of(later, *supply)
    ignored = ["geometry", "removed"]
    pd.testing.assert_frame_equal(before.cables.drop(columns=ignored), after.cables.drop(columns=ignored))
    assert after.cables.geometry[0].equals(before.cables.geometry[0])
    assert pieces(after) == {}
    assert after.tables["segments"]["install_year"].max() == 1960
    assert len(found(after, "laid after")) == 1


def test_a_register_laid_wholly_after_the_period_is_refused():
    with pytest.raises(InputError, match=r"observation\.end"):
        network_of([line("a", 0, 100, installed=2021)])


@pytest.mark.slow
@given(st.lists(st.tuples(st.integers(1, 8), st.integers(2000, 2019)), max_size=6), st.randoms())
def test_any_history_of_repairs_with_sloppy_ends_gives_back_the_cable(repairs, random):
    year = [1960] * 14
    for metre, when in sorted(repairs, key=lambda repair: repair[1]):
        year[metre : metre + 2] = [when, when]
    cuts = [0, *(x for x in range(1, 14) if year[x] != year[x - 1]), 14]
    too_long = any(b - a > 4 and year[a] > 1960 for a, b in pairwise(cuts))

    def sloppy(x):
        return {0: -40, 14: 60}.get(x, x) + random.uniform(-0.1, 0.1), random.uniform(-0.1, 0.1)

    segments = [
        line(f"s{a:02}", *random.sample([sloppy(a), sloppy(b)], 2), installed=year[a])
        for a, b in pairwise(cuts)
    ]
    network = network_of(segments)
    assert network.cables["length_m"].sum() == pytest.approx(sum(s["length_m"] for s in segments))
    if not too_long:
        assert pieces(network) == {f"s{a:02}": "s00" for a in cuts[:-1] if year[a] > 1960}
        assert len(network.cables) == 1


def test_a_piece_that_outlasts_its_cable_still_carries_the_supply():
    gone = {"removed": "2015-01-01"}
    renewed = [line("new", 0, 40, installed=2015), line("next", 42, 100, installed=2015)]
    network = network_of([*repaired(gone, None, gone), *renewed], [house("h", 90)], [source("S", 0)])
    assert column(network.connections, "source_id") == {"h": "S"}
