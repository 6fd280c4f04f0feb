"""Several tables of one role: files of one table, parts with ids of their own, or copies of each other."""

import re
from itertools import combinations

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from riskpipe.inputs.autoconfig.columns.amounts import written_kv
from riskpipe.inputs.autoconfig.contents import Contents, found_in, share
from riskpipe.inputs.autoconfig.sighting import Sighting
from riskpipe.inputs.formats.raw import ROW_ID
from riskpipe.inputs.parsing import text as tidy

_DESCRIBING = ("installed", "material", "from_node", "to_node", "node", "started", "postcode", "x")
UNKNOWN_YEAR = 1900


def set_aside(one: Sighting, why: str) -> None:
    one.role, one.why_unused = None, why


def joined_files(tables: list[Sighting]) -> list[Sighting]:
    """Logs with the same columns, such as one for each year, are looked at as one table."""
    kept: list[Sighting] = []
    for one in tables:
        alike = (
            other
            for other in kept
            if one.role == other.role == "outages"
            and (one.layer, one.crs, one.dimension) == (other.layer, other.crs, other.dimension)
            and [c.header for c in one.contents] == [c.header for c in other.contents]
            and one.is_titled("planned") == other.is_titled("planned")
        )
        if (first := next(alike, None)) is None:
            kept.append(one)
            continue
        first.paths += one.paths
        stacked = {
            old: Contents(old.header, pa.concat_arrays([old.cells, new.cells]), old.decimal)
            for old, new in zip(first.contents, one.contents, strict=True)
        }
        first.contents = list(stacked.values())
        first.columns = {ours: stacked[column] for ours, column in first.columns.items()}
    return kept


def _shared_ids(one: Sighting, other: Sighting) -> tuple[int, bool]:
    """How many ids two tables share, and whether those rows describe the same things."""
    ours, theirs = one.key, other.key
    if ours is None or theirs is None:
        return 0, False
    place = pc.index_in(tidy.id_key(ours.cells), tidy.id_key(theirs.cells), skip_nulls=True)
    shared = tidy.flags(place.is_valid())
    agreements = [
        share(
            tidy.flags(pc.fill_null(pc.equal(a.cells.filter(shared), b.cells.take(place.drop_null())), True))
        )
        for name in _DESCRIBING
        if (a := one.columns.get(name)) and (b := other.columns.get(name)) and a.distinct > 1
    ]
    return int(shared.sum()), ours.header != ROW_ID and min(agreements, default=0) > 0.9


def _places(one: Sighting) -> pd.Index:
    """Where each device is, for those that two columns place."""
    for names in (("from_node", "to_node"), ("segment_id", "node")):
        if all(name in one.columns for name in names):
            a, b = (tidy.id_key(one.columns[name].cells) for name in names)
            ends = pc.min_element_wise(a, b), pc.max_element_wise(a, b), pa.scalar(names[0], tidy.STRING)
            return pd.Index(tidy.series(pc.binary_join_element_wise(*ends).unique()))
    return pd.Index([])


def drop_copies(parts: list[Sighting]) -> None:
    """Of two tables that hold the same things, keep the one with geometry, or else the fuller one."""
    ranked = sorted(parts, key=lambda one: (one.drawn is None, -one.rows, -len(one.columns)))
    for one, other in combinations(ranked, 2):
        if not one.role or not other.role:
            continue
        if one.role == "devices":
            is_alike = one.layout == other.layout or 2 * other.rows > one.rows  # unlike a bypass switch
            is_copy = is_alike and share(np.asarray(_places(other).isin(_places(one)))) > 0.8
        else:
            shared, is_same = _shared_ids(one, other)
            is_copy = is_same and shared > 0.8 * other.rows
        if is_copy:
            set_aside(other, f"is not used, since {one.label} holds the same {one.role}")


def separate_ids(parts: list[Sighting]) -> None:
    """Prefix the ids that two parts use for different things."""
    clashing: dict[Sighting, str] = {}
    for one, other in combinations(parts, 2):
        shared, is_same = _shared_ids(one, other)
        if shared and not is_same:
            clashing.setdefault(one, f"it shares {shared:,} ids with {other.title}")
            clashing.setdefault(other, f"it shares {shared:,} ids with {one.title}")
            _mind_nodes(one, other)
    prefixes: list[str] = []
    for one, why in clashing.items():
        prefix = re.sub(r"\W+", "_", one.title) + "-"
        prefixes.append(f"{prefix}{len(prefixes) + 1}-" if prefix in prefixes else prefix)
        one.write("id_prefix", prefixes[-1], f"GUESS: {why}")


def _mind_nodes(one: Sighting, other: Sighting) -> None:
    """Separate networks that each count their nodes from 1 would be read as one."""
    if "from_node" not in one.columns or "from_node" not in other.columns:
        return
    small, large = sorted((one, other), key=lambda part: part.rows)
    if found_in(small.columns["from_node"], large.columns["from_node"].keys) > 0.5 and small.rows > 10:
        small.warnings.append(
            f"most of its nodes are in {large.title} too. If these are separate networks, run each by itself"
        )


def complete_register(parts: list[Sighting]) -> None:
    """Constants for what a part lacks: its install years, and a voltage that its name gives."""
    any_dated = any("installed" in one.columns for one in parts)
    for one in parts:
        if "installed" not in one.columns and any_dated and "installed" not in one.candidates:
            one.write("constants.installed", UNKNOWN_YEAR, "TODO: this stands for unknown, and is estimated")
        elif "installed" not in one.columns:
            remark = "TODO: only if the register has no install years. Ages then tell nothing"
            one.write("constants.installed", 1975, remark, is_on=False)
        if len(parts) > 1 and "voltage_kv" not in one.columns:
            if kv := written_kv(one.title):
                one.write("constants.voltage_kv", kv, "GUESS: from the table's name")
            elif one.is_titled("medium"):
                one.warnings.append("its name says medium voltage. Add constants.voltage_kv with the value")
