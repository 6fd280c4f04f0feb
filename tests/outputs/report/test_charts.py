import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from riskpipe.outputs.report.axes import linear_axis, ratio_axis
from riskpipe.outputs.report.charts import MOST_POINTS, Bar, Bars, Series, plot
from riskpipe.schema.base import SHARE, YEAR


@given(st.lists(st.floats(-1e12, 1e12).map(lambda value: round(value, 5)) | st.just(np.nan), max_size=6))
def test_an_axis_holds_its_values_and_zero_and_its_labels_are_true(values):
    axis = linear_axis(np.array(values, float))
    finite = [0, *(value for value in values if np.isfinite(value))]
    slack = 1e-9 * (axis.high - axis.low)
    assert axis.low - slack <= min(finite) <= max(finite) <= axis.high + slack
    assert 2 <= len(axis.ticks) <= 9
    for tick, label in axis.ticks.items():
        spelt = label.replace(",", "").replace("k", "e3").replace("M", "e6").replace("bn", "e9")
        assert float(spelt) == pytest.approx(tick)


def test_years_shares_and_ratios():
    assert list(linear_axis(np.array([2026.0, 2028]), YEAR).ticks.values()) == ["2026", "2027", "2028"]
    assert list(linear_axis(np.array([2026.0]), YEAR).ticks.values()) == ["2026"]
    assert list(linear_axis(np.array([1.0]), SHARE).ticks.values())[-2:] == ["80%", "100%"]
    assert ratio_axis(np.array([0.3, 3.9])).place([0.25, 1, 2]).tolist() == [0, 50, 75]
    assert ratio_axis(np.array([0, 1e-300, np.inf, np.nan])).place([0, 1, np.inf]).tolist() == [0, 50, 100]


def test_points_are_placed_from_the_top_left_and_gaps_left_out():
    chart = plot([Series("a", [10, 0, 4, 5], [100, 0, np.nan, 20], "red")], "", "")
    assert chart.traces[0].points == [[0, 100], [50, 80], [100, 0]]


def test_a_survival_curve_holds_its_value_until_the_next_age():
    chart = plot([Series("a", [0, 10], [1, 0.4], "red", "steps")], "", "")
    assert chart.traces[0].points == [[0, 0], [100, 0], [100, 60]]


def test_a_long_series_is_thinned_but_keeps_its_ends():
    points = plot([Series("a", range(100_001), range(100_001), "red")], "", "").traces[0].points
    assert (len(points), points[0], points[-1]) == (MOST_POINTS, [0, 100], [100, 0])


def test_bars_start_at_zero():
    chart = Bars([Bar("", value, "", "red") for value in (8, 2, -1, np.nan)])
    assert [chart.width(bar) for bar in chart.bars] == [100, 25, 0, 0]
