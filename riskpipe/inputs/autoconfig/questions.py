"""What `init` could not settle, and the user must."""

from collections.abc import Iterator

from riskpipe.inputs.autoconfig.contents import Contents
from riskpipe.inputs.autoconfig.sighting import TABLES, Sighting

_MOST_CANDIDATES = 6
_PLACES = ("asset_id", "connection_id", "network_id", "postcode")
_WEIGHTY = ("planned", "from_node", "to_node", "kind", "normally_open")
"""Optional columns whose absence changes the results without an error."""


def candidates_for(one: Sighting, ours: str) -> list[Contents]:
    return [column for column in one.candidates.get(ours, []) if column in one.unused()][:_MOST_CANDIDATES]


def needed(one: Sighting) -> list[str]:
    """The columns that a table lacks, and without which there is no run."""
    names = [column.name for column in TABLES[one.role or ""].columns if column.required]
    if one.role == "cables" and one.drawn is None:
        names.append("length_m")
    return [name for name in names if name not in one.columns and not one.setting("constants", name)]


def _is_unplaced(one: Sighting) -> bool:
    return one.role == "outages" and one.drawn is None and not one.columns.keys() & _PLACES


def matters(one: Sighting, ours: str) -> bool:
    return ours in (*needed(one), *_WEIGHTY, "asset_id") or (
        _is_unplaced(one) and ours in (*_PLACES, "x", "y")
    )


def open_questions(one: Sighting) -> Iterator[str]:
    """What is to be settled about a table, in short."""
    for ours in (*TABLES[one.role or ""].names, "x", "y"):
        if (candidates := candidates_for(one, ours)) and matters(one, ours):
            listed = "; ".join(f"{column.header} ({column.examples()})" for column in candidates)
            yield f"cannot tell which column is {ours}, if any. Candidates: {listed}"
        elif ours in needed(one):
            yield f"found no column for {ours}"
    if _is_unplaced(one):
        yield "cannot tell where the outages were. Name their asset, connection, network, postcode or point"
    unknown: dict[str, list[str]] = {}
    for setting in one.settings:
        if setting.key[0] == "values" and setting.value == "":
            unknown.setdefault(one.columns[setting.key[1]].header, []).append(setting.key[2])
    for header, codes in unknown.items():
        yield f"cannot tell what these codes of {header} mean: {', '.join(codes)}"
    yield from one.warnings
