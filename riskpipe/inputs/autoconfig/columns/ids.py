"""A table's own id, and the columns in which one table names the rows of another."""

from functools import partial
from itertools import product

import pandas as pd
import pyarrow as pa

from riskpipe.inputs.autoconfig.contents import DAY_S, Contents, beyond_chance, found_in, pooled, share
from riskpipe.inputs.autoconfig.names import AGAINST, OWN, PART, SILENT
from riskpipe.inputs.autoconfig.sighting import TABLES, Sighting
from riskpipe.inputs.formats.raw import ROW_ID, folded
from riskpipe.inputs.parsing import text as tidy

_ASSETS = "asset cable line segment"


def keys_of(one: Sighting, role: str) -> list[Contents]:
    """The columns that could be its id, likeliest first. Numbers that a GIS gives out come last."""
    ours = TABLES[role].names[0]
    ends = [one.columns.get(name) for name in ("from_node", "to_node", "segment_id", "node") if name != ours]
    taken = [column for name, column in one.columns.items() if name != ours]

    def rank(column: Contents) -> tuple[float, ...]:
        named = one.fit(column, ours, role)
        is_automatic = column.says("row") or column.matching(r"(?i)^\{?[0-9a-f]{8}-[0-9a-f-]{27}") > 0.9
        is_measure = column.is_numeric and named == SILENT and one.rows < 30
        if column.header == ROW_ID:
            return (-1, 0, 0)
        points = -3 if is_measure else 0.5 * bool(named) if is_automatic else named
        points += 0.25 * column.says(_ASSETS)
        return (points + (column.uniqueness == 1) * 1.25, column.uniqueness, not is_automatic)

    keys = [
        column
        for column in one.contents
        if (named := one.fit(column, ours, role)) == OWN
        or (named != AGAINST and column.is_key and column not in ends + taken)
    ]
    return sorted(keys, key=lambda column: (one.fit(column, ours, role) == OWN, rank(column)), reverse=True)


def find_id(one: Sighting) -> None:
    assert one.role
    ours = TABLES[one.role].names[0]
    if ours in one.columns or not (keys := keys_of(one, one.role)):
        return
    node = one.columns.get("node")
    if keys[0].header == ROW_ID and one.role == "sources" and node and node.uniqueness == 1:
        one.take(ours, node, "each is named after its node")
    elif keys[0].header == ROW_ID:
        one.take(ours, keys[0], "no column identifies the rows, so they are numbered")
    else:
        one.take(ours, keys[0], "" if one.fit(keys[0], ours) >= PART else "it differs from row to row")


def find_cable_id(one: Sighting) -> None:
    one.choose("cable_id", lambda c: one.fit(c, "cable_id") == OWN or (c.is_label and c.uniqueness > 0.05))


def find_outage_id(one: Sighting) -> None:
    """An incident's rows may share its id, but then they start together."""
    start = one.columns.get("started")

    def suits(column: Contents) -> bool:
        if one.fit(column, "outage_id") == OWN:
            return True
        if not column.is_label or column.filled < 0.9 or column.uniqueness < 0.2:
            return False
        if column.uniqueness == 1 or start is None or start.seconds is None:
            return column.is_key
        rows = pd.DataFrame({"id": tidy.series(column.text), "start": start.seconds})
        groups = rows[rows["id"].duplicated(keep=False)].groupby("id")["start"]
        spans = (groups.max() - groups.min()).to_numpy()
        return share(spans <= 3 * DAY_S) > 0.7 if len(spans) else column.is_key

    def rank(column: Contents) -> tuple[bool, int, bool, float]:
        named = one.fit(column, "outage_id")
        return named >= PART and not column.says("row"), named, not column.is_numeric, column.uniqueness

    found = [
        column
        for column in one.free("outage_id")
        if suits(column) and (one.fit(column, "outage_id") or not column.concepts)
    ]
    evident = [c for c in found if one.fit(c, "outage_id") or (one.rows >= 30 and c.uniqueness > 0.8)]
    if evident:
        best = max(evident, key=rank)
        one.take(
            "outage_id", best, "" if one.fit(best, "outage_id") >= PART else "it differs between outages"
        )
    one.doubt("outage_id", found)


def refers_to(log: Sighting, register: Sighting) -> bool:
    """Whether a column of the one evidently holds ids of the other."""
    return any(
        found_in(column, key.keys) > 0.25 and beyond_chance(column, key.keys)
        for key in keys_of(register, "cables")[:6]
        for column in log.contents
        if column.is_label and column.header != ROW_ID and column.distinct > 1
    )


