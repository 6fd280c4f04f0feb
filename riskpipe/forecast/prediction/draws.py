"""Draws of the forecast's uncertainty."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from riskpipe.forecast.curves import FailureCurves


def draw_curves(tables: Mapping[str, pd.DataFrame], seed: int) -> FailureCurves:
    """Return one plausible truth, from the published `cable_curves` and `age_curves` alone.

    Each level is multiplied by a gamma factor of the cable's own and a log-normal one that the whole fleet
    shares, both with mean 1. Replacements share the second only: nothing is known of them one by one.
    """
    cables = tables["cable_curves"]
    curves = FailureCurves.from_tables(cables, tables["age_curves"])
    random = np.random.default_rng(seed)
    shared_sd = cables["shared_sd"].to_numpy(float)
    shared = np.exp(shared_sd * random.standard_normal() - shared_sd**2 / 2)
    variance = np.maximum(cables["own_cv"].to_numpy(float) ** 2, 1e-12)
    own = random.gamma(1 / variance, variance)
    return replace(curves, level=curves.level * own * shared, new_level=curves.new_level * shared)
