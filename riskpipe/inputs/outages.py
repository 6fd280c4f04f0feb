"""The outage log becomes clean outages. Every row stays; one that must not count says why in `set_aside`."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from riskpipe.arrays import Bools
from riskpipe.config.inputs import InputSettings
from riskpipe.errors import InputError
from riskpipe.findings import Findings
from riskpipe.inputs import text as tidy
from riskpipe.inputs.ids import all_of, resolve, sorted_by_id, with_unique_ids
from riskpipe.inputs.raw import report_records
from riskpipe.inputs.result import CoordinateFrame
from riskpipe.inputs.segments import drop_negative, files_in
from riskpipe.inputs.table import read_table
from riskpipe.schema.base import TEXT
from riskpipe.schema.inputs import OUTAGES

LONGEST_OUTAGE_MIN = 31 * 24 * 60
_PLANNED = r"(?i)\b(?:planned|scheduled|geplande?|voorziene?|geplante?[rsn]?|planmäßige?)\b"
_NOT_PLANNED = r"(?i)\b(?:un|non|not|niet|nicht|on)[- ]+(?:planned|scheduled|geplan|voorzien|planm)"


def read_outages(
    settings: InputSettings,
    segments: pd.DataFrame,
    connections: pd.DataFrame | None,
    frame: CoordinateFrame,
    findings: Findings,
) -> pd.DataFrame | None:
    if settings.outages is None:
        return None
    outages = read_table(
        settings.outages,
        OUTAGES if frame.has_geometry else replace(OUTAGES, shape=None),
        frame,
        findings,
        name="outages",
        near_register=True,
        placeholder_years=settings.placeholder_years,
    )
    _refuse_unusable(outages, frame)
    drop_negative(outages, "customers", findings, "outages")
    outages["duration_min"] = _durations(outages, findings)
    outages = outages.drop(columns=["started_offset_min", "restored_offset_min"], errors="ignore")
    resolve(outages, "asset_id", all_of(segments["segment_id"], segments["cable_id"]), findings, "outages")
    if connections is not None:
        resolve(outages, "connection_id", all_of(connections["connection_id"]), findings, "outages")
    outages = _named(outages, findings)
    _choose_among_namesakes(outages, segments, findings)

    outages["set_aside"] = pd.Series(pd.NA, index=outages.index, dtype=TEXT)

    def set_aside(which: Bools, reason: str, problem: str) -> None:
        which = which & outages["set_aside"].isna().to_numpy()
        outages.loc[which, "set_aside"] = reason
        report_records(findings, "outages", outages, which, problem, "Not counted as a failure")

    set_aside(outages["started"].isna().to_numpy(), "no readable date", "The outage has no readable date")
    set_aside(_is_planned(outages, settings.planned_causes), "planned", "The outage was planned")
    in_bulk = _in_bulk(outages, findings)
    twice = "The same fault is reported twice"
    set_aside(_follows(outages, outages.pop("written_id"), 24 * 60), "reported twice", twice)
    if settings.same_fault_minutes and not _is_dated_by_month(outages["started"]):
        set_aside(
            _follows(outages, _places(outages).mask(in_bulk), settings.same_fault_minutes, while_off=True),
            "reported twice",
            twice,
        )
    return outages


def _refuse_unusable(outages: pd.DataFrame, frame: CoordinateFrame) -> None:
    if outages.empty:
        return
    if outages["started"].isna().all():
        raise InputError(
            f"{files_in(outages)}: no outage has a date. Check `columns.started` in [inputs.outages]."
        )
    if _places(outages).isna().all():
        point = (
            "or `x` and `y`" if frame.has_geometry else "but not a point, since the register has no geometry"
        )
        raise InputError(
            f"{files_in(outages)}: nothing says where the outages were. Under `columns` in [inputs.outages], "
            f"name the `asset_id`, the `connection_id`, or `postcode` and `house_number`, {point}."
        )


def _durations(outages: pd.DataFrame, findings: Findings) -> pd.Series:
    """The stated duration, else the time until restoration. Two dates without times give none."""
    started, restored = outages["started"], outages["restored"]
    elapsed = (restored - started).dt.total_seconds() / 60
    if {"started_offset_min", "restored_offset_min"} <= set(outages.columns):
        elapsed -= (outages["restored_offset_min"] - outages["started_offset_min"]).fillna(0)
    problem, handling = "Supply was restored before the outage began", "The time of restoration is not used"
    report_records(findings, "outages", outages, elapsed < 0, problem, handling, "restored", restored)
    outages["restored"] = restored.mask(elapsed < 0)
    drop_negative(outages, "duration_min", findings, "outages")
    timeless = (
        (started == started.dt.normalize())
        & (restored == restored.dt.normalize())
        & outages["duration_min"].isna()
    )
    problem = "Start and restoration are dates without a time"
    report_records(
        findings,
        "outages",
        outages,
        timeless,
        problem,
        "The duration is unknown",
        "restored",
        severity="note",
    )
    minutes = outages["duration_min"].fillna(elapsed.mask((elapsed < 0) | timeless))
    endless = minutes > LONGEST_OUTAGE_MIN
    problem = "The outage lasted more than a month"
    report_records(
        findings, "outages", outages, endless, problem, "The duration is unknown", "duration_min", minutes
    )
    return minutes.mask(endless)


def _named(outages: pd.DataFrame, findings: Findings) -> pd.DataFrame:
    """Unique ids. One that is made up comes from the start, so that later outages cannot change it."""
    outages["written_id"] = outages["outage_id"]
    unnamed = outages["outage_id"].isna()
    stamps = tidy.arrow(np.datetime_as_string(outages["started"].to_numpy()[unnamed], unit="m"))
    stamps = tidy.replaced(tidy.replaced(stamps, "T00:00$"), "NaT", "undated")
    outages.loc[unnamed, "outage_id"] = tidy.series(stamps).array
    outages = with_unique_ids(
        sorted_by_id(outages), findings, "outages", precedence=["started"], report=False
    )
    written = outages["written_id"]
    if written.notna().any():
        report_records(
            findings,
            "outages",
            outages,
            written.isna(),
            "The row has no id",
            "Named after its start",
            "outage_id",
        )
    handling = "All but the first get a number after the id; within a day they are one fault"
    repeated = written.notna() & written.duplicated(keep=False)
    report_records(
        findings, "outages", outages, repeated, "The outage id is repeated", handling, "outage_id", written
    )
    return outages


def _choose_among_namesakes(outages: pd.DataFrame, segments: pd.DataFrame, findings: Findings) -> None:
    """Of segments that share the id in an outage, take one then in service: the nearest, or the oldest."""
    renamed = (segments["written_id"] != segments["segment_id"]).to_numpy(dtype=bool, na_value=False)
    if not renamed.any():
        return
    namesakes = pd.DataFrame(segments[segments["written_id"].isin(segments["written_id"][renamed])])
    calls = pd.DataFrame(outages).filter(["asset_id", "started", "geometry"]).dropna(subset="asset_id")
    columns = ["written_id", "segment_id", "installed", "removed", "geometry"]
    pairs = calls.reset_index().merge(namesakes.filter(columns), left_on="asset_id", right_on="written_id")
    problem, handling = (
        "Several segments have the id that the outage names",
        "Given to the nearest or oldest then in service",
    )
    report_records(
        findings,
        "outages",
        outages,
        outages.index.isin(pairs["index"]),
        problem,
        handling,
        "asset_id",
        outages["asset_id"],
    )
    pairs = pairs[
        ~(pairs["installed"] > pairs["started"]) & ~(pairs["removed"] < pairs["started"].dt.normalize())
    ]
    away = (
        shapely.distance(pairs["geometry_x"].to_numpy(), pairs["geometry_y"].to_numpy())
        if "geometry_x" in pairs
        else 0
    )
    best = pairs.assign(away=away).sort_values(["away", "installed", "segment_id"]).drop_duplicates("index")
    outages.loc[best["index"], "asset_id"] = best["segment_id"].array


def _is_planned(outages: pd.DataFrame, causes: list[str] | None) -> Bools:
    """The `planned` column decides; where it is empty, the cause does."""
    cause = tidy.arrow(outages["cause"])
    if causes is None:
        words = tidy.replaced(cause, "_", " ")
        by_cause = tidy.matches(words, _PLANNED) & ~tidy.matches(words, _NOT_PLANNED)
    else:
        by_cause = tidy.is_among(
            tidy.class_key(cause), tidy.class_key(tidy.as_text(tidy.arrow(causes))).drop_null().to_pylist()
        )
    return np.where(
        outages["planned"].isna(), by_cause, outages["planned"].to_numpy(dtype=bool, na_value=False)
    )


def _places(outages: pd.DataFrame) -> pd.Series:
    """The most exact place that each outage names, as text."""
    places = ("asset " + outages["asset_id"]).fillna("connection " + outages["connection_id"])
    places = places.fillna("address " + outages["postcode"] + " " + outages["house_number"])
    if isinstance(outages, gpd.GeoDataFrame):
        unplaced = places.isna().to_numpy()
        places[unplaced] = shapely.to_wkt(outages.geometry.to_numpy()[unplaced], rounding_precision=0)
    return places


def _follows(outages: pd.DataFrame, key: pd.Series, minutes: float, while_off: bool = False) -> Bools:
    """Which outages start soon after another with the same key (and, `while_off`, before it is over)."""
    rows = pd.DataFrame({"key": key, "started": outages["started"], "duration": outages["duration_min"]})
    rows = rows[outages["set_aside"].isna() & key.notna()]
    rows = rows[rows["key"].duplicated(keep=False)].sort_values("started", kind="stable")
    earlier = rows.groupby("key")[["started", "duration"]].shift()
    gap = (rows["started"] - earlier["started"]).dt.total_seconds() / 60
    return outages.index.isin(rows.index[(gap < minutes) & ~((gap > earlier["duration"]) & while_off)])


def _is_dated_by_month(started: pd.Series) -> bool:
    """A log of months or years only cannot show that two outages were one."""
    known = started.dropna()
    return bool((known == known.to_numpy().astype("datetime64[M]")).all())


def _in_bulk(outages: pd.DataFrame, findings: Findings) -> pd.Series:
    """Which outages bear a time that is too common to be their own."""
    counts = outages["started"][outages["started"].dt.second > 0].value_counts().sort_index()
    counts = counts[counts >= 20]
    findings.add(
        "outages",
        "Many outages start at the same second, which may be when they were loaded into the system",
        "Used as they are",
        column="started",
        value=[f"{count} at {time}" for time, count in counts.items()],
    )
    return outages["started"].isin(counts.index)
