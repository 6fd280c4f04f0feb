"""The true failure processes."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats
from riskpipe.sample.geography.surroundings import SOILS
from riskpipe.sample.history import MATERIALS, PERIOD


@dataclass(frozen=True)
class Hazard:
    """Ageing failures up to age a are Poisson with mean z · exp(xβ) · (a / scale)^shape.

    z is a gamma frailty with mean 1. The reference cable is 50 m of PILC in sand, with no tree near it.
    Excavation strikes every metre alike, whatever its age.
    """

    shape: float = 2.6
    scale_years: float = 105.0
    frailty_shape: float = 1.2
    log_length: float = 0.9
    material: dict[str, float] = field(default_factory=lambda: {"PILC": 0.0, "PVC": -0.3, "XLPE": -0.7})
    soil: dict[str, float] = field(default_factory=lambda: {"sand": 0.0, "clay": 0.4, "peat": 0.9})
    trees: float = 0.12
    reference_length_m: float = 50.0
    excavations_per_km_year: float = 0.042

    def level(self, cables: pd.DataFrame) -> Floats:
        """Return exp(xβ)."""
        return np.exp(
            self.log_length * np.log(cables["length_m"].to_numpy() / self.reference_length_m)
            + np.array([self.material[name] for name in MATERIALS])[cables["material"]]
            + np.array([self.soil[name] for name in SOILS])[cables["soil"]]
            + self.trees * cables["trees"].to_numpy()
        )

    def baseline(self, age_years: Floats) -> Floats:
        """Return the reference cable's expected failures up to an age."""
        return (age_years / self.scale_years) ** self.shape


def draw_faults(cables: pd.DataFrame, hazard: Hazard, rng: np.random.Generator) -> pd.DataFrame:
    """Return the `cable`, `time` (a decimal year) and `is_ageing` of each fault of the period, in order."""
    installed = cables["installed"].to_numpy()
    entry = np.maximum(PERIOD.start_year, installed)
    leaving = np.fmin(PERIOD.end_year, cables["removed"].to_numpy())
    rows = np.arange(len(cables))

    before, after = hazard.baseline(entry - installed), hazard.baseline(leaving - installed)
    aged = np.repeat(rows, rng.poisson(hazard.level(cables) * cables["frailty"] * (after - before)))
    age = hazard.scale_years * rng.uniform(before[aged], after[aged]) ** (1 / hazard.shape)

    km_years = cables["length_m"].to_numpy() / 1000 * (leaving - entry)
    struck = np.repeat(rows, rng.poisson(hazard.excavations_per_km_year * km_years))
    faults = pd.DataFrame(
        {
            "cable": np.append(aged, struck),
            "time": np.append(installed[aged] + age, rng.uniform(entry[struck], leaving[struck])),
            "is_ageing": np.arange(len(aged) + len(struck)) < len(aged),
        }
    )
    return faults.sort_values("time", ignore_index=True)
