"""Rows of the log that share an id become one incident: restoration stages add up, and updates replace."""

from typing import Literal

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Ints
from riskpipe.findings import Findings
from riskpipe.indexing import best_rows, sums
from riskpipe.inputs.formats.raw import report_records
from riskpipe.inputs.outage_log.coarse_dates import coarse_dates

Reading = Literal["stages", "updates"]

STAGE_COLUMNS = ["outage_id", "duration_min", "customers", "customer_minutes", "network_id", "file", "row"]
_APART = pd.Timedelta(days=1)
"""An id that returns this long after its incident was over belongs to another incident."""
_APART_IF_REUSED, _FEW_RETURNS = pd.Timedelta(hours=4), 5
"""The same in a log whose ids often return, as they do if each day's or week's are numbered anew."""
_APART_IF_NUMBERED = pd.Timedelta(days=31)
"""The same for a row whose stage or version number goes on from those before it."""
_ENOUGH_EVIDENCE = 0.25
_DESCRIPTION = ["cause", "voltage_kv", "network_id", "region"]
_FILLED = [*_DESCRIPTION, "asset_id", "connection_id", "customers"]
_MERGED = [*_FILLED, "customer_minutes", "started", "restored", "duration_min"]
"""The columns in which an incident may differ from the row that stands for it."""


