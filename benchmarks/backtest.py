"""The forecast's accuracy: on the later years of two cities, and against the truth of synthetic towns.

    python -m benchmarks.backtest [--quick] [cities] [towns] [large-towns]

Each city's forecast comes from the product's own stages with `observation.end` at the cut-off, so the model
is also chosen on the earlier years alone.
"""

import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.boosting import boosted_forecast
from benchmarks.figures import Figure, show
from riskpipe.config.root import Config
from riskpipe.findings import Findings
from riskpipe.forecast.fleet import assemble_fleet
from riskpipe.forecast.validation.backtest import WORST_SHARE
from riskpipe.forecast.validation.scores import Ranking, poisson_deviance
from tests.calgary import calgary_config
from tests.forecast.real_stages import capture, prepare, score_town
from tests.kitchener import FOLDER, kitchener_config

CITIES = {
    "Kitchener": (kitchener_config, (2006, 2009, 2011)),
    "Calgary": (calgary_config, (1999, 2004, 2009)),
}
PARTS = ("cities", "towns", "large-towns")


def measure_city(city: str, config: Callable[..., Config], cutoffs: tuple[int, ...]) -> list[Figure]:
    whole, scores = prepare(config()), {}
    for year in cutoffs:
        past = prepare(config(year))
        forecast, cables = past.forecast(), past.cables
        later, length_m = (
            whole.failures(cables["cable_id"], year + 1, year + 5),
            cables["length_m"].to_numpy(),
        )
        expected = forecast.cables["expected_failures"].to_numpy()
        stages = past.network, past.links, past.features, past.period
        boosted = boosted_forecast(assemble_fleet(*stages, past.config.model, Findings()))
        worst = Ranking(expected / length_m, length_m, later).inside(WORST_SHARE)
        rankings = {
            "the forecast": expected,
            "gradient boosting": boosted,
            "most past failures first": past.failures(cables["cable_id"], 0, year),
            "oldest first": (pd.Timestamp(past.period.end) - cables["installed"]).dt.days * length_m,
        }
        scores[f"to {year} ({forecast.model})"] = {
            "later breaks": later.sum(),
            "forecast / observed": expected.sum() / later.sum(),
            "the same on the worst 3% of length": worst @ expected / (worst @ later),
            **{
                f"capture at 10%, {name}": capture(score, length_m, later) for name, score in rankings.items()
            },
            "deviance, the forecast": poisson_deviance(later, expected).sum(),
            "deviance, gradient boosting": poisson_deviance(later, boosted).sum(),
        }
    table = pd.DataFrame(scores)
    table["mean"] = table.mean(axis=1)
    return [Figure(f"{city}, {cutoff}: {name}", value) for (name, cutoff), value in table.stack().items()]


def measure_towns(count: int, cables: int) -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        towns = [score_town(Path(folder, str(seed)), seed, cables)[:2] for seed in range(1, count + 1)]
    scores = pd.DataFrame([town[0] for town in towns])
    covered = pd.concat([town[1] for town in towns])["covered"]
    error, title = (scores["total"] - 1).abs(), f"{count} towns of {cables:,} cables"
    return [
        Figure(f"{title}: true parameters within their 95% limits", covered.mean()),
        Figure(f"{title}: cables whose truth is within their 95% limits", scores["cable_coverage"].mean()),
        Figure(f"{title}: forecast / true total, mean", scores["total"].mean()),
        Figure(f"{title}: error of the total, root mean square", np.sqrt((error**2).mean())),
        Figure(f"{title}: error of the total, largest", error.max()),
        Figure(f"{title}: share with the total within 10%", (error <= 0.1).mean()),
        Figure(f"{title}: capture / the true model's, mean", scores["capture"].mean(), at_least=0.95),
        Figure(f"{title}: capture / the true model's, lowest", scores["capture"].min(), at_least=0.95),
        Figure(
            f"{title}: share in which the true kind of model is chosen",
            (scores["model"] == "nhpp_frailty").mean(),
        ),
    ]


def measure(quick: bool = False, parts: Sequence[str] = PARTS) -> list[Figure]:
    figures = []
    if "cities" in parts and not FOLDER.exists():
        print(f"{FOLDER.parent} is missing, so the cities are left out.", file=sys.stderr)
    elif "cities" in parts:
        for city, (config, cutoffs) in CITIES.items():
            figures += measure_city(city, config, cutoffs[-1:] if quick else cutoffs)
    if "towns" in parts:
        figures += measure_towns(2 if quick else 30, 5500)
    if "large-towns" in parts and not quick:
        figures += measure_towns(5, 25_000)
    return figures


if __name__ == "__main__":
    show(measure("--quick" in sys.argv, [part for part in PARTS if part in sys.argv] or PARTS))
