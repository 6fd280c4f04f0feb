"""The forecast's accuracy: on Kitchener's later years, and against the truth of synthetic towns.

Each Kitchener forecast comes from the product's own stages with `observation.end` at the cut-off, so the
model is also chosen on the earlier years alone.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.figures import Figure, show
from riskpipe.forecast.validation.scores import poisson_deviance
from tests.forecast.real_stages import capture, prepare, score_town
from tests.kitchener import FOLDER, kitchener_config

CUTOFFS = (2006, 2009, 2011)


def measure_kitchener(cutoffs: tuple[int, ...], geometry: bool) -> list[Figure]:
    whole, figures = prepare(kitchener_config(geometry=geometry)), []
    for year in cutoffs:
        past = prepare(kitchener_config(year, geometry))
        forecast, cables = past.forecast(), past.cables
        later, length_m = whole.failures(cables["cable_id"], year + 1, year + 5), cables["length_m"]
        expected = forecast.cables["expected_failures"].to_numpy()
        plain = past.forecast(name="nhpp_frailty", backtest_cutoffs=0).cables["expected_failures"].to_numpy()
        rivals = {
            "the power law with frailty": plain,
            "most past failures first": past.failures(cables["cable_id"], 1997, year),
            "oldest first": (pd.Timestamp(past.period.end) - cables["installed"]).dt.days * length_m,
        }
        title, has_target = f"Kitchener{' with geometry' * geometry} to {year}", year == 2011
        gain = (poisson_deviance(later, plain) - poisson_deviance(later, expected)).sum()
        figures += [
            Figure(f"{title}: later breaks", later.sum()),
            Figure(
                f"{title}: capture at 10%, {forecast.model} (chosen)",
                capture(expected, length_m, later),
                at_least=0.47 if has_target else None,
            ),
            *(
                Figure(f"{title}: capture at 10%, {name}", capture(score, length_m, later))
                for name, score in rivals.items()
            ),
            Figure(f"{title}: deviance gained on the power law with frailty", gain),
            Figure(f"{title}: forecast / observed", expected.sum() / later.sum()),
        ]
        if has_target:
            figures.append(Figure(f"{title}: error of the total", abs(figures[-1].value - 1), at_most=0.15))
    return figures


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
        Figure(f"{title}: error of the total, largest", error.max(), at_most=0.1),
        Figure(f"{title}: share with the total within 10%", (error <= 0.1).mean()),
        Figure(f"{title}: capture / the true model's, mean", scores["capture"].mean(), at_least=0.95),
        Figure(f"{title}: capture / the true model's, lowest", scores["capture"].min(), at_least=0.95),
        Figure(
            f"{title}: share in which the true kind of model is chosen",
            (scores["model"] == "nhpp_frailty").mean(),
        ),
    ]


def measure(quick: bool = False) -> list[Figure]:
    figures = []
    if not FOLDER.exists():
        print(f"{FOLDER} is missing, so Kitchener is left out.", file=sys.stderr)
    elif quick:
        figures += measure_kitchener(CUTOFFS[-1:], geometry=False)
    else:
        figures += measure_kitchener(CUTOFFS, geometry=False) + measure_kitchener(CUTOFFS, geometry=True)
    if quick:
        return figures + measure_towns(2, 5500)
    return figures + measure_towns(30, 5500) + measure_towns(5, 25_000)


if __name__ == "__main__":
    show(measure("--quick" in sys.argv))
