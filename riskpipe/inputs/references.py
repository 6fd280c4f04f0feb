"""Matching the ids that one table gives to the records of another, which reading may have renamed."""

import numpy as np
import pandas as pd
import pyarrow.compute as pc
import shapely

from riskpipe.findings import Findings
from riskpipe.indexing import find
from riskpipe.inputs.formats.raw import report_records
from riskpipe.inputs.geometry.redrawn_lines import ID_SEPARATOR
from riskpipe.inputs.parsing import text as tidy
from riskpipe.inputs.parsing.ids import all_of, resolve

_NEARLY_AS_NEAR_M = 200
_UNKNOWN_VOLTAGE_RATIO = 4


def resolve_references(
    records: pd.DataFrame, column: str, register: pd.DataFrame, findings: Findings, name: str
) -> None:
    """Rewrite `column` to the ids that the register's records have after reading.

    A reference may differ by case, spaces or zeros, lack its part's `id_prefix`, or name a phase that was
    merged into another. Where several records answer to it, the first of these decides: the node, the
    voltage, the network, lying near, having that very id, being in service, lying nearest, being oldest.
    A reference that could still be to either of two parts is emptied.
    """
    if records[column].isna().all():
        return
    ids = [register.columns[0], *(["cable_id"] if column == "asset_id" else [])]
    names = _other_names(register, ids)
    resolve(records, column, all_of(*(register[key] for key in ids), names["name"]), findings, name)
    names = names[find(names["name"], records[column]) >= 0] if len(names) else names
    if names.empty:
        return
    own = [_names(register, register[key], key, exact=True) for key in ids]
    names = pd.concat([names, *(each[each["name"].isin(names["name"])] for each in own)])
    asking = pd.DataFrame({"record": np.arange(len(records)), "name": records[column].array})
    pairs = asking.dropna().merge(names, on="name")
    evidence = _evidence(records.iloc[pairs["record"]], register.iloc[pairs["place"]], pairs)
    pairs = pairs.assign(**evidence, part=register["part"].to_numpy()[pairs["place"]])
    pairs["installed"] = register["installed"].to_numpy()[pairs["place"]] if "installed" in register else 0
    pairs = pairs.sort_values(["record", *evidence, "installed", "target"], ignore_index=True)
    best = pairs.drop_duplicates("record")
    tied = pairs.merge(best[["record", *evidence]]).groupby("record")[["part", "target"]].nunique()
    undecided = np.isin(np.arange(len(records)), tied.index[(tied > 1).all(axis=1)])
    choices = pairs.groupby("record")[["part", "target"]].nunique().reindex(range(len(records))) > 1
    chosen, across_parts = choices["target"].to_numpy() & ~undecided, choices["part"].to_numpy()

    thing = "segments" if ids[0] == "segment_id" else "records"
    who = "outage" if name == "outages" else "row"
    for which, problem, handling in (
        (
            chosen & across_parts,
            f"Several parts have the id that the {who} names",
            "Given to the one that its node, voltage, network, point or date fits best",
        ),
        (
            chosen & ~across_parts,
            f"Several {thing} have the id that the {who} names",
            "Given to the nearest or oldest then in service",
        ),
        (
            undecided,
            f"Several parts have the id that the {who} names, and nothing says which is meant",
            "The id is not used. Write it with its `id_prefix`, or give the row a `voltage_kv` or a point",
        ),
    ):
        report_records(findings, name, records, which, problem, handling, column, records[column])
    resolved = records[column].copy()
    resolved.iloc[best["record"].to_numpy()] = best["target"].array
    records[column] = resolved.mask(undecided)


