"""What the generator knows and the records do not show."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskpipe.sample.faults import Hazard
from riskpipe.sample.geography.surroundings import SOILS
from riskpipe.sample.history import MATERIALS, PERIOD
from riskpipe.sample.sampling import named


@dataclass(frozen=True)
class Truth:
    """What the records hide. `true_cable` is a row of `cables`."""

    hazard: Hazard
    cables: pd.DataFrame
    """Those in service, then the removed ones. `segment_id` is one of the cable's original segments.

    `level` is exp(xβ). `expected_failures` is for ageing in the five years after the log, with the cable's
    `frailty`; `expected_without_frailty` is the same with a frailty of 1.
    """
    segments: pd.DataFrame
    """Aligned with the register."""
    outages: pd.DataFrame
    """Aligned with the log. `piece` is `on time`, `late` or `absent`."""
    connections: pd.DataFrame
    """Aligned with the connections."""


def true_cables(cables: pd.DataFrame, hazard: Hazard) -> pd.DataFrame:
    age_years = PERIOD.end_year - cables["installed"].to_numpy()
    level = hazard.level(cables)
    expected = level * (hazard.baseline(age_years + 5) - hazard.baseline(age_years))
    expected[cables["removed"].notna()] = np.nan
    known = ["segment_id", "source_id", "feeder", "customers", "installed", "length_m", "trees", "frailty"]
    return cables[known].assign(
        true_cable=np.arange(len(cables)),
        removed=cables["removed"].astype("Int64"),
        material=named(MATERIALS, cables["material"].to_numpy()),
        soil=named(SOILS, cables["soil"].to_numpy()),
        level=level,
        expected_without_frailty=expected,
        expected_failures=expected * cables["frailty"],
    )


def true_links(outages: pd.DataFrame, faults: pd.DataFrame, cables: pd.DataFrame) -> pd.DataFrame:
    delay = (faults["piece_year"] - np.floor(faults["time"])).fillna(2).to_numpy(np.int64)
    return outages[["outage_id", "cause"]].assign(
        true_cable=faults["cable"],
        segment_id=cables["segment_id"].array.take(faults["cable"].to_numpy()),
        piece=named(("on time", "late", "absent"), delay),
    )
