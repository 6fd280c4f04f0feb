"""The joint matching and its probabilities, against all matchings written out."""

from itertools import product

import numpy as np
import pytest

from riskpipe.network.linking.pieces import matching


def random_case(rng, outages, pieces):
    outage, piece = np.nonzero(rng.random((outages, pieces)) < 0.7)
    return outage, piece, rng.lognormal(3, 2, len(outage))


def all_matchings(outage, piece):
    options = [[None, *np.flatnonzero(outage == one)] for one in np.unique(outage)]
    choices = ([pair for pair in choice if pair is not None] for choice in product(*options))
    return np.array(
        [np.isin(range(len(outage)), pairs) for pairs in choices if len(set(piece[pairs])) == len(pairs)]
    )


def test_the_assignment_is_the_best_also_in_batches(monkeypatch):
    monkeypatch.setattr(matching, "_BATCH", 25)
    rng = np.random.default_rng(0)
    cases = [random_case(rng, *rng.integers(1, 5, 2)) for _ in range(60)]
    outage, piece = (np.concatenate([case[side] + 5 * i for i, case in enumerate(cases)]) for side in (0, 1))
    gain = np.log1p(np.concatenate([case[2] for case in cases]))
    chosen = matching.assign(outage, piece, gain)
    assert len(set(outage[chosen])) == len(set(piece[chosen])) == chosen.sum()
    best = sum((all_matchings(o, p) @ np.log1p(odds)).max() for o, p, odds in cases)
    assert gain[chosen].sum() == pytest.approx(best)


@pytest.mark.parametrize(
    ("outages", "pieces", "mean_error"),
    [(1, 4, 1e-9), (4, 1, 1e-9), (2, 2, 0.01), (3, 3, 0.04), (4, 4, 0.06)],
)
def test_the_chances_are_close_to_the_exact_ones(outages, pieces, mean_error):
    rng, errors = np.random.default_rng(1), []
    for _ in range(40):
        outage, piece, odds = random_case(rng, outages, pieces)
        every = all_matchings(outage, piece)
        weight = np.exp(every @ np.log(odds))
        chosen = matching.assign(outage, piece, np.log1p(odds))
        errors += list(
            (matching.chances(outage, piece, odds, chosen) - weight @ every / weight.sum())[chosen]
        )
    assert np.abs(errors).mean() < mean_error
