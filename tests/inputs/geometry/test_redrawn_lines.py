"""Cables that are cut at tile edges, or drawn as a line per phase, count once."""

import numpy as np
import pytest
import shapely
from shapely.ops import substring

from tests.inputs.files import X, Y, found, line, lines, read, values


def register(geometry, ids, **columns):
    return lines(geometry, **columns).assign(segment_id=ids)


@pytest.mark.parametrize(
    ("stated", "expected"), [(None, 100), ([104, 104], 104), ([31, 73], 104), ([31, None], 100)]
)
def test_a_line_cut_at_a_tile_edge_is_one_segment(tmp_path, stated, expected):
    tiles = [
        register([piece], "A", length_m=float(length or "nan"))
        for piece, length in zip([line(0, 0, 30), line(30, 0, 70)], stated or [None, None], strict=True)
    ]
    inputs = read(tmp_path, tiles, outages="started,asset_id\n2020-05-05,A")
    assert inputs.segments[["segment_id", "length_m"]].values.tolist() == [["A", pytest.approx(expected)]]
    assert inputs.segments.geometry[0].equals(line()) and found(inputs, "have the id").empty


def test_equal_halves_that_state_their_own_length_add_up(tmp_path):
    halves = register([line(0, 0, 50), line(50, 0, 50)], "A", length_m=50)
    assert read(tmp_path, halves).segments["length_m"].tolist() == [100]


@pytest.mark.parametrize("overlap_m", [0, 8])
def test_random_lines_keep_their_length_however_they_are_cut(tmp_path, overlap_m):
    random = np.random.default_rng(overlap_m)
    whole = [
        shapely.LineString(
            random.uniform((5, -30), (40, 30), (6, 2)).cumsum(axis=0) + np.array([X, Y + 300 * n])
        )
        for n in range(40)
    ]
    pieces, ids = [], []
    for number, each in enumerate(whole):
        cuts = np.r_[0, np.sort(random.uniform(0.1, 0.9, random.integers(1, 4))), 1] * each.length
        for start, end in zip(cuts[:-1], cuts[1:], strict=True):  # noqa: RUF007
            pieces.append(shapely.set_precision(substring(each, max(start - overlap_m, 0), end), 0.001))
            ids.append(f"{number:02}")
    order = random.permutation(len(ids))
    segments = read(tmp_path, register(np.take(pieces, order), np.take(ids, order))).segments
    assert segments["length_m"].tolist() == pytest.approx(shapely.length(whole), abs=0.1)


def test_lines_that_only_share_an_id_stay_apart(tmp_path):
    geometry = [line(), line(500), line(0, 50), line(100, 50)]
    segments = read(tmp_path, register(geometry, list("AABB"), installed=[1970, 1970, 1970, 1990])).segments
    assert segments["segment_id"].tolist() == ["A", "A#2", "B", "B#2"]


def test_a_cable_length_on_each_of_its_segments_counts_once(tmp_path):
    geometry = [line(0, 0, 25), line(25, 0, 75), line(0, 50), line(100, 50)]
    cables = lines(geometry, cable_id=list("KKLL"), length_m=[104, 104, 102, 102])
    assert read(tmp_path, cables).segments["length_m"].tolist() == [26, 78, 102, 102]


@pytest.mark.parametrize(
    ("columns", "apart_m"),
    [
        ({"cable_id": "K"}, 0),
        ({"cable_id": "K", "phase": ["L1", "L2", "L3"], "installed": [1970, 1970, 1999]}, 0),
        ({"phase": list("ABC")}, 0),
        ({"phase": ["Red", "Yellow", "Blue"]}, 0.3),
    ],
)
def test_three_phases_are_one_segment(tmp_path, columns, apart_m):
    phases = lines([line(), line(0, apart_m).reverse(), line(0, -apart_m)], customers=[3, 9, 4], **columns)
    inputs = read(tmp_path, phases, outages="started,asset_id\n2020-05-05,s2\n2020-07-05,S1")
    assert inputs.segments[["segment_id", "length_m", "customers"]].values.tolist() == [["S0", 100, 9]]
    assert values(inputs.outages["asset_id"]) == ["S0", "S0"]
    assert found(inputs, "another phase")[["record_id", "value"]].values.tolist() == [
        ["S1", "S0"],
        ["S2", "S0"],
    ]


@pytest.mark.parametrize(
    ("columns", "count", "warning"),
    [
        ({"phase": list("ABCABC")}, 2, "another phase of"),
        ({"cable_id": "K", "phase": "ABC"}, 6, "in threes"),
        ({"cable_id": list("KLMNOP"), "phase": list("ABCABC")}, 6, "in threes"),
        ({}, 6, "in threes"),
        ({"cable_id": "K", "removed": [None] * 3 + ["2001"] * 3}, 2, "another phase of"),
        ({"phase": list("ABCABC"), "from_node": list("abcdef"), "to_node": "z"}, 6, "nodes of its own"),
    ],
)
def test_cables_in_one_trench_are_not_phases(tmp_path, columns, count, warning):
    inputs = read(tmp_path, lines([line()] * 6, **columns))
    assert len(inputs.segments) == count and len(found(inputs, warning))


def test_phases_in_a_table_without_lines(tmp_path):
    rows = ["a,R,1,2,", "b,S,2,1,80.4", "c,T,1,2,80.6", "d,R,2,3,9"]
    text = "segment_id,phase,from_node,to_node,length_m\n" + "\n".join(rows)
    inputs = read(tmp_path, (text, {"constants": {"installed": 1970}}), attributes=["phase"])
    assert inputs.segments["segment_id"].tolist() == ["a", "d"] and inputs.attributes["phase"].tolist() == [
        "R",
        "R",
    ]
    assert inputs.segments["length_m"].tolist() == [80.6, 9]
