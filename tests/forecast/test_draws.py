import numpy as np

from riskpipe.forecast.prediction.draws import draw_shared
from tests.planning.fleets import made_up_case


def test_draws_are_kept_only_for_the_same_errors_and_seed():
    tables = made_up_case(0).tables
    first = draw_shared(tables, 500, 0)
    assert draw_shared(made_up_case(1).tables, 500, 0) is first
    tables["cable_curves"]["shared_sd"] *= 3
    wider = draw_shared(tables, 500, 0)
    assert np.isclose(np.log(wider.by_age).std(), 3 * np.log(first.by_age).std())
    assert not np.array_equal(draw_shared(tables, 500, 1).by_age, wider.by_age)
