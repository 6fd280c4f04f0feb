import numpy as np
import pytest

from riskpipe.features.quality import quality_classes, quality_indicator


def test_the_indicator_is_the_rate_over_the_squared_relative_age():
    q = quality_indicator(np.array([0.2, 0.2, 0.1, 0.0]), np.array([80.0, 40.0, 1.0, 20.0]))
    assert q == pytest.approx([0.2, 0.8, 0.1 / 0.05**2, 0.0])


def test_what_is_unknown_stays_unknown_and_harms_no_other_network():
    age = np.array([50.0, np.nan, 25.0])
    q = quality_indicator(np.array([np.nan, 0.1, 0.1]), age)
    assert q == pytest.approx([np.nan, np.nan, 0.4], nan_ok=True)
    assert quality_classes(q, age, np.ones(3)).tolist() == [-1, -1, 1]


def test_networks_that_are_all_new_are_ranked_by_their_rates():
    assert quality_indicator(np.array([0.1, 0.3]), np.zeros(2)) == pytest.approx([0.1, 0.3])


def test_no_networks_give_no_classes():
    nothing = np.array([])
    assert len(quality_classes(quality_indicator(nothing, nothing), nothing, nothing)) == 0


def test_classes_split_length_and_not_the_number_of_networks():
    classes = quality_classes(np.arange(6.0), np.ones(6), np.array([1.0, 1, 1, 1, 4, 4]))
    assert classes.tolist() == [0, 0, 0, 0, 1, 2]


def test_among_equal_indicators_the_older_network_is_better():
    assert quality_classes(np.zeros(3), np.array([10.0, 70.0, 40.0]), np.ones(3)).tolist() == [2, 0, 1]


@pytest.mark.parametrize("seed", range(10))
def test_each_class_holds_a_third_of_the_length_in_any_order(seed):
    rng = np.random.default_rng(seed)
    q, age, length = rng.poisson(2, 200) / 7, rng.integers(1, 80, 200).astype(float), rng.uniform(1, 3, 200)
    classes = quality_classes(q, age, length)
    assert np.bincount(classes, length) / length.sum() == pytest.approx(np.full(3, 1 / 3), abs=0.02)
    assert q[classes == 0].max() <= q[classes == 1].min() <= q[classes == 1].max() <= q[classes == 2].min()
    order = rng.permutation(200)
    assert (quality_classes(q[order], age[order], length[order]) == classes[order]).all()