def resolve_area_names(
    outages: pd.DataFrame,
    segments: pd.DataFrame,
    devices: pd.DataFrame | None,
    sources: pd.DataFrame | None,
    findings: Findings,
) -> None:
    """Add its part's `id_prefix` to a `network_id` that names a transformer, breaker or source without it."""
    feeding = None if devices is None else devices[devices["kind"].isin(["transformer", "breaker"])]
    tables = [table for table in (feeding, sources) if table is not None]
    if not any("id_prefix" in table for table in tables):
        return
    named = pd.concat(
        (
            pd.DataFrame(
                {
                    "id": table.iloc[:, 0],
                    "part": table["part"] * sign,
                    "id_prefix": table.get("id_prefix", ""),
                }
            )
            for table, sign in zip(tables, (1, -1), strict=False)
        ),
        ignore_index=True,
    )
    is_other = ~outages["network_id"].isin(segments["network_id"].dropna().unique())
    others = outages[is_other].copy()
    resolve_references(others, "network_id", named, findings, "outages")
    outages.loc[is_other, "network_id"] = others["network_id"]


def _names(register: pd.DataFrame, names: pd.Series, key: str, *, exact: bool) -> pd.DataFrame:
    """Names of some of the register's rows, each with the row's place and its id in the column `key`."""
    names = names.dropna()
    place = register.index.get_indexer(names.index)
    target = register[key].array.take(place)
    return pd.DataFrame({"name": names.array, "place": place, "target": target, "inexact": not exact})


def _other_names(register: pd.DataFrame, ids: list[str]) -> pd.DataFrame:
    """The ids as their files have them: before any number after a shared id, any merging and any prefix."""
    key = ids[0]
    written = register.get("written_id", register[key])
    named = [(written[(written != register[key]).fillna(False)], key)]
    if "merged_ids" in register:
        merged = register["merged_ids"].dropna().str.split(ID_SEPARATOR).explode().astype(written.dtype)
        named.append((merged, key))
    found = [_names(register, names, target, exact=True) for names, target in named]
    if "id_prefix" in register:
        for names, target in [(written, key), *named[1:], *((register[other], other) for other in ids[1:])]:
            prefixes = register["id_prefix"].loc[names.index].to_numpy()
            for prefix in set(register["id_prefix"].unique()) - {""}:
                found.append(
                    _names(register, names[prefixes == prefix].str[len(prefix) :], target, exact=False)
                )
    return pd.concat(found, ignore_index=True) if len(found) > 1 else found[0]


def _evidence(asking: pd.DataFrame, answering: pd.DataFrame, pairs: pd.DataFrame) -> dict[str, np.ndarray]:
    """What speaks against each pair, weightiest first. The lowest wins."""

    def has(ours: str, theirs: str | None = None) -> bool:
        return ours in asking and (theirs or ours) in answering

    def same(ours: str, theirs: str) -> np.ndarray:
        keys = (tidy.id_key(tidy.arrow(column)) for column in (asking[ours], answering[theirs]))
        return tidy.flags(pc.equal(*keys))

    against: dict[str, np.ndarray] = {}
    if has("node", "from_node"):
        against["other_node"] = ~same("node", "from_node") & ~same("node", "to_node")
    if has("voltage_kv"):
        ratio = asking["voltage_kv"].to_numpy() / answering["voltage_kv"].to_numpy()
        against["other_voltage"] = np.abs(np.log(np.nan_to_num(ratio, nan=_UNKNOWN_VOLTAGE_RATIO))).round()
    if has("network_id"):
        against["other_network"] = ~same("network_id", "network_id")
    away = np.full(len(pairs), np.inf)
    if has("geometry"):
        away = np.nan_to_num(
            shapely.distance(asking["geometry"].to_numpy(), answering["geometry"].to_numpy()),
            nan=np.inf,
            posinf=np.inf,
        )
    nearest = pd.Series(away).groupby(pairs["record"].to_numpy()).transform("min").to_numpy()
    several_parts = answering["part"].groupby(pairs["record"].to_numpy()).transform("nunique").to_numpy() > 1
    against["far"] = several_parts & (away > nearest + _NEARLY_AS_NEAR_M)
    against["inexact"] = pairs["inexact"].to_numpy()
    if "installed" in answering:
        day = asking["started"].to_numpy() if "started" in asking else np.datetime64("2200-01-01")
        is_gone = answering["removed"].to_numpy() < day.astype("datetime64[D]")
        against["out_of_service"] = is_gone | (answering["installed"].to_numpy() > day)
        away[against["out_of_service"] & ~several_parts] = np.inf
    return against | {"away": away}
