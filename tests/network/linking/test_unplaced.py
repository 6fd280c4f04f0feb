import numpy as np
import pytest

from riskpipe.network.linking.unplaced import unplaced_scales


@pytest.mark.parametrize("seed", range(5))
def test_the_scales_recover_the_true_shares_and_every_regions_total(seed):
    rng = np.random.default_rng(seed)
    share = rng.uniform(0.4, 1, (3, 6))
    region, year = rng.integers(3, size=20_000), rng.integers(6, size=20_000)
    placed = rng.random(len(year)) < share[region, year]
    by_region, by_year = unplaced_scales(region, year, placed, 3, 6)
    assert 1 / by_year == pytest.approx(share, abs=0.06)
    assert by_region * np.bincount(region, placed) == pytest.approx(np.bincount(region))
    assert np.bincount(region, 1 / by_year[region, year]) == pytest.approx(np.bincount(region, placed))


def test_years_in_which_nothing_was_placed_count_for_little():
    year = np.repeat([0, 1], 50)
    _, by_year = unplaced_scales(np.where(year, 0, -1), year, year == 1, 2, 2)
    assert by_year[0, 0] > 50 and by_year[0, 1] == pytest.approx(1, abs=0.02)
