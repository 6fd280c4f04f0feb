"""Estimating the install years that the register lacks, from the segments around."""

from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import pandas as pd
import scipy

from riskpipe.arrays import Bools
from riskpipe.errors import InputError
from riskpipe.findings import Findings
from riskpipe.indexing import middles
from riskpipe.inputs.formats.raw import report_records
from riskpipe.inputs.tables.segments import files_in
from riskpipe.period import Period

_LEAST_ODD = 50
NEIGHBOURS = 5
REACH_M = 300


def fill_install_years(segments: pd.DataFrame, period: Period | None, findings: Findings) -> None:
    """Fill `installed`, and add `install_estimated` and `install_year_only`.

    An estimate is the length-weighted median year of the nearest kind of neighbour that the segment has,
    so that short repair pieces hardly count. Segments laid after the period take no part. No estimate is
    later than the segment's removal.
    """
    installed = segments["installed"]
    unknown = installed.isna().to_numpy()
    _question_common_years(installed, findings)
    if unknown.any():
        donors = ~unknown & ~(period.is_after(installed) if period else unknown)
        if not donors.any():
            raise InputError(
                f"{files_in(segments)}: no segment has an install date from which the missing ones could be "
                "estimated. In [inputs.cables], check `columns.installed`, or give a year under `constants`."
            )
        years, basis = _estimates(segments, unknown, donors)
        years = np.fmin(years, segments["removed"][unknown].dt.year)
        estimates = pd.Series((years.to_numpy(dtype=np.int64) - 1970).astype("datetime64[Y]"), years.index)
        segments["installed"] = installed = installed.fillna(estimates.astype("datetime64[s]"))
        for name in basis.unique():
            which = segments.index.isin(basis.index[basis == name])
            handling = f"Estimated from {name}"
            report_records(
                findings,
                "cables",
                segments,
                which,
                "The install date is unknown",
                handling,
                "installed",
                installed.dt.year,
            )
        if unknown.mean() > 0.2:
            handling = "They are estimated, so the effect of age is uncertain"
            findings.add(
                "cables",
                "Many install dates are unknown",
                handling,
                column="installed",
                value=f"{unknown.mean():.0%}",
            )
    segments["install_estimated"] = unknown
    segments["install_year_only"] = installed.dt.dayofyear == 1


def _question_common_years(installed: pd.Series, findings: Findings) -> None:
    """A register's own way of saying "unknown" shows as a year far commoner than any near it."""
    if len(installed) <= _LEAST_ODD:
        return
    counts = installed.dropna().dt.year.value_counts().sort_index()
    if len(counts) < 15:
        return
    years = counts.index.to_numpy()
    is_near = (np.abs(years[:, None] - years) <= 10) & (years[:, None] != years)
    odd = (counts > 10 * (is_near * counts.to_numpy()).max(axis=1)) & (
        counts > max(_LEAST_ODD, 0.03 * counts.sum())
    )
    findings.add(
        "cables",
        "An install year is far commoner than those around it",
        "Used as it is. If it stands for unknown, add it to inputs.placeholder_years",
        column="installed",
        value=counts.index[odd].to_numpy(),
    )


def _estimates(segments: pd.DataFrame, unknown: Bools, donors: Bools) -> tuple[pd.Series, pd.Series]:
    table = pd.DataFrame(segments[["cable_id", "network_id", "from_node", "to_node", "material", "length_m"]])
    table = table.assign(
        year=segments["installed"].dt.year, material=table["material"].fillna(""), everything=0
    )
    years = pd.Series(np.nan, index=table.index[unknown])
    basis = pd.Series("", index=years.index)
    for name, found in _candidates(segments, table[unknown], table[donors]):
        fresh = found.reindex(years.index[years.isna()]).dropna()
        years[fresh.index], basis[fresh.index] = fresh, name
        if years.notna().all():
            break
    return years, basis


def _candidates(
    segments: pd.DataFrame, asking: pd.DataFrame, donors: pd.DataFrame
) -> Iterator[tuple[str, pd.Series]]:
    """Each kind of neighbour, best first, with the years that it gives."""

    def by_group(*keys: str) -> pd.Series:
        known = asking[asking["material"] != ""] if "material" in keys else asking
        medians = _weighted_median(donors[donors[keys[0]].isin(known[keys[0]].dropna().unique())], list(keys))
        return (
            known[list(keys)].join(medians, on=list(keys))["year"] if len(medians) else pd.Series(dtype=float)
        )

    def by_pairs(pairs: pd.DataFrame) -> pd.Series:
        own = asking["material"].loc[pairs["asking"]].to_numpy()
        theirs = donors.loc[pairs["donor"], ["material", "year", "length_m"]].assign(
            asking=pairs["asking"].to_numpy()
        )
        return _weighted_median(theirs[(own == "") | (own == theirs["material"].to_numpy())], ["asking"])

    yield "the rest of its cable", by_group("cable_id")
    nodes = _nodes(asking, "asking")
    yield "the segments that it joins", by_pairs(nodes.merge(_nodes(donors, "donor"), on="node"))
    if isinstance(segments, gpd.GeoDataFrame):
        yield "the segments nearby", by_pairs(_nearby(segments, asking.index, donors.index))
    yield "the segments of its material in its network", by_group("network_id", "material")
    yield "the segments of its material", by_group("material")
    yield "the segments of its network", by_group("network_id")
    yield "the whole register", by_group("everything")


def _weighted_median(rows: pd.DataFrame, keys: list[str]) -> pd.Series:
    rows = rows.sort_values("year", kind="stable")
    lengths = rows.groupby(keys)["length_m"]
    return rows[lengths.cumsum() >= lengths.transform("sum") / 2].groupby(keys)["year"].first()


def _nodes(rows: pd.DataFrame, name: str) -> pd.DataFrame:
    ends = pd.concat([rows["from_node"], rows["to_node"]]).dropna()
    return pd.DataFrame({"node": ends.array, name: ends.index})


def _nearby(segments: gpd.GeoDataFrame, asking: pd.Index, donors: pd.Index) -> pd.DataFrame:
    xy = middles(segments.geometry.to_numpy())
    drawn = ~np.isnan(xy[:, 0])
    asking, donors = asking[drawn[asking]], donors[drawn[donors]]
    tree = scipy.spatial.KDTree(xy[donors], balanced_tree=False, compact_nodes=False)
    distances, nearest = tree.query(xy[asking], k=NEIGHBOURS, distance_upper_bound=REACH_M)
    found = np.isfinite(distances)
    return pd.DataFrame({"asking": asking[np.nonzero(found)[0]], "donor": donors[nearest[found]]})
