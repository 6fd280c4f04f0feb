"""Take a town that `write_town` wrote one planning cycle on: lay the work, and add a year of faults."""

import json
import re
import shutil
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from shapely.ops import substring

from riskpipe.sample.faults import Hazard

NEW_MATERIAL, PIECE_M = "XLPE", 2.0


@dataclass(frozen=True)
class NextCycle:
    config: Path
    year: int
    """The year that was added to the log."""
    new_ids: dict[str, str]
    """The id that each segment of the earlier register has in this one."""
    laid: dict[str, str]
    """For each cable that was to be laid, the id of its replacement."""
    faults: pd.DataFrame
    """`outage_id`, `cause`, `true_cable`, and `is_new_cable` for one on a replacement."""


def next_cycle(
    town, into, lay=(), *, seed=1, new_ids=False, keep_removed=True, recorded=0.25, fault_factor=1
):
    """Copy the folder `town`, without its results, to `into`, one year later. It can be taken on in turn.

    `lay` holds the ids of cables or segments; their cables are relaid on 1 January. Faults are drawn from the
    town's true hazard times `fault_factor`, and each gets a repair piece where there is room. The log names
    the asset for a share `recorded` of them, and gives a rough point for the rest. With `new_ids` all the ids
    are dealt out anew, so that an old id stands for another segment. Without `keep_removed` the cables that
    were relaid leave the register. Only the LV network, which `riskpipe.toml` reads, is taken on.
    """
    town, into, rng = Path(town), Path(into), np.random.default_rng(seed)
    shutil.copytree(
        town, into, ignore=lambda folder, names: [n for n in names if Path(folder, n, "run.json").exists()]
    )
    config = into / "riskpipe.toml"
    settings = config.read_text(encoding="utf-8")
    year = int(re.search(r"^end = (\d{4})-12-31", settings, re.M)[1]) + 1
    config.write_text(settings.replace(f"end = {year - 1}-12-31", f"end = {year}-12-31", 1), encoding="utf-8")

    grid = _Grid(into, year, rng)
    earlier = grid.segments["segment_id"].tolist()
    laid = grid.lay(list(lay), keep_removed)
    faults = grid.draw_faults(fault_factor)
    log = pd.read_csv(into / "outages.csv", dtype=str)
    added = grid.repair_and_log(faults, len(log), recorded)
    log = pd.concat([log, added], ignore_index=True)

    ids = list(dict.fromkeys([*earlier, *grid.segments["segment_id"]]))
    renamed = dict(zip(ids, rng.permutation(ids).tolist() if new_ids else ids, strict=True))
    log["asset_id"] = log["asset_id"].map(renamed)
    log.to_csv(into / "outages.csv", index=False)
    grid.write(renamed)
    return NextCycle(
        config,
        year,
        {name: renamed[name] for name in earlier},
        {name: renamed[successor] for name, successor in laid.items()},
        faults.assign(outage_id=added["outage_id"])[["outage_id", "cause", "true_cable", "is_new_cable"]],
    )


