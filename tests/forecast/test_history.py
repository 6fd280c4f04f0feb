"""History covariates are as they were known at the time."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.forecast.simulated import simulate


def test_a_cable_s_intervals_and_covariates():
    case = simulate(1)
    case = replace(
        case,
        cables=case.cables.assign(laid=1970.0),
        failures=pd.DataFrame({"cable": 0, "time": [1999.5, 2005.5, 2010.25, 2021.0]}),
        pieces=pd.DataFrame(
            {
                "cable": 0,
                "time": [1990.0, 2005.0, 2012.0, 2021.0],
                "is_repair_piece": [True, True, False, True],
            }
        ),
    )
    history = case.fleet().history
    cable, start, stop, failed = history.intervals(np.array([True]))
    assert np.r_[start, stop[-1]] == pytest.approx([2000, 2005.5, 2006, 2010.25, 2013, 2020], abs=1e-5)
    assert failed.tolist() == [True, False, True, False, False]
    assert history.covariates(cable, start).drop(columns="quality_class").to_dict("list") == {
        "earlier_outages": [0, 1, 1, 2, 2],
        "repair_pieces": [1, 1, 2, 2, 2],
        "renewed_pieces": [0, 0, 0, 0, 1],
        "joints": [2, 2, 4, 4, 6],
        "age_spread_years": [20, 20, 35, 35, 42],
    }


@pytest.mark.parametrize("moment", [2000.5, 2007.0, 2013.3])
def test_nothing_later_changes_a_covariate(moment):
    case = simulate(1000)
    case = replace(
        case, pieces=case.failures.assign(time=np.floor(case.failures["time"]), is_repair_piece=True)
    )
    earlier = case.failures["time"] < moment
    cut = replace(case, failures=case.failures[earlier], pieces=case.pieces[earlier])
    whole, known = (c.fleet().history.covariates(np.arange(1000), np.full(1000, moment)) for c in (case, cut))
    pd.testing.assert_frame_equal(whole, known)
    assert whole["quality_class"].nunique() == (1 if moment < 2001 else 3)


def test_intervals_cover_each_window_once_and_hold_every_failure():
    case = simulate(1000)
    history = case.fleet().history
    cable, start, stop, failed = history.intervals(np.ones(1000, bool))
    assert np.bincount(cable, stop - start) == pytest.approx(2020 - case.cables["laid"].clip(lower=2000))
    assert failed.sum() == len(case.failures)
    late = np.maximum(start, stop - 1e-6)
    pd.testing.assert_frame_equal(history.covariates(cable, start), history.covariates(cable, late))
