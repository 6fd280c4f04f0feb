"""When each cable was laid, of what, and which ones were renewed while the log ran."""

from datetime import date

import numpy as np
import pandas as pd
import shapely

from riskpipe.period import Period
from riskpipe.sample.feeders import END, START, levels
from riskpipe.sample.geography.streets import Streets
from riskpipe.sample.geography.terrain import curved_lines

PERIOD = Period(date(2006, 1, 1), date(2025, 12, 31))
MATERIALS = ("PILC", "PVC", "XLPE")
_MATERIAL_CHANGES = (1968, 1990)


def date_cables(cables: pd.DataFrame, streets: Streets, rng: np.random.Generator) -> pd.DataFrame:
    """Return the cables in service, followed by those that they replaced within `PERIOD`.

    Adds `built` (the year of the first cable on that spot), `installed`, `removed`, `material`, `district`,
    `line`, `length_m` and `site` (the row of the cable that lies there now). All work is done on 1 January.
    Whole streets are renewed, by age and chance alone, so a renewal says nothing about a cable's frailty.
    """
    street, parent = cables["street"].to_numpy(), cables["parent"].to_numpy()
    street_built = streets.table["built"].to_numpy()
    built = street_built[street]
    for level in reversed(levels(cables)):  # within the log, no cable predates the one that feeds it
        np.minimum.at(built, parent[level], np.maximum(built[level], PERIOD.start.year - 1))

    renewal = street_built + 25 + rng.exponential(320, len(street_built)).astype(np.int64)
    renewed = np.where(renewal <= PERIOD.end.year, renewal, 0)[street]
    lines = curved_lines(cables[START].to_numpy(), cables[END].to_numpy())
    present = cables.assign(
        built=built,
        installed=np.maximum(built, renewed),
        removed=np.nan,
        district=streets.table["district"].to_numpy()[street],
        line=lines,
        length_m=shapely.length(lines),
        site=np.arange(len(cables)),
    )
    replaced = present[renewed > PERIOD.start.year]
    replaced = replaced.assign(removed=replaced["installed"].astype(float), installed=replaced["built"])
    every = pd.concat([present, replaced], ignore_index=True)
    # Old stock and early trials make the materials overlap by some years.
    fashion = every["installed"] + rng.normal(0, 5, len(street_built))[every["street"]]
    return every.assign(material=np.searchsorted(_MATERIAL_CHANGES, fashion))
