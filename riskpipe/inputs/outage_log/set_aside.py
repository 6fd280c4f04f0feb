"""Which outages are no failures of their own: undated, planned or reported twice."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from riskpipe.arrays import Bools
from riskpipe.config.inputs import InputSettings
from riskpipe.config.labels import labelled, labels_of
from riskpipe.findings import Findings
from riskpipe.indexing import first_given, geometry_of, take
from riskpipe.inputs.formats.raw import report_records
from riskpipe.inputs.geometry.shapes import without
from riskpipe.inputs.outage_log.coarse_dates import coarse_dates
from riskpipe.inputs.parsing import text as tidy
from riskpipe.inputs.parsing.yes_no import says_planned
from riskpipe.schema.base import TEXT

_TWICE = "reported twice"
_PROBLEMS = {
    "no readable date": "The outage has no readable date",
    "planned": "The outage was planned",
    _TWICE: "The same fault is reported twice",
}
_CENTRE_DAYS = 5
_BUSY_OUTAGES, _BUSY_DAYS = 20, 7
"""A place with this many outages, on average less than this many days apart, is a whole feeder."""


def reason_to_set_aside(rows: pd.DataFrame, settings: InputSettings, findings: Findings) -> pd.Series:
    """The reasons that a row shows by itself."""
    causes = settings.planned_causes and labelled(
        settings.planned_causes, labels_of(findings.table(), ["cause"])
    )
    choice = np.select([rows["started"].isna().to_numpy(), _is_planned(rows, causes)], [0, 1], -1)
    return take(pd.Series(["no readable date", "planned"], dtype=TEXT), choice).set_axis(rows.index)


def mark_set_aside(outages: pd.DataFrame, settings: InputSettings, findings: Findings) -> None:
    """Complete `set_aside`, add `coarse_date`, and remove `written_id` and `unread`.

    Of two reports of one fault, the earlier counts.
    """
    place = place_of(outages)
    outages["coarse_date"] = coarse_dates(outages["started"], place)
    is_unfit = (
        _in_bulk(outages, findings)
        | outages["coarse_date"].to_numpy()
        | outages["set_aside"].notna().to_numpy()
    )
    place = place.mask(is_unfit)
    if (is_centre := _is_centre(outages, place)).any():
        place = place.mask(is_centre)
    if (within := settings.same_fault_minutes) and (twice := _second_reports(outages, place, within)).any():
        outages.loc[twice, "set_aside"] = _TWICE
    del outages["written_id"], outages["unread"]

    reasons = outages["set_aside"].to_numpy(object, na_value="")
    for reason, problem in _PROBLEMS.items():
        report_records(findings, "outages", outages, reasons == reason, problem, "Not counted as a failure")
    if outages["coarse_date"].any():
        years = outages["started"][outages["coarse_date"]].dt.year
        findings.add(
            "outages",
            "Some dates stand for a whole month or year",
            "Outages that share such a date and a place all count",
            column="started",
            value=f"{len(years):,} outages from {years.min()} to {years.max()}",
            severity="note",
        )
    minutes = outages["customer_minutes"].to_numpy()
    lost, kept = np.nansum(minutes[reasons == _TWICE]), np.nansum(minutes[reasons == ""])
    if lost > 0.05 * kept:
        findings.add(
            "outages",
            "Second reports hold many customer minutes",
            "Not counted. If they are restoration stages, name the incident's number as `outage_id`; if they "
            "are faults of their own, set inputs.same_fault_minutes = 0",
            value=f"{lost:,.0f}, beside {kept:,.0f} that count",
        )


def _is_planned(outages: pd.DataFrame, causes: list[str] | None) -> Bools:
    """The `planned` column decides; where it is empty, the cause does."""
    cause = tidy.arrow(outages["cause"])
    if causes is None:
        by_cause = says_planned(cause)
    else:
        by_cause = tidy.is_among(
            tidy.class_key(cause), tidy.class_key(tidy.as_text(tidy.arrow(causes))).drop_null().to_pylist()
        )
    return np.where(
        outages["planned"].isna(), by_cause, outages["planned"].to_numpy(dtype=bool, na_value=False)
    )


def place_of(outages: pd.DataFrame) -> pd.Series:
    """The most exact place that each outage names, as text."""

    def named(word: str, *columns: str) -> pa.Array:
        word, space = pa.scalar(word, tidy.STRING), pa.scalar(" ", tidy.STRING)
        return pc.binary_join_element_wise(word, *(tidy.arrow(outages[name]) for name in columns), space)

    address = named("address", "postcode", "house_number")
    places = pc.coalesce(named("asset", "asset_id"), named("connection", "connection_id"), address)
    if isinstance(outages, gpd.GeoDataFrame):
        points = without(geometry_of(outages), tidy.flags(places.is_valid()))
        places = pc.coalesce(places, tidy.arrow(shapely.to_wkt(points, rounding_precision=0)))
    return tidy.series(places).set_axis(outages.index)


def _is_centre(outages: pd.DataFrame, place: pd.Series) -> Bools:
    """Which points stand for a feeder or a postcode: it has no other, on several days."""
    area = first_given(outages["network_id"], outages["postcode"]).set_axis(outages.index)
    is_point = tidy.flags(pc.starts_with(tidy.arrow(place), "POINT")) & area.notna().to_numpy()
    if is_point.sum() < _CENTRE_DAYS:
        return np.zeros(len(outages), bool)
    rows = pd.DataFrame({"place": place, "day": outages["started"].dt.normalize()})
    by_area = rows[is_point].groupby(area)
    shared = (by_area["place"].transform("nunique") == 1) & (
        by_area["day"].transform("nunique") >= _CENTRE_DAYS
    )
    return shared.reindex(outages.index, fill_value=False).to_numpy(bool)


def _second_reports(outages: pd.DataFrame, place: pd.Series, minutes: float) -> Bools:
    """Which outages start soon after another at their place that is not over, and nothing tells apart."""
    code, moment = pd.factorize(place)[0], outages["started"].to_numpy()
    order = np.lexsort((moment, code))
    soon = (np.diff(code[order]) == 0) & (np.diff(moment[order]) / np.timedelta64(1, "m") <= minutes)
    doubtful = (code >= 0) & np.isin(code, code[order[1:][soon]])
    if not doubtful.any():
        return doubtful
    some = pd.DataFrame(outages)[doubtful]
    earliest = moment[(code >= 0) & (np.bincount(code + 1)[code + 1] > 1)].min()
    start = (some["started"] - earliest).dt.total_seconds() / 60
    rows = pd.DataFrame(
        {
            "place": pd.factorize(place[some.index])[0],
            "start": start,
            "end": start + some["duration_min"],
            "customers": some["customers"].astype(float),
            "network": pd.factorize(some["network_id"].where(place[some.index].str.startswith("POINT")))[0],
            "has_id": some["written_id"].notna(),
        }
    )
    # With neither a time of day nor an id, only what else the rows say can show that they are one.
    is_bare = (some["started"] == some["started"].dt.normalize()) & ~rows["has_id"]
    said = pd.DataFrame(some[["cause", "customers", "duration_min", "unread"]])
    rows["said"] = pd.util.hash_pandas_object(said, index=False).where(is_bare, 0)

    starts = rows.drop_duplicates(["place", "start"]).groupby("place")["start"].agg(["size", "min", "max"])
    span_days = (starts["max"] - starts["min"]) / (24 * 60)
    is_busy = (starts["size"] >= _BUSY_OUTAGES) & span_days.between(_BUSY_DAYS, _BUSY_DAYS * starts["size"])
    rows = rows[~rows["place"].isin(starts.index[is_busy])].sort_values("start", kind="stable")

    earlier = rows.groupby(["place", "said"])[["start", "end", "customers", "network"]].shift()
    follows = (rows["start"] - earlier["start"] < minutes) & ~(rows["start"] > earlier["end"])
    change = (rows[["end", "customers"]] - earlier[["end", "customers"]]).abs()
    is_other = rows["has_id"] & (change["end"] > minutes) & (change["customers"] > 0)
    is_other |= (rows["network"] != earlier["network"]) & (rows["network"] >= 0) & (earlier["network"] >= 0)
    return outages.index.isin(rows.index[follows & ~is_other])


def _in_bulk(outages: pd.DataFrame, findings: Findings) -> Bools:
    """Which outages bear a time that is too common to be their own."""
    moment = outages["started"].to_numpy()
    times, counts = np.unique(moment[moment > moment.astype("datetime64[m]")], return_counts=True)
    times, counts = times[counts >= 20], counts[counts >= 20]
    findings.add(
        "outages",
        "Many outages start at the same second, which may be when they were loaded into the system",
        "Used as they are",
        column="started",
        value=[f"{count} at {pd.Timestamp(time)}" for time, count in zip(times, counts, strict=True)],
    )
    return np.isin(moment, times)