def match_assets(log: Sighting, register: list[Sighting], ours: str = "asset_id") -> None:
    """The column whose values are the register's ids. It also settles which of its keys is the id."""
    own = [column for column in log.free(ours) if log.fit(column, ours) == OWN]
    columns = own or [c for c in log.free(ours) if c.is_label and not c.says("row")]
    columns += [] if own else [c for c in log.unused() if folded(c.header) in _id_names(register)]
    options: dict[str, list[tuple[Sighting, Contents]]] = {}
    for part in register:
        fixed = [c for name in ("segment_id", "cable_id") if (c := part.columns.get(name))]
        is_fixed = "segment_id" in part.columns
        for key in fixed if is_fixed else [*keys_of(part, "cables"), *fixed]:
            options.setdefault(folded(key.header), []).append((part, key))

    points: dict[tuple[Contents, str], float] = {}
    possible = []
    for name, keys in options.items():
        known = pooled([key for _, key in keys])
        for column in dict.fromkeys(columns):
            if (found := found_in(column, known)) < 0.1:
                continue
            is_named = log.fit(column, ours) >= PART or (
                folded(column.header) == name and column.says(_ASSETS)
            )
            is_evident = column.distinct > 1 and beyond_chance(column, known)
            if name == ROW_ID and (found < 0.9 or not is_named):
                continue
            if is_named or is_evident:
                key_fit = keys[0][0].fit(keys[0][1], "segment_id")
                points[column, name] = found + is_named + is_evident + key_fit / 10
            elif found > 0.8 and not column.concepts and name != ROW_ID:
                possible.append(column)
    if points:
        column, name = max(points, key=points.__getitem__)
        found = found_in(column, pooled([key for _, key in options[name]]))
        log.take(
            ours, column, f"{found:.0%} of its values are in the register's {options[name][0][1].header}"
        )
        for part, key in options[name]:
            if key not in part.columns.values():
                part.take("segment_id", key, f"{log.title} names its rows by it")
    elif own or not register:
        log.choose(ours, lambda c: c in own or (c.is_label and not (c.is_class and log.rows > 50)))
    else:
        log.doubt(ours, [*(c for c in columns if log.fit(c, ours) >= PART), *possible])


def _id_names(register: list[Sighting]) -> set[str]:
    return {folded(key.header) for part in register for key in keys_of(part, "cables") if key.says(_ASSETS)}


def match_connections(log: Sighting, connections: list[Sighting]) -> None:
    ids = pooled(part.key for part in connections if part.key)
    log.choose(
        "connection_id",
        lambda c: log.fit(c, "connection_id") == OWN or (c.is_label and found_in(c, ids) > 0.1),
        lambda c: 2 * (found_in(c, ids) > 0.5 and beyond_chance(c, ids)),
        "its values are ids of connections",
    )


def match_networks(logs: list[Sighting], register: list[Sighting], feeding: list[Sighting]) -> None:
    """A log's network is a name that the register, the sources or the devices have too."""
    feeders = pooled(one.key for one in feeding if one.key)
    groups = [(part, c) for part in register for c in part.free("network_id") if _is_group(part, c)]
    for log in logs:
        _match_network(log, groups, feeders)
    for part in register:
        part.choose("network_id", partial(_is_group, part), partial(_lead_if_finest, part))


def _match_network(log: Sighting, groups: list[tuple[Sighting, Contents]], feeders: pa.Array) -> None:
    """Streets and materials are shared likewise, so one of the two columns must be named as a network."""
    shared: dict[Contents, list[tuple[Sighting, Contents]]] = {}
    possible = []
    for column, (part, group) in product((c for c in log.free("network_id") if c.is_label), groups):
        if found_in(column, group.keys) > 0.1:
            named = [log.fit(column, "network_id") >= PART, part.fit(group, "network_id") >= PART]
            if all(named) or (any(named) and beyond_chance(column, group.keys)):
                shared.setdefault(column, []).append((part, group))
            elif not column.is_numeric and not column.concepts:
                possible.append(column)

    def is_known(column: Contents) -> bool:
        return column in shared or (found_in(column, feeders) > 0.5 and beyond_chance(column, feeders))

    if chosen := log.choose(
        "network_id",
        lambda column: column.is_label,
        lambda column: 2 * is_known(column) + _lead_if_finest(log, column),
        "the network has these names too",
    ):
        if not is_known(chosen):
            log.reasons["network_id"] = "the register has none of these names" if groups else ""
        for part, group in shared.get(chosen, []):
            if "network_id" not in part.columns:
                part.take("network_id", group, f"{log.title} names it")
    elif "asset_id" not in log.columns and log.drawn is None:
        unnamed = [c for c in log.free("network_id") if c.is_grouping and not c.concepts and c.distinct > 2]
        log.doubt("network_id", possible or sorted(unnamed, key=lambda c: (c.is_numeric, -c.distinct)))


def _is_group(part: Sighting, column: Contents) -> bool:
    is_shared = column.uniqueness < 0.9 or part.rows < 10
    return part.fit(column, "network_id") == OWN or (column.is_label and is_shared)


def _lead_if_finest(one: Sighting, column: Contents) -> float:
    """Of the columns that are named as a network, the one with most names is the closest place."""
    named = [c for c in one.free("network_id") if one.fit(c, "network_id") >= PART and _is_group(one, c)]
    return 1.5 * (column is max(named, key=lambda c: (c.distinct, one.fit(c, "network_id")), default=None))
