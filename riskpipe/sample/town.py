"""The synthetic town, and the truth behind its records."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from riskpipe.arrays import Floats
from riskpipe.sample.faults import Hazard, draw_faults
from riskpipe.sample.feeders import lay_feeders
from riskpipe.sample.geography.streets import DISTRICTS, lay_streets
from riskpipe.sample.geography.surroundings import map_soil, plan_gas_works, plant_trees
from riskpipe.sample.geography.terrain import CRS, to_map
from riskpipe.sample.history import MATERIALS, date_cables
from riskpipe.sample.houses import build_houses, count_houses
from riskpipe.sample.log import write_log
from riskpipe.sample.medium_voltage.network import LowVoltage, MediumVoltage, add_medium_voltage
from riskpipe.sample.register import cut_segments, repair
from riskpipe.sample.sampling import named, numbered
from riskpipe.sample.truth import Truth, true_cables, true_links

SAMPLE_CABLES, SAMPLE_SEED = 5_500, 1
FEWEST_CABLES = 100
_STREET_PER_CABLE_M = 48


@dataclass(frozen=True)
class Town:
    """The tables as a grid operator would export them, under riskpipe's own column names."""

    segments: gpd.GeoDataFrame
    outages: pd.DataFrame
    connections: gpd.GeoDataFrame
    sources: gpd.GeoDataFrame
    soil: gpd.GeoDataFrame
    trees: gpd.GeoDataFrame
    gas_works: gpd.GeoDataFrame
    truth: Truth
    medium_voltage: MediumVoltage | None = None


def generate_town(
    cables: int = SAMPLE_CABLES,
    seed: int = SAMPLE_SEED,
    hazard: Hazard | None = None,
    *,
    medium_voltage: bool = False,
) -> Town:
    """Return a town with `cables` in service at the end of its log. The same arguments give the same town.

    `medium_voltage` adds the MV network that feeds those cables, and changes nothing else.

    >>> generate_town(100, seed=1).outages.equals(generate_town(100, seed=1).outages)
    True
    """
    if cables < FEWEST_CABLES:
        raise ValueError(f"a town has at least {FEWEST_CABLES} cables")
    hazard = hazard or Hazard()
    rng = np.random.default_rng(seed)
    streets = lay_streets(cables * _STREET_PER_CABLE_M, rng)
    laid, substations = lay_feeders(streets, cables, rng)
    every = date_cables(laid, streets, rng)
    present = every.iloc[: len(laid)]
    counts = count_houses(present, rng)
    houses = build_houses(present, counts, rng)
    soil, soil_of_cable = map_soil(present, rng)
    trees, trees_of_cable = plant_trees(present, rng)

    every = every.assign(
        soil=soil_of_cable[every["site"]],
        trees=trees_of_cable[every["site"]],
        frailty=rng.gamma(hazard.frailty_shape, 1 / hazard.frailty_shape, len(every)),
    )
    faults = repair(draw_faults(every, hazard, rng), every, rng)
    segments = cut_segments(every, faults)
    number = rng.permutation(len(segments))  # ids in no order, so that they give nothing away
    segments["segment_id"] = numbered("S", number, len(str(len(number))))
    every["segment_id"] = segments["segment_id"]
    segments = segments.iloc[np.argsort(number)].reset_index(drop=True)
    outages = write_log(faults, every, counts, houses, rng)

    sources = gpd.GeoDataFrame(
        {"source_id": numbered("SUB", np.arange(len(substations)), 3)},
        geometry=shapely.points(to_map(substations)),
        crs=CRS,
    )
    every["source_id"] = sources["source_id"].array.take(every["source"].to_numpy())
    every["customers"] = np.bincount(present["feeder"], counts["own"]).astype(np.int64)[every["feeder"]]
    low = LowVoltage(streets, present, houses, substations, sources["source_id"], soil, trees)
    return Town(
        segments=_register(segments, every),
        outages=outages,
        connections=gpd.GeoDataFrame(
            houses.drop(columns=["point", "cable"]), geometry=houses["point"].array.to_numpy(), crs=CRS
        ),
        sources=sources,
        soil=soil,
        trees=trees,
        gas_works=plan_gas_works(present, rng),
        truth=Truth(
            hazard,
            true_cables(every, hazard),
            segments[["segment_id", "cable", "is_repair_piece"]].rename(columns={"cable": "true_cable"}),
            true_links(outages, faults, every),
            houses[["connection_id"]].assign(
                true_cable=houses["cable"],
                source_id=every["source_id"].array.take(houses["cable"].to_numpy()),
            ),
        ),
        medium_voltage=add_medium_voltage(low, hazard, np.random.default_rng([seed, 7]))
        if medium_voltage
        else None,
    )


def _register(segments: pd.DataFrame, cables: pd.DataFrame) -> gpd.GeoDataFrame:
    cable = segments["cable"].to_numpy()
    district = cables["district"].to_numpy()[cable]
    columns = {
        "segment_id": segments["segment_id"],
        "installed": segments["installed"],
        "removed": _last_day(cables["removed"].to_numpy()[cable]),
        "material": named(MATERIALS, segments["material"].to_numpy()),
        "normally_open": cables["is_open"].to_numpy()[cable],
        "region": named(DISTRICTS, district),
        "cost_class": named(("centre", "suburb"), np.minimum(district, 1)),
    }
    return gpd.GeoDataFrame(columns, geometry=segments["line"].to_numpy(), crs=CRS)


def _last_day(replaced_in: Floats) -> np.ndarray:
    """Return the eve of each year as a time; NaN gives none."""
    return ((replaced_in - 1970).astype("datetime64[Y]") - np.timedelta64(1, "D")).astype("datetime64[s]")
