"""The MV outage log: a row for each step that brought customers back."""

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats, Ints
from riskpipe.sample.log import ASSET_RECORDED, POINT_ERROR_M, RECORDED_FROM, to_the_minute
from riskpipe.sample.medium_voltage.restoration import MEAN_MINUTES
from riskpipe.sample.sampling import named, numbered

HAS_POINT = 0.7
_SPREAD = 0.3


def write_staged_log(
    faults: pd.DataFrame, failed: pd.DataFrame, back: Ints, points: Floats, rng: np.random.Generator
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the log, and each fault's `outage_id`, `cause`, `customers` and `customer_minutes`.

    `failed`, `back` and `points` are by fault: its cable, the customers back at each step, and its place.
    """
    count = len(faults)
    minutes = np.sort(MEAN_MINUTES * rng.lognormal(-(_SPREAD**2) / 2, _SPREAD, (count, 3))).round()
    has_point = rng.random((count, 1)) < HAS_POINT
    place = np.where(has_point, np.round(points + rng.normal(0, POINT_ERROR_M, (count, 2))), np.nan)
    is_recorded = (faults["time"] >= RECORDED_FROM) & (rng.random(count) < ASSET_RECORDED)
    outages = pd.DataFrame(
        {
            "outage_id": numbered("MF", np.arange(count)),
            "started": to_the_minute(faults["time"].to_numpy()).astype("datetime64[s]"),
            "cause": named(("excavation", "ageing"), faults["is_ageing"].to_numpy(np.int64)),
            "feeder": failed["breaker_id"],
            "asset_id": failed["segment_id"].where(is_recorded),
            "x": place[:, 0],
            "y": place[:, 1],
        }
    )
    is_logged = back > 0
    is_logged[:, 0] |= ~is_logged.any(axis=1)  # a trip that darkens nobody is still logged
    fault, step = np.nonzero(is_logged)
    log = outages.iloc[fault].reset_index(drop=True)
    log.insert(2, "restored", log["started"] + minutes[fault, step].astype("timedelta64[m]"))
    log.insert(3, "customers", back[fault, step])
    totals = {"customers": back.sum(axis=1), "customer_minutes": (back * minutes).sum(axis=1)}
    return log, outages[["outage_id", "cause"]].assign(**totals)
