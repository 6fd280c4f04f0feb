"""The `recorded` tier: outages that name a segment or a cable."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Ints
from riskpipe.findings import Findings
from riskpipe.indexing import at, find, find_loosely
from riskpipe.period import Period


def days(times: pd.Series) -> Ints:
    """Return times as whole days since 1970; a missing one lies after all others."""
    day = times.to_numpy().astype("datetime64[D]")
    return np.where(np.isnat(day), 2**40, day.astype(np.int64))


class Service:
    """When cables or segments were in service, the days of laying and removal included."""

    def __init__(self, assets: pd.DataFrame) -> None:
        self.first, self.last = days(assets["installed"]), days(assets["removed"])

    def on(self, day: Ints, asset: Ints) -> Bools:
        return (asset >= 0) & (self.first[asset] <= day) & (day <= self.last[asset])


@dataclass(frozen=True)
class NamedAssets:
    """By outage."""

    segment: Ints
    cable: Ints
    ambiguous: Bools
    """The id is both a cable's and that of a segment of another cable."""


def named_assets(
    outages: pd.DataFrame, segment_ids: pd.Series, segment_cable: Ints, cable_ids: pd.Series, known: Bools
) -> NamedAssets:
    """Look the asset ids up. An id of both kinds is read as the kind that the `known` outages mostly use."""
    ids = outages["asset_id"]
    if ids.isna().all():
        none = np.full(len(ids), -1)
        return NamedAssets(none, none, none > 0)
    segment, cable = find(ids, segment_ids), find(ids, cable_ids)
    missed = (segment < 0) & (cable < 0)
    segment[missed], cable[missed] = (find_loosely(ids[missed], among) for among in (segment_ids, cable_ids))
    ambiguous = (segment >= 0) & (cable >= 0) & (at(segment_cable, segment) != cable)
    if (known & (segment < 0) & (cable >= 0)).sum() > (known & (segment >= 0) & (cable < 0)).sum():
        segment[cable >= 0] = -1
    return NamedAssets(segment, np.where(segment >= 0, at(segment_cable, segment), cable), ambiguous)


def revise_estimates(
    cables: pd.DataFrame,
    segment_ids: pd.Series,
    segment_cable: Ints,
    outages: pd.DataFrame,
    period: Period,
    findings: Findings,
) -> None:
    """Move back each estimated install year that an earlier outage on that very cable disproves."""
    estimated = cables["install_estimated"].to_numpy()
    if not estimated.any():
        return
    known = outages["started"].notna().to_numpy() & ~period.is_after(outages["started"])
    cable = named_assets(outages, segment_ids, segment_cable, cables["cable_id"], known).cable
    rows = known & (cable >= 0)
    year = cables["install_year"].to_numpy(copy=True)
    first_outage = year.copy()
    np.minimum.at(first_outage, cable[rows], outages["started"][rows].dt.year.to_numpy())
    wrong = np.flatnonzero(estimated & (first_outage < year))
    dated = np.sort(year[~estimated])
    earlier = np.searchsorted(dated, first_outage[wrong])
    year[wrong] = np.where(earlier > 0, at(dated, (earlier - 1) // 2), first_outage[wrong] - 1)
    installed = cables["installed"].to_numpy(copy=True)
    installed[wrong] = (year[wrong] - 1970).astype("datetime64[Y]")
    cables["install_year"], cables["installed"] = year, installed
    findings.add(
        "cables",
        "an outage names the cable before its estimated install year",
        "estimated anew, as the median year of the cables laid before that outage",
        record_id=cables["cable_id"].iloc[wrong],
        column="installed",
        value=year[wrong],
    )
