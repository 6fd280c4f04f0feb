"""The joins and groups, against the plain sorts that they stand for."""

import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from riskpipe import indexing, parallel
from riskpipe.indexing import best_rows, find, find_repeated, pair_numbers, pairs_in, stable_order
from riskpipe.schema.base import TEXT

KEY = st.sampled_from([np.nan, -np.inf, -1.0, 0.0, 0.5, np.inf])


@given(st.lists(st.tuples(st.integers(0, 5), st.booleans(), KEY, st.integers(-1, 1))), st.integers(0, 3))
def test_each_groups_best_row_is_its_first_when_sorted(rows, key_count):
    group, *keys = (
        np.array([row[place] for row in rows], kind) for place, kind in enumerate((int, bool, float, int))
    )
    order = np.lexsort([*reversed(keys[:key_count]), group])
    expected = order[np.diff(group[order], prepend=-1) != 0]
    assert best_rows(group, *keys[:key_count]).tolist() == expected.tolist()


@given(st.lists(st.integers(-3, 3) | st.sampled_from([-(2**63), -(2**58), 2**58, 2**63 - 1])))
def test_the_stable_order_is_numpys(keys):
    keys = np.array(keys, np.int64)
    assert stable_order(keys).tolist() == np.argsort(keys, kind="stable").tolist()


@given(st.lists(st.tuples(st.integers(-1, 3), st.integers(-1, 3))))
def test_pairs_are_numbered_in_sorted_order(pairs):
    first, number = pair_numbers(*np.array(pairs, np.int64).reshape(-1, 2).T)
    distinct = sorted(set(pairs))
    assert first.tolist() == [pairs.index(pair) for pair in distinct]
    assert number.tolist() == [distinct.index(pair) for pair in pairs]


@pytest.mark.parametrize("search", [find, find_repeated])
@given(*[st.lists(st.sampled_from(["a", "b", "c", "", None]))] * 2)
def test_a_text_is_found_where_it_first_stands(search, texts, among):
    expected = [among.index(text) if text is not None and text in among else -1 for text in texts]
    assert search(pd.Series(texts, dtype=TEXT), pd.Series(among, dtype=TEXT)).tolist() == expected


@pytest.mark.parametrize("count", [0, 5, 1001])
def test_two_threads_find_the_pairs_that_one_does(monkeypatch, count):
    monkeypatch.setattr(parallel, "has_second_core", lambda: True)
    rng = np.random.default_rng(0)
    tree, points = (
        shapely.STRtree(shapely.points(rng.random((100_001, 2)))),
        shapely.points(rng.random((count, 2))),
    )
    assert pairs_in(tree, points, "dwithin", 0.005).tolist() == tree.query(points, "dwithin", 0.005).tolist()


def test_the_best_rows_of_a_long_table_equal_a_sort():
    random = np.random.default_rng(0)
    group, key = random.integers(20_000, size=20_000), random.choice([0, 1, np.nan], 20_000)
    order = np.lexsort((key, group))
    assert np.array_equal(best_rows(group, key), order[np.diff(group[order], prepend=-1) > 0])


@pytest.mark.parametrize("seed", range(20))
def test_a_small_graphs_parts_are_those_that_scipy_finds(seed, monkeypatch):
    random = np.random.default_rng(seed)
    count = int(random.integers(1, 300))
    chain = random.permutation(count)[: random.integers(count + 1)]
    u, v = np.hstack([random.integers(count, size=(2, seed * count // 20)), [chain[:-1], chain[1:]]])
    ours = indexing.components(count, u, v)
    monkeypatch.setattr(indexing, "_SMALL_GRAPH", -1)
    assert ours.tolist() == indexing.components(count, u, v).tolist()
