"""What is attached to the cables: devices, sources and connections, and how each is placed."""

from dataclasses import replace

import pyarrow as pa

from riskpipe.inputs.autoconfig.columns import amounts, codes, ids, places
from riskpipe.inputs.autoconfig.contents import found_in
from riskpipe.inputs.autoconfig.names import OWN
from riskpipe.inputs.autoconfig.parts import drop_copies, set_aside
from riskpipe.inputs.autoconfig.roles import attached_role
from riskpipe.inputs.autoconfig.sighting import Sighting, with_role
from riskpipe.inputs.parsing import text as tidy


def attach(tables: list[Sighting], register: list[Sighting]) -> None:
    """Give roles and columns to the other tables. One that is read in two parts becomes two of them."""
    nodes = places.nodes_of(register)
    for one in [one for one in tables if not one.role]:
        one.role = attached_role(one, nodes)
        if one.role == "devices":
            at = tables.index(one)
            tables[at : at + 1] = parts = _by_element(one)
            for part in parts:
                _device(part, register, nodes)
    drop_copies(with_role(tables, "devices"))
    every_node = places.nodes_of([*register, *with_role(tables, "devices")])
    for one in tables:
        if one.role in ("connections", "sources"):
            places.find_node(one, every_node)
            places.find_point(one, register)
        if one.role == "connections":
            _connection(one)
        if one.role in ("connections", "sources", "devices") and register and not _is_placed(one, register):
            what = "service lines or busbars" if one.dimension == 1 and one.role == "devices" else one.role
            set_aside(one, f"looks like {what}, but nothing says where they meet the cables")
    _settle_supply(tables, register, nodes)
    for role in ("connections", "sources", "devices"):
        for one in with_role(tables, role):
            ids.find_id(one)


def _by_element(one: Sighting) -> list[Sighting]:
    """pandapower's switches join a bus to an `element`: a line, a bus or a transformer, as a letter says."""
    letters = next((c for c in one.contents if c.classes and set(c.classes) <= {"l", "b", "t", "t3"}), None)
    if not letters or not all(any(c.says(word) for c in one.contents) for word in ("node", "element")):
        return [one]
    parts = []
    for letter in (letter for letter in "lb" if letter in letters.classes):
        rows = tidy.is_among(letters.cells, [letter])
        contents = [replace(c, cells=c.cells.filter(rows)) for c in one.contents if c is not letters]
        shapes = None if one.shapes is None else one.shapes[rows]
        parts.append(part := Sighting(one.paths, one.layer, contents, shapes, one.crs, "devices"))
        bus, element = (next((c for c in contents if c.says(word)), None) for word in ("node", "element"))
        if letter == "b" and bus and element:
            places.take_ends(part, (bus, element))
        if len(letters.classes) > 1:
            part.write(
                ("keep", letters.header), [letter], f"GUESS: at a {'line' if letter == 'l' else 'bus'}"
            )
    if parts and set(letters.classes) - {"l", "b"}:
        parts[0].warnings.append("its switches at transformers are not read, so those are taken as closed")
    return parts or [one]


def _device(one: Sighting, register: list[Sighting], nodes: pa.Array) -> None:
    if ends := places.named_ends(one):
        places.take_ends(one, ends)
    elif ends := places.ends_among(one, nodes):
        places.take_ends(one, ends, "its values are nodes of the network")
    elif "from_node" not in one.columns:
        places.find_node(one, nodes)
        if "node" in one.columns:
            ids.match_assets(one, register, "segment_id")
    if one.dimension != 1:
        places.find_point(one, register)
    codes.find_state(one)
    codes.find_remote(one)
    is_line = one.dimension == 1 or one.is_titled("service")
    codes.find_kind(one, codes.kind_in(one.title) or ("link" if is_line else None))
    unnamed = [column for column in one.unused() if column.is_class and not column.concepts]
    if one.setting("constants", "kind") in ("transformer", "link"):
        one.candidates.pop("normally_open", None)
        one.candidates.pop("kind", None)
        if one.reasons.get("node") and not one.columns["node"].says("node"):
            one.doubt("from_node", [one.columns.pop("node")])  # it has another side, which was not found
    else:
        one.doubt("normally_open", (column for column in unnamed if column.distinct == 2))
        one.doubt("kind", (column for column in unnamed if column.distinct > 1))
    if _is_transformers(one) and "from_node" in one.columns and not one.columns["from_node"].says("node"):
        one.reasons["from_node"] = "the higher side?"


def _connection(one: Sighting) -> None:
    places.find_address(one)
    amounts.find_energy(one)
    amounts.find_customers(one)
    one.choose("customer_group", lambda c: c.distinct <= 100 or one.fit(c, "customer_group") == OWN)


def _is_transformers(one: Sighting) -> bool:
    return one.setting("constants", "kind") == "transformer"


def _is_placed(one: Sighting, register: list[Sighting]) -> bool:
    has_nodes = any("from_node" in part.columns for part in register)
    has_lines = any(part.drawn is not None for part in register)
    return (has_nodes and bool(one.columns.keys() & {"node", "from_node"})) or (
        has_lines and one.dimension in (0, 2)
    )


def _settle_supply(tables: list[Sighting], register: list[Sighting], nodes: pa.Array) -> None:
    """One kind of table feeds the cables. Transformers do if no cable lies on their higher side."""
    levels = {level for part in register for level in amounts.voltage_levels(part)}
    for one in filter(_is_transformers, with_role(tables, "devices")):
        higher = one.columns.get("from_node")
        if higher and (with_role(tables, "sources") or found_in(higher, nodes) > 0.2):
            continue
        if not higher and "medium" in levels:
            continue
        one.role, one.settings, one.candidates = "sources", [], {}
        one.columns.pop("from_node", None)
        if lower := one.columns.pop("to_node", None):
            one.take("node", lower, "the lower side, as no cable lies on the higher")

    def rank(one: Sighting) -> tuple[float, ...]:
        return "node" in one.columns, -one.rows if "medium" in levels else one.rows

    sources = sorted(with_role(tables, "sources"), key=rank, reverse=True)
    for one in sources[1:]:
        if one.layout == sources[0].layout and ("node" in one.columns or levels != {"low", "medium"}):
            continue
        if one.is_titled("feeder") and "node" in one.columns:
            continue
        if levels == {"low", "medium"} and one.dimension == 0 and one.rows > 2 * sources[0].rows:
            one.role = "devices"
            one.write(
                "constants.kind", "transformer", "GUESS: these substations lie between the two voltages"
            )
        else:
            set_aside(one, f"looks like sources too. Only {sources[0].label} is used as such")
