"""A small town with two voltage levels, whose records have four faults that a map should show."""

import pandas as pd
import pyogrio
import shapely

from riskpipe.sample import write_town
from tests.flows.quick import QUICK
from tests.support import run_directly

LOST_SUBSTATION, STRAY_SWITCH = "SUB005", "STRAY"


def broken_town(made_once):
    """One ring lacks its open point and one substation its transformer. A switch and a house are far off."""

    def make(folder):
        town = write_town(folder, 1000, 2, plain=True, medium_voltage=True)
        gear, houses = town.medium_voltage.switchgear.copy(), town.connections.copy()
        far_off = shapely.Point(town.segments.total_bounds[:2] - 150)
        gear.loc[gear["normally_open"].idxmax(), "normally_open"] = False
        gear = pd.concat([gear, gear.iloc[[1]]], ignore_index=True)
        gear.loc[len(gear) - 1, ["device_id", "segment_id", "node"]] = STRAY_SWITCH, None, None
        gear.loc[len(gear) - 1, ["remote", "geometry"]] = False, far_off
        houses.loc[0, "geometry"] = far_off
        for file, layer, rows in (
            ("mv_network", "switchgear", gear),
            ("network", "substations", town.sources[town.sources["source_id"] != LOST_SUBSTATION]),
            ("network", "connections", houses),
        ):
            pyogrio.write_dataframe(rows, folder / f"{file}.gpkg", layer=layer)
        run_directly(folder / "two_levels.toml", folder / "results", *QUICK, "plan.sensitivity=false")

    return made_once("broken_town", make)


def true_counts(folder):
    """The cables in service that the faults cut off or put in a loop, by the generator's truth."""
    low, medium = (pd.read_csv(folder / "truth" / f"{name}.csv") for name in ("cables", "mv_cables"))
    unreached = (low["source_id"] == LOST_SUBSTATION) & low["removed"].isna()
    return unreached.sum(), (medium["feeder"] < 2).sum()
