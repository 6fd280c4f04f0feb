"""How a model joins the candidates, and how the backtest picks among them."""

import sys
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pytest

from riskpipe.config.model import MODELS
from riskpipe.forecast.models.description import Description
from riskpipe.forecast.models.protocol import Candidate
from riskpipe.forecast.selection import pick_model
from riskpipe.forecast.validation.backtest import BLOCKS, Trial
from riskpipe.schema.forecast import MODEL_LABELS
from tests.forecast.simulated import curves_of, simulate

DEFAULT = "nhpp_frailty"


@pytest.mark.parametrize(
    ("gains", "leads", "winner"),
    [
        ((0, 0, 0), (0, 0), DEFAULT),
        ((5, 5, 5), (0, 0), DEFAULT),
        ((900, -9, -9), (0, 0), DEFAULT),
        ((90, 90, -9), (0, 0), "cox"),
        ((90, 90, 90), (0, -0.02), "cox"),
        ((90, 90, 90), (0, -0.1), DEFAULT),
        ((-9, -9, -9), (-0.1, 0), "cox"),
        ((90, 90, 90), (-0.1, -0.1), DEFAULT),
    ],
)
def test_a_challenger_must_win_clearly_and_rank_no_worse_than_past_failures(gains, leads, winner):
    noise = np.random.default_rng(0).normal(0, 0.5, BLOCKS)
    noise -= noise.mean()
    lead = {name: noise / 500 + each / BLOCKS for name, each in zip((DEFAULT, "cox"), leads, strict=True)}
    trials = [Trial({}, {DEFAULT: np.ones(BLOCKS), "cox": 1 + noise - gain / BLOCKS}, lead) for gain in gains]
    assert pick_model(trials, [DEFAULT, "cox"])[0] == winner


def test_a_new_model_is_one_module_and_one_name(monkeypatch):
    case = simulate(1500)
    level, laid = case.cables["level"].to_numpy(), case.cables["laid"].to_numpy()

    @dataclass
    class Oracle:
        def expected(self, start, stop):
            return level * np.diff((np.maximum([[start], [stop]] - laid, 0) / 50) ** 2.5, axis=0)[0]

        def effects(self, start, stop):
            return {"the truth": np.log(level)}

        def describe(self):
            return Description({"note": "It knows each frailty."})

    module = SimpleNamespace(CANDIDATE=Candidate(lambda fitted: Oracle(), least_failures=1))
    monkeypatch.setitem(sys.modules, "riskpipe.forecast.models.oracle", module)
    for names in (MODELS, MODEL_LABELS):
        monkeypatch.setitem(names, "oracle", "Oracle")
    forecast = case.forecast(backtest_cutoffs=1)
    assert forecast.model == "oracle"
    assert curves_of(forecast).old(5).sum(axis=1) == pytest.approx(case.cables["truth"].to_numpy())
    assert forecast.tables["models"].query("selected")["note"].item().endswith("It knows each frailty.")
    assert forecast.cables.notna().all(axis=None)