def merge_incidents(
    rows: pd.DataFrame, place: pd.Series, reading: Reading | None, findings: Findings
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return one row per incident, and the stages of those that have several.

    `rows` are in the order of their files, with the columns of `row_order`.
    Both results number the incidents in `incident`.
    """
    rows = rows.assign(incident=_incidents(rows, place))
    shared = np.bincount(rows["incident"])[rows["incident"]] > 1
    parts = pd.DataFrame(rows)[shared].assign(place=place[shared])
    if parts.empty:
        return rows, parts
    said = ["incident", "started", "duration_min", "customers", "customer_minutes", "place", "network_id"]
    copies = parts.duplicated([*said, "cause", "unread", "stage", "version"])
    problem, handling = "The row is a copy of another", "Left out; the other is used"
    report_records(findings, "outages", parts, copies, problem, handling)
    parts = parts[~copies]
    parts["ends"] = parts["started"] + pd.to_timedelta(parts["duration_min"].round(3), unit="min")

    group = pd.factorize(parts["incident"])[0].astype(np.int64)
    several = np.bincount(group)[group] > 1
    latest = _latest(parts, group)
    is_update = _are_updates(parts, group, latest, reading, findings)[group] | ~several
    updates, stages = parts[is_update], parts[~is_update]
    if len(updates):
        _report_unordered(updates, latest[is_update], findings)
    for which, handling in (
        (several & ~is_update, "Taken as restoration stages of one incident, which add up"),
        (several & is_update, "Taken as updates of one record, of which the latest counts"),
    ):
        problem = "The outage id is repeated"
        report_records(findings, "outages", parts, which, problem, handling, "outage_id", severity="note")

    found = [_updated(updates, latest[is_update])] if len(updates) else []
    merged = pd.concat([*found, _added_up(stages)] if len(stages) else found)
    source = np.where(shared, -1, np.arange(len(rows)))
    source[rows.index.get_indexer(merged.index)] = len(rows) + np.arange(len(merged))
    incidents = rows[source >= 0].reset_index(drop=True)
    for name in _MERGED:
        both = pd.concat([rows[name], merged[name].astype(rows[name].dtype)])
        incidents[name] = both.array.take(source[source >= 0])
    return incidents, stages


def _incidents(rows: pd.DataFrame, place: pd.Series) -> Ints:
    """Number the incidents. Rows that are set aside join only others that are set aside for that reason."""
    incident = np.arange(len(rows))
    ids = rows["outage_id"].array
    repeated = ids.duplicated(keep=False) & ~ids.isna() & ~np.isnat(rows["started"].to_numpy())
    if not repeated.any():
        return incident
    some = pd.DataFrame(rows.loc[repeated, ["outage_id", "set_aside", "started", "duration_min"]])
    # A shared month or year cannot show that two places failed together.
    named = place.fillna("") + "|" + rows["network_id"].fillna("") + "|" + rows["postcode"].fillna("")
    some["place"] = named.where(coarse_dates(rows["started"], place))
    some["number"] = rows["stage"].fillna(rows["version"])
    some["key"] = some.groupby(["outage_id", "set_aside", "place"], dropna=False).ngroup()
    some["ends"] = some["started"] + pd.to_timedelta(some["duration_min"].fillna(0).round(), unit="min")
    some = some.sort_values(["key", "started", "number"], kind="stable")
    over = some.groupby("key")["ends"].cummax().groupby(some["key"]).shift()
    gap = some["started"] - over
    counts_on = some["number"] > some.groupby("key")["number"].shift()
    gap = gap.mask(counts_on & (gap < _APART_IF_NUMBERED), pd.Timedelta(0))
    is_reused = (gap >= _APART).sum() > max(gap.between(_APART_IF_REUSED, _APART).sum(), _FEW_RETURNS)
    begins = ~(gap < (_APART_IF_REUSED if is_reused else _APART)).to_numpy()
    incident[some.index] = some.index[begins][np.cumsum(begins) - 1]
    return incident


def _latest(parts: pd.DataFrame, group: Ints) -> Ints:
    """Rank updates from old to new: open records first, then by version, time of writing and row.

    Where open records mostly stand below their closed ones, the files run from new to old.
    """
    closed, position = parts["duration_min"].notna().to_numpy(), np.arange(len(parts))
    middle = (sums(group, position, group.max() + 1) / np.bincount(group))[group]
    newest_first = np.sign(position - middle)[~closed].sum() > 0
    written, version = (parts[name].fillna(-np.inf).to_numpy() for name in ("written", "version"))
    return np.lexsort((-position if newest_first else position, written, version, closed)).argsort()


def _report_unordered(updates: pd.DataFrame, latest: Ints, findings: Findings) -> None:
    """Warn where nothing but the order of the rows chooses between closed records that disagree."""
    closed = updates.assign(latest=latest)[updates["duration_min"].notna()].sort_values("latest")
    rank = closed[["version", "written"]].fillna(-np.inf)
    tied = closed[(rank == rank.groupby(closed["incident"]).transform("last")).all(axis=1)]
    minutes = tied.groupby("incident")["customer_minutes"].agg(["first", "last", "nunique"])
    if len(minutes := minutes[minutes["nunique"] > 1]):
        findings.add(
            "outages",
            "Only the order of the rows tells which update of a record is the latest",
            "Check that order, or export a column `version` or `last_updated` with the log",
            column="outage_id",
            value=f"{len(minutes):,} of the incidents: {minutes['last'].sum():,.0f} customer minutes "
            f"as read, {minutes['first'].sum():,.0f} in the opposite order",
        )


def _are_updates(
    parts: pd.DataFrame,
    group: Ints,
    latest: Ints,
    reading: Reading | None,
    findings: Findings,
) -> Bools:
    """By incident. The setting decides, else a column that numbers the rows, else the log's signs."""
    size = np.bincount(group)
    by_incident = parts.groupby(group)
    has_stages, has_versions = by_incident[["stage", "version"]].nunique().max() > 1
    if reading or has_stages != has_versions:
        return np.full(len(size), reading == "updates" if reading else has_versions)

    kinds = by_incident[["place", "asset_id", "network_id", "customers"]].nunique()
    known = by_incident[["duration_min", "customers"]].count()
    in_turn = (by_incident["started"].max() >= by_incident["ends"].min()) & (
        by_incident["started"].nunique() > 1
    )
    was_open = (known["duration_min"] > 0) & (known["duration_min"] < size)
    same_customers = (kinds["customers"] == 1) & (known["customers"] == size)
    elsewhere = (kinds[["asset_id", "network_id"]].max(axis=1) > 1) & ~was_open & ~same_customers
    house_by_house = (
        (kinds["place"] == size) & (size > 1) & by_incident["customers"].max().eq(1).fillna(False)
    )
    staged = (in_turn | elsewhere | house_by_house).to_numpy(bool)
    updated = (was_open | same_customers).to_numpy() & ~staged & (size > 1)

    enough = _ENOUGH_EVIDENCE * (size > 1).sum()
    if staged.sum() >= max(enough, 4 * updated.sum(), 1):
        return np.zeros(len(size), bool)
    if updated.sum() >= max(enough, 4 * staged.sum(), 1):
        return ~staged
    doubtful = (size > 1) & ~staged & ~updated
    if doubtful.any():
        minutes = parts["customer_minutes"].fillna(0).to_numpy()
        added, last = minutes[doubtful[group]].sum(), minutes[best_rows(group, -latest)][doubtful].sum()
        findings.add(
            "outages",
            "Rows that share an id may be restoration stages or updates of one record",
            'Added up as stages. Set inputs.repeated_ids to "stages" or "updates"',
            column="outage_id",
            value=f"{doubtful.sum():,} of the incidents: {added:,.0f} customer minutes as stages, "
            f"{last:,.0f} as updates",
        )
    return updated


def _updated(updates: pd.DataFrame, latest: Ints) -> pd.DataFrame:
    """The latest row of each incident, with its gaps filled from the earlier ones."""
    ordered = updates.iloc[np.argsort(latest, kind="stable")]
    filled = ordered.groupby("incident")[_FILLED].ffill()
    last = ordered.assign(**dict(filled.items())).drop_duplicates("incident", keep="last")
    minutes = last["customer_minutes"].fillna(last["customers"].astype(float) * last["duration_min"])
    return last.assign(customer_minutes=minutes)


def _added_up(stages: pd.DataFrame) -> pd.DataFrame:
    """Each incident at the place that was restored last, since that is where supply waited for the repair."""
    order = ["placed", "ends", "customers", "place", "network_id", "cause"]
    ordered = stages.assign(placed=stages["place"].notna()).sort_values(order, na_position="first")
    by_incident = ordered.groupby("incident")
    started, ends = by_incident["started"].transform("min"), by_incident["ends"].transform("max")
    totals = {
        name: by_incident[name].transform("sum").where(by_incident[name].transform("count") > 0)
        for name in ("customers", "customer_minutes")
    }
    return ordered.assign(
        **dict(by_incident[_DESCRIPTION].ffill().items()),
        **totals,
        started=started,
        restored=by_incident["restored"].transform("max"),
        duration_min=((ends - started).dt.total_seconds() / 60).round(3),
    ).drop_duplicates("incident", keep="last")
