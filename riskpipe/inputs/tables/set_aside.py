"""Which outages are no failures of their own: undated, planned or reported twice."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from riskpipe.arrays import Bools
from riskpipe.config.inputs import InputSettings
from riskpipe.findings import Findings
from riskpipe.inputs.formats.raw import report_records
from riskpipe.inputs.parsing import text as tidy
from riskpipe.schema.base import TEXT

_PLANNED = r"(?i)\b(?:planned|scheduled|geplande?|voorziene?|geplante?[rsn]?|planmäßige?)\b"
_NOT_PLANNED = r"(?i)\b(?:un|non|not|niet|nicht|on)[- ]+(?:planned|scheduled|geplan|voorzien|planm)"


def mark_set_aside(outages: pd.DataFrame, settings: InputSettings, findings: Findings) -> None:
    """Add `set_aside`, and remove `written_id`. Of two reports of one fault, the earlier counts."""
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
            _follows(outages, place_of(outages).mask(in_bulk), settings.same_fault_minutes, while_off=True),
            "reported twice",
            twice,
        )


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


def place_of(outages: pd.DataFrame) -> pd.Series:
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
