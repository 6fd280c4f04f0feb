"""Forecasts from life curves that the user supplies."""

import numpy as np

from riskpipe.arrays import Floats
from riskpipe.config.model import LifeCurve
from riskpipe.errors import InputError, suggestion
from riskpipe.forecast.curves import OLDEST_AGE, FailureCurves
from riskpipe.forecast.fleet import Fleet
from riskpipe.forecast.materials import find_material


def failures_per_km(curve: LifeCurve) -> Floats:
    """In each year of age, from 0."""
    return np.diff((np.arange(OLDEST_AGE + 2) / curve.scale_years) ** curve.shape)


def configured_curves(fleet: Fleet, given: dict[str, LifeCurve], start: float) -> FailureCurves:
    """Give each cable in service its material's curve, in proportion to its length."""
    history, names = fleet.history, list(given)

    def position(material: str) -> int:
        name = find_material(material, names) or find_material("default", names)
        if name is None:
            raise InputError(
                f"model.life_curves has no curve for the material '{material}'.{suggestion(material, names)} "
                "Add one, or add [model.life_curves.default], each with shape and scale_years."
            )
        return names.index(name)

    material = fleet.material[history.in_service].cat.remove_unused_categories()
    curve = np.array([position(name) for name in material.cat.categories])[material.cat.codes.to_numpy()]
    length_km = history.length_km[history.in_service]
    return FailureCurves(
        baselines=np.array([failures_per_km(given[name]) for name in names]),
        age=np.rint(start - history.laid[history.in_service]).astype(np.int64),
        curve=curve,
        level=length_km,
        new_curve=np.array(list(map(position, fleet.levels.new_material)))[
            fleet.levels.of_cable[history.in_service]
        ],
        new_level=length_km,
    )
