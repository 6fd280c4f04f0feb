"""The outage log: what the control room wrote down about each fault."""

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.sample.feeders import END, START
from riskpipe.sample.geography.terrain import between, to_map
from riskpipe.sample.sampling import named, numbered

NO_PLACE, ONLY_A_POINT = 0.01, 0.06
POINT_ERROR_M = 15
ASSET_RECORDED, RECORDED_FROM = 0.25, 2021
CALLER_BEYOND_FAULT = 0.7
"""A fuse darkens the feeder, but lights flicker first beyond the fault. Others call from anywhere."""


def write_log(
    faults: pd.DataFrame,
    cables: pd.DataFrame,
    counts: pd.DataFrame,
    houses: pd.DataFrame,
    rng: np.random.Generator,
) -> pd.DataFrame:
    """Return one outage per fault. `cables` names in `segment_id` an original segment of each cable."""
    count = len(faults)
    failed = cables.iloc[faults["cable"]].reset_index(drop=True)
    year = np.floor(faults["time"].to_numpy()).astype(np.int64)
    built = cables["built"].to_numpy()[houses["cable"]]
    feeder = cables["feeder"].to_numpy()

    heads = counts[cables["parent"].to_numpy()[: len(counts)] < 0]  # in the order of their feeders
    whole, beyond = heads.iloc[failed["feeder"]], counts.iloc[failed["site"]]
    caller = _pick(beyond, rng.random(count) < CALLER_BEYOND_FAULT, built, year, rng)
    caller = np.where(caller >= 0, caller, _pick(whole, caller < 0, built, year, rng))

    draw = rng.random(count)
    has_address = (draw > NO_PLACE + ONLY_A_POINT) & (caller >= 0)
    has_point = (draw > NO_PLACE) & ~has_address
    place = to_map(between(failed[START].to_numpy(), failed[END].to_numpy(), faults["along"].to_numpy()))
    place = np.where(has_point[:, None], np.round(place + rng.normal(0, POINT_ERROR_M, (count, 2))), np.nan)
    is_recorded = (year >= RECORDED_FROM) & (rng.random(count) < ASSET_RECORDED) & (draw > NO_PLACE)

    address = houses[["postcode", "house_number"]].iloc[caller].reset_index(drop=True)
    typed = address["postcode"].mask(rng.random(count) < 0.15, address["postcode"].str.replace(" ", ""))
    typed = typed.mask(rng.random(count) < 0.1, typed.str.lower())

    connected = np.sort(feeder[houses["cable"]] * 10_000 + built)
    key = failed["feeder"].to_numpy() * 10_000
    started = to_the_minute(faults["time"].to_numpy())
    duration_min = 20 + rng.lognormal(np.where(faults["is_ageing"], np.log(150), np.log(90)), 0.55)
    return pd.DataFrame(
        {
            "outage_id": numbered("F", np.arange(count)),
            "started": started.astype("datetime64[s]"),
            "restored": (started + duration_min.astype("timedelta64[m]")).astype("datetime64[s]"),
            "cause": named(("excavation", "ageing"), faults["is_ageing"].to_numpy(np.int64)),
            "customers": np.searchsorted(connected, key + year, "right") - np.searchsorted(connected, key),
            "postcode": typed.where(has_address),
            "house_number": address["house_number"].astype("Int64").where(has_address),
            "asset_id": failed["segment_id"].where(is_recorded),
            "x": place[:, 0],
            "y": place[:, 1],
        }
    )


def _pick(ranges: pd.DataFrame, wanted: Bools, built: Ints, year: Ints, rng: np.random.Generator) -> Ints:
    """Return a house of each wanted range that stood in that year, or -1 if a few tries find none."""
    first, size = ranges["first"].to_numpy(), ranges["downstream"].to_numpy()
    house = np.full(len(ranges), -1)
    for _ in range(5):
        trying = np.flatnonzero(wanted & (size > 0) & (house < 0))
        drawn = first[trying] + rng.integers(size[trying])
        house[trying] = np.where(built[drawn] <= year[trying], drawn, -1)
    return house


def to_the_minute(time: Floats) -> np.ndarray:
    """Return decimal years as times, to the minute."""
    year = (np.floor(time) - 1970).astype("datetime64[Y]")
    first, following = year.astype("datetime64[m]"), (year + 1).astype("datetime64[m]")
    return first + (following - first) * (time % 1)