class _Grid:
    """The register, with the truth about each segment beside it."""

    def __init__(self, folder, year, rng):
        self.folder, self.year, self.rng = folder, year, rng
        self.hazard = Hazard(**json.loads((folder / "truth/hazard.json").read_text(encoding="utf-8")))
        self.cables = pd.read_csv(folder / "truth/cables.csv")
        register = gpd.read_file(folder / "network.gpkg", layer="cables")
        self.columns, self.successors, self.count = list(register), {}, 0
        truth = pd.read_csv(folder / "truth/segments.csv")[["segment_id", "true_cable", "is_repair_piece"]]
        self.segments = register.merge(truth, on="segment_id")

    def _add(self, like, line, **changes):
        self.count += 1
        name = f"N{self.year}-{self.count}"
        row = (
            self.segments.loc[[like]]
            .assign(segment_id=name, **changes)
            .set_geometry([line], crs=self.segments.crs)
        )
        self.segments = pd.concat([self.segments, row.set_axis([self.segments.index.max() + 1])])
        return name

    def lay(self, ids, keep_removed):
        of_segment, laid = self.segments.set_index("segment_id")["true_cable"], {}
        for cable in of_segment[ids].unique():
            own, old = self.segments[self.segments["true_cable"] == cable], self.cables.loc[[cable]]
            line, number = shapely.line_merge(shapely.union_all(own.geometry)), len(self.cables)
            changes = {"installed": self.year, "material": NEW_MATERIAL, "true_cable": number}
            laid[cable] = self._add(own.index[0], line, is_repair_piece=False, **changes)
            self.successors |= dict.fromkeys(own["segment_id"], laid[cable])
            effects, shape = self.hazard.material, self.hazard.frailty_shape
            level = old["level"] * np.exp(effects[NEW_MATERIAL] - effects[old["material"].item()])
            new = old.assign(
                segment_id=laid[cable], level=level, frailty=self.rng.gamma(shape, 1 / shape), **changes
            )
            self.cables = pd.concat([self.cables, new], ignore_index=True)
            self.cables.loc[cable, "removed"] = self.year
            self.segments.loc[own.index, "removed"] = pd.Timestamp(self.year - 1, 12, 31)
            if not keep_removed:
                self.segments = self.segments.drop(own.index)
        return {name: laid[of_segment[name]] for name in ids}

    def draw_faults(self, factor):
        cables = self.cables[self.cables["removed"].isna()]
        age = (self.year - cables["installed"]).to_numpy(float)
        growth = self.hazard.baseline(age + 1) - self.hazard.baseline(age)
        rates = {
            "ageing": cables["level"] * cables["frailty"] * growth,
            "excavation": self.hazard.excavations_per_km_year * cables["length_m"] / 1000,
        }
        faults = pd.concat(
            cables.loc[cables.index.repeat(self.rng.poisson(factor * rate))].assign(cause=cause)
            for cause, rate in rates.items()
        )
        minutes = pd.to_timedelta(self.rng.integers(365 * 1440, size=len(faults)), "min")
        faults = faults.assign(started=pd.Timestamp(self.year, 1, 1) + minutes)
        return faults.assign(is_new_cable=faults["installed"] == self.year).sort_values(
            "started", ignore_index=True
        )

    def repair_and_log(self, faults, logged, recorded):
        places = np.array([self._repair(fault) for fault in faults.itertuples()]).reshape(-1, 2)
        places = np.round(places + self.rng.normal(0, 5, places.shape))
        is_recorded = self.rng.random(len(faults)) < recorded
        minutes = 20 + self.rng.lognormal(
            np.where(faults["cause"] == "ageing", np.log(150), np.log(90)), 0.55
        )
        restored = faults["started"] + pd.to_timedelta(minutes.round(), "min")
        return pd.DataFrame(
            {
                "outage_id": [f"F{self.year}-{logged + number}" for number in range(len(faults))],
                "started": faults["started"].dt.strftime("%Y-%m-%d %H:%M"),
                "restored": restored.dt.strftime("%Y-%m-%d %H:%M"),
                "cause": faults["cause"],
                "customers": faults["customers"],
                "asset_id": faults["segment_id"].where(is_recorded),
                "x": np.where(is_recorded, np.nan, places[:, 0]),
                "y": np.where(is_recorded, np.nan, places[:, 1]),
            }
        )

    def _repair(self, fault):
        """Cut a piece into the cable's longest original segment, and return where."""
        own = self.segments[
            (self.segments["true_cable"] == fault.true_cable) & ~self.segments["is_repair_piece"]
        ]
        row = own.length.idxmax()
        line = own.geometry[row]
        cut = line.length * self.rng.uniform(0.3, 0.6)
        if line.length > 5 * PIECE_M and not fault.is_new_cable and line.geom_type == "LineString":
            piece = {"installed": self.year, "material": NEW_MATERIAL, "is_repair_piece": True}
            self._add(row, substring(line, cut, cut + PIECE_M), **piece)
            self._add(row, substring(line, cut + PIECE_M, line.length))
            self.segments.loc[row, "geometry"] = substring(line, 0, cut)
        return line.interpolate(cut).coords[0]

    def write(self, renamed):
        path = self.folder / "network.gpkg"
        layers = {name: gpd.read_file(path, layer=name) for name, _ in pyogrio.list_layers(path)}
        for layer in layers.values():
            if "segment_id" in layer:  # a device on a cable that was relaid sits on the new one
                layer["segment_id"] = layer["segment_id"].replace(self.successors).map(renamed)
        segments = self.segments.assign(segment_id=self.segments["segment_id"].map(renamed))
        segments = segments.sort_values("segment_id")
        path.unlink()
        for name, layer in (layers | {"cables": segments[self.columns]}).items():
            pyogrio.write_dataframe(layer, path, layer=name)
        segments[["segment_id", "true_cable", "is_repair_piece"]].to_csv(
            self.folder / "truth/segments.csv", index=False
        )
        cables = self.cables.assign(segment_id=self.cables["segment_id"].map(renamed))
        # The rest of the truth is of the years up to the first log's end.
        cables = cables.drop(columns=["expected_failures", "expected_without_frailty"], errors="ignore")
        cables.to_csv(self.folder / "truth/cables.csv", index=False)
        for name in ("outages", "connections"):
            (self.folder / f"truth/{name}.csv").unlink(missing_ok=True)
