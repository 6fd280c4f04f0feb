"""What is known of each cable, in the same terms for both runs."""

from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from riskpipe.arrays import Bools, Floats, Ints, Objects
from riskpipe.indexing import find, geometry_of
from riskpipe.period import decimal_year
from riskpipe.results import Results
from riskpipe.spelling import class_key

NEAR_M = 3.0
"""Lines within this distance lie in the same place."""


@dataclass(frozen=True)
class CableRecords:
    """Arrays by cable in service. Codes mean the same in both runs."""

    ids: pd.Series
    year: Ints
    is_estimated: Bools
    kind: Ints
    """A code for the material and the voltage."""
    length_m: Floats
    marks: Ints
    """A code for what may tell like cables apart: region, customers and first recorded outage."""
    shapes: Objects
    """In metres; None where there is none."""
    bounds: Floats

    def __len__(self) -> int:
        return len(self.year)

    @property
    def has_shape(self) -> Bools:
        return ~np.isnan(self.bounds[:, 0])

    def without_shapes(self) -> "CableRecords":
        return replace(self, shapes=np.full(len(self), None), bounds=np.full((len(self), 4), np.nan))


def records_of(old: Results, new: Results) -> tuple[CableRecords, CableRecords]:
    tables = old.tables["cables"], new.tables["cables"]

    def both(name: str) -> pd.Series:
        return pd.concat([table[name] for table in tables], ignore_index=True)

    material, names = both("material").factorize()
    material = np.append(pd.factorize(np.array([class_key(name) for name in names], object))[0], -1)[material]
    # A run of the first release published no voltage, which is no difference between the cables.
    has_voltage = all(table["voltage_kv"].notna().any() for table in tables)
    kind = codes(material, *[both("voltage_kv")] * has_voltage)
    common = max(old.period.start_year, new.period.start_year), old.period.end_year
    marks = codes(both("region"), both("customers"), np.r_[*(_first_outage(r, *common) for r in (old, new))])
    first, second = (
        CableRecords(
            table["cable_id"],
            table["install_year"].to_numpy(np.int64, na_value=0),
            table["install_estimated"].to_numpy(bool, na_value=False),
            kind[rows],
            table["length_m"].to_numpy(float),
            marks[rows],
            shapes,
            shapely.bounds(shapes),
        )
        for table, shapes, rows in zip(
            tables, _in_metres(*tables), (slice(len(tables[0])), slice(len(tables[0]), None)), strict=True
        )
    )
    return first, second


def codes(*columns: pd.Series | Floats | Ints) -> Ints:
    """Number the distinct rows from 0. Missing values are alike."""
    code = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        own, distinct = pd.factorize(column, use_na_sentinel=False)
        code = pd.factorize(code * len(distinct) + own)[0].astype(np.int64)
    return code


def same_length(first_m: Floats, second_m: Floats) -> Bools:
    """Within 1%, or within what rounding to whole metres does."""
    return np.abs(first_m - second_m) <= np.maximum(0.01 * first_m, 0.5)


def _first_outage(results: Results, start: float, stop: float) -> Floats:
    outages, ids = results.tables["outages"], results.tables["cables"]["cable_id"]
    outages = outages[outages["link_method"].isin(["recorded"])]
    cable, time = find(outages["cable_id"], ids), decimal_year(outages["started"])
    rows, first = (cable >= 0) & (time >= start) & (time < stop), np.full(len(ids), np.inf)
    np.minimum.at(first, cable[rows], time[rows])
    return first


def _in_metres(old: pd.DataFrame, new: pd.DataFrame) -> tuple[Objects, Objects]:
    """Both runs' lines in one system, or none if that cannot be had. A local grid counts as metres."""
    none = np.full(len(old), None), np.full(len(new), None)
    if not (isinstance(old, gpd.GeoDataFrame) and isinstance(new, gpd.GeoDataFrame)):
        return none
    if old.crs is None or new.crs is None:
        return (geometry_of(old), geometry_of(new)) if old.crs is new.crs else none
    if old.geometry.isna().all():
        return none
    is_metric = old.crs.is_projected and old.crs.axis_info[0].unit_conversion_factor == 1
    crs = old.crs if is_metric else old.estimate_utm_crs()
    first, second = (np.asarray(table.geometry.array.to_crs(crs)) for table in (old, new))
    return first, second
