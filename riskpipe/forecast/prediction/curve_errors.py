"""How far each published age curve may be from the truth: the columns that `draws` reads."""

import numpy as np

from riskpipe.arrays import Floats
from riskpipe.forecast.curves import OLDEST_AGE
from riskpipe.forecast.power_law.model import PowerLaw
from riskpipe.forecast.power_law.terms import CLASS_LEVEL
from riskpipe.forecast.prediction.long_run import LongRun
from riskpipe.forecast.prediction.uncertainty import Uncertainty, covariance_of_columns, mean_square_walk
from riskpipe.indexing import sums

YOUNGEST_AGE_YEARS = 5
"""Below this age the errors stay as they are: the log of age, which they follow, has no floor."""


def curve_errors(law: PowerLaw, long_run: LongRun, uncertainty: Uncertainty, years: int) -> dict[str, Floats]:
    """Return arrays of (curves, ages). `law` is the one behind the uncertainty; `years` is the horizon.

    An error of shape turns a curve about one age: for old cables that of the failures forecast, whose total
    has its own limits, and for new ones that at which their class was seen to fail.
    """
    fleet, curves, count = law.fleet, long_run.curves, len(law.shapes)
    covariance, first = covariance_of_columns(law), len(law.coefficients)
    weight = curves.level * curves.baseline(curves.curve, curves.age)
    by_class = sums(curves.curve, weight, count)
    shapes = np.zeros((count, len(covariance)))
    shapes[:, first], shapes[:, first + 1 : first + 1 + count] = 1, np.eye(count)
    of_shapes, mix = shapes @ covariance @ shapes.T, by_class / by_class.sum()
    shared = of_shapes @ mix / np.sqrt(max(mix @ of_shapes @ mix, 1e-300))
    own = np.sqrt(np.maximum(of_shapes.diagonal() - shared**2, 0))

    new, sample = fleet.classes.of_replacement, fleet.sampled & fleet.history.in_service
    design, level = law.design.matrix(long_run.new_covariates[sample], True), fleet.levels.of_cable[sample]
    typical = np.array(
        [design[level == each].mean(0) if each in level else design.mean(0) for each in range(len(new))]
    )
    rows = law.columns_ahead(new, long_run.new_laid, law.terms.class_age[new]).toarray()
    apart = np.vstack([uncertainty.class_slopes, np.hstack([typical, rows])]) - mix @ uncertainty.class_slopes
    level_variance = np.einsum("ij,ij->i", apart @ covariance, apart)
    level_variance += law.deviations.get(CLASS_LEVEL, 0) ** 2 * mean_square_walk(years)

    log_age = sums(curves.curve, weight * np.log(curves.age + years / 2), count) / np.maximum(
        by_class, 1e-300
    )
    pivot = np.maximum(np.r_[log_age, np.log(law.terms.class_age[new])], np.log(YOUNGEST_AGE_YEARS))
    turn = np.log(np.maximum(np.arange(OLDEST_AGE + 1) + 0.5, YOUNGEST_AGE_YEARS)) - pivot[:, None]
    kind = long_run.ageing_class
    is_fitted = np.ones_like(turn) * (kind >= 0)[:, None]
    return {
        "level_sd": np.sqrt(np.clip(level_variance, 0, 1))[:, None] * is_fitted,
        "own_shape_error": own[kind, None] * turn * is_fitted,
        "shared_shape_error": shared[kind, None] * turn * is_fitted,
        "drift_sd": np.full_like(turn, uncertainty.drift_sd),
    }
