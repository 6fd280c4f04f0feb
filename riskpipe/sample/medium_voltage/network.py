"""The MV network of a town, and the truth behind its records."""

from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from riskpipe.arrays import Floats, Ints
from riskpipe.sample.faults import Hazard, draw_faults
from riskpipe.sample.geography.streets import Streets
from riskpipe.sample.geography.terrain import CRS
from riskpipe.sample.history import PERIOD
from riskpipe.sample.medium_voltage.log import write_staged_log
from riskpipe.sample.medium_voltage.register import breaker_ids, draw_segments, lay_cables, place_switchgear
from riskpipe.sample.medium_voltage.restoration import (
    MEAN_MINUTES,
    customers_back,
    feeder_of,
    linked_substations,
)
from riskpipe.sample.medium_voltage.rings import lay_rings
from riskpipe.sample.medium_voltage.routes import find_routes
from riskpipe.sample.register import repair
from riskpipe.sample.sampling import numbered
from riskpipe.sample.truth import Truth, true_cables, true_links

VOLTAGE_KV = 10
LIFE_FACTOR, EXCAVATION_FACTOR = 1.5, 0.4
"""An MV cable's `scale_years` and its excavations, against those of an LV cable."""


@dataclass(frozen=True)
class MediumVoltage:
    """The tables as a grid operator would export them. The town's `sources` are the transformers."""

    segments: gpd.GeoDataFrame
    switchgear: gpd.GeoDataFrame
    primaries: gpd.GeoDataFrame
    outages: pd.DataFrame
    """A row for each restoration stage."""
    truth: Truth
    """Its `outages` has a row for each fault, and its `connections` one for each transformer."""


@dataclass(frozen=True)
class LowVoltage:
    """What the MV network needs to know of the town."""

    streets: Streets
    cables: pd.DataFrame
    """Those in service."""
    houses: pd.DataFrame
    substations: Floats
    substation_ids: pd.Series
    soil: gpd.GeoDataFrame
    trees: gpd.GeoDataFrame


def add_medium_voltage(town: LowVoltage, hazard: Hazard, rng: np.random.Generator) -> MediumVoltage:
    hazard = replace(
        hazard,
        scale_years=hazard.scale_years * LIFE_FACTOR,
        excavations_per_km_year=hazard.excavations_per_km_year * EXCAVATION_FACTOR,
    )
    stops = lay_rings(town.streets, town.substations, rng)
    substation = stops["substation"].to_numpy()
    stops["source_id"] = numbered("PRIMARY", stops["primary"].to_numpy(), 1)
    stops["name"] = stops["source_id"].where(substation < 0, town.substation_ids.array.take(substation))
    stops["has_link"] = linked_substations(town.cables, town.substations)[substation]
    routes, houses = find_routes(town.streets, stops, rng), _houses_by_year(town)[substation]

    cables = lay_cables(town.streets, stops, routes, town.soil, town.trees, rng)
    cables["frailty"] = rng.gamma(hazard.frailty_shape, 1 / hazard.frailty_shape, len(cables))
    faults = repair(draw_faults(cables, hazard, rng), cables, rng)
    segments = draw_segments(cables, faults, stops, routes, rng)
    span = cables["span"].to_numpy()
    back = customers_back(stops, houses, span, np.full(len(span), -1))
    cables = cables.assign(
        segment_id=segments.drop_duplicates("cable")["segment_id"].array,
        source_id=stops["source_id"].array.take(span),
        feeder=feeder_of(stops, span),
        breaker_id=breaker_ids(feeder_of(stops, span)),
        customers=back.sum(axis=1),
    )

    failed = cables.iloc[faults["cable"]].reset_index(drop=True)
    year = faults["time"].to_numpy().astype(np.int64) - PERIOD.start.year
    points = routes.at((failed["begin_m"] + faults["along"] * failed["length_m"]).to_numpy())
    then_back = customers_back(stops, houses, failed["span"].to_numpy(), year)
    log, outages = write_staged_log(faults, failed, then_back, points, rng)

    switchgear = place_switchgear(stops, segments, routes)
    segments = segments.sort_values("segment_id", ignore_index=True)
    primaries = stops.drop_duplicates("primary")
    stop = np.flatnonzero(substation >= 0)
    return MediumVoltage(
        segments=segments.drop(columns=["cable", "span", "is_repair_piece"]),
        switchgear=switchgear,
        primaries=gpd.GeoDataFrame(
            {"source_id": primaries["name"].array, "node": primaries["name"].array},
            geometry=shapely.points(routes.at(routes.stop_m[primaries.index])),
            crs=CRS,
        ),
        outages=log,
        truth=Truth(
            hazard,
            true_cables(cables, hazard).assign(
                breaker_id=cables["breaker_id"],
                customers_back_remote=back[:, 0],
                customers_back_switched=back[:, 1],
                customers_back_repaired=back[:, 2],
                customer_minutes=back @ MEAN_MINUTES,
            ),
            segments[["segment_id", "cable", "is_repair_piece"]].rename(columns={"cable": "true_cable"}),
            true_links(outages, faults, cables).join(outages[["customers", "customer_minutes"]]),
            pd.DataFrame(
                {
                    "transformer_id": stops["name"].array.take(stop),
                    "source_id": stops["source_id"].array.take(stop),
                    "breaker_id": breaker_ids(feeder_of(stops, stop)),
                    "customers": houses[stop, -1],
                }
            ),
        ),
    )


def _houses_by_year(town: LowVoltage) -> Ints:
    """Return the houses of each substation in each year of the log. A last row of zeros is the primary's."""
    source, built = town.cables[["source", "built"]].to_numpy()[town.houses["cable"]].T
    houses = np.zeros((len(town.substations) + 1, PERIOD.end.year - PERIOD.start.year + 1), np.int64)
    np.add.at(houses, (source, np.maximum(built - PERIOD.start.year, 0)), 1)
    return houses.cumsum(axis=1)
