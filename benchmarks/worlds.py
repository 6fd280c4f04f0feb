"""The forecast in synthetic worlds that break its assumptions: `python -m benchmarks.worlds [SEEDS]`."""

import sys

import pandas as pd

from tests.forecast.worlds import WORLDS, is_near, score

CABLES = 5000


def measure(seeds: int) -> pd.DataFrame:
    """By world: the mean of each score, and how many runs were near the truth, weak, or neither."""
    rows = {}
    for name, make in WORLDS.items():
        runs = pd.DataFrame([score(make(CABLES, seed)) for seed in range(seeds)])
        near, weak = runs.apply(is_near, axis=1), runs.pop("weak").map(bool)
        counts = {"near": near.sum(), "weak": weak.sum(), "wrong and sound": (~near & ~weak).sum()}
        rows[name] = runs.mean().map("{:.2f}".format).to_dict() | counts
    return pd.DataFrame(rows).T


if __name__ == "__main__":
    table = measure(int(sys.argv[1]) if sys.argv[1:] else 5)
    for line in (["World", *table.columns], ["---"] * (1 + table.shape[1]), *table.itertuples()):
        print("|", " | ".join(map(str, line)), "|")
