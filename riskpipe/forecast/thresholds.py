"""What the forecast's own notices share with the checks of the evidence, which need no model loaded."""

import numpy as np

MARGIN = 1.645
"""How many standard errors make a difference more than chance: a one-sided test at 5%."""
TRUSTED_RATIO = 1.25
FEW_REPEATS = "Far fewer cables failed twice than chance would give"


def misses_total(forecast_ratio: float, failures: float) -> bool:
    """Whether forecast over observed is far from 1, and further than chance would put it."""
    return bool(abs(np.log(forecast_ratio)) > max(np.log(TRUSTED_RATIO), 3 / np.sqrt(failures)))
