"""What is attached to the cables: devices, sources and connections, and how each is placed."""

from dataclasses import replace

import pyarrow as pa

from riskpipe.inputs.autoconfig.columns import amounts, codes, ids, places
from riskpipe.inputs.autoconfig.contents import found_in
from riskpipe.inputs.autoconfig.names import OWN
from riskpipe.inputs.autoconfig.parts import drop_copies, levels_of, set_aside
from riskpipe.inputs.autoconfig.roles import attached_role
from riskpipe.inputs.autoconfig.sighting import Sighting, with_role


def attach(tables: list[Sighting], register: list[Sighting]) -> None:
    """Give roles and columns to the other tables. One that is read in two ways is added to `tables` again."""
    nodes = places.nodes_of(register)
    for one in [one for one in tables if not one.role]:
        one.role = attached_role(one, nodes)
        if one.role == "devices":
            for part in _by_element(one):
                _device(part, register, nodes)
                if part is not one:
                    tables.insert(tables.index(one) + 1, part)
    drop_copies(with_role(tables, "devices"))
    every_node = places.nodes_of([*register, *with_role(tables, "devices")])
    for one in tables:
        if one.role in ("connections", "sources"):
            places.find_node(one, every_node)
            places.find_point(one, register)
        if one.role == "connections":
            _connection(one)
        if one.role in ("connections", "sources", "devices") and register and not _is_placed(one, register):
            set_aside(one, f"looks like {one.role}, but nothing says where they meet the cables")
    _settle_supply(tables, register, nodes)
    for role in ("connections", "sources", "devices"):
        for one in with_role(tables, role):
            ids.find_id(one)


def _by_element(one: Sighting) -> list[Sighting]:
    """pandapower's switches join a bus to an `element`: a line, a bus or a transformer, as a letter says."""
    element = next((column for column in one.contents if column.says("element") and not column.says("type")), None)
    letters = next((c for c in one.contents if c.classes and set(c.classes) <= {"l", "b", "t", "t3"}), None)
    bus = next((column for column in one.contents if column.says("node")), None)
    if not element or not letters or not bus:
        return [one]
    parts = []
    for letter, names in (("l", ("node", "segment_id")), ("b", ("from_node", "to_node"))):
        if letter in letters.classes:
            part = replace(one, columns={}, reasons={}, candidates={}, settings=[], warnings=[]) if parts else one
            part.contents = [column for column in part.contents if column is not letters]
            part.take(names[0], bus)
            part.take(names[1], element, f"{letters.header} says that it is a {'line' if letter == 'l' else 'bus'}")
            if len(letters.classes) > 1:
                part.write(("keep", letters.header), [letter], "GUESS")
            parts.append(part)
    if set(letters.classes) - {"l", "b"}:
        one.warnings.append("its switches at transformers are not read, so those are taken as closed")
    return parts or [one]


def _device(one: Sighting, register: list[Sighting], nodes: pa.Array) -> None:
    if one.columns.keys() & {"node", "from_node"}:
        pass
    elif ends := places.named_ends(one):
        places.take_ends(one, ends)
    elif len(found := places.at_nodes(one, nodes)) == 2 and not any(c.says("element") for c in found):
        places.take_ends(one, (found[0], found[1]), "its values are nodes of the network")
    else:
        places.find_node(one, nodes)
        if "node" in one.columns:
            ids.match_assets(one, register, "segment_id")
    if one.dimension != 1:
        places.find_point(one, register)
    titled = "link" if one.dimension == 1 or one.is_titled("service") else codes.kind_in(one.title)
    if titled not in ("transformer", "link"):
        codes.find_state(one)
        codes.find_remote(one)
    codes.find_kind(one, codes.kind_in(one.title) or titled)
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
    levels = levels_of(register)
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
        if levels == {"low", "medium"} and one.dimension == 0 and one.rows > 2 * sources[0].rows:
            one.role = "devices"
            one.write("constants.kind", "transformer", "GUESS: these substations lie between the two voltages")
        else:
            set_aside(one, f"looks like sources too. Only {sources[0].label} is used as such")
