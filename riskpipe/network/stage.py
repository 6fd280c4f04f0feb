"""The network stage."""

from functools import partial

import numpy as np
import pandas as pd

from riskpipe.config.network import LinkingSettings, NetworkSettings
from riskpipe.errors import InputError
from riskpipe.findings import Findings
from riskpipe.indexing import take
from riskpipe.inputs import CableInputs
from riskpipe.network.cables.assembly import assemble_cables
from riskpipe.network.cables.neighbours import adjoining_cables
from riskpipe.network.cables.predecessors import name_predecessors
from riskpipe.network.cables.repair_pieces import find_pieces
from riskpipe.network.device_layer import device_layer, source_layer
from riskpipe.network.diagnostics import report_levels, report_merged_networks, report_topology
from riskpipe.network.linking.recorded import revise_estimates
from riskpipe.network.names import areas_of
from riskpipe.network.register import register_of
from riskpipe.network.restoration.customers import count_customers
from riskpipe.network.results import Network
from riskpipe.network.topology.connections import IN_THE_GRAPH, NearestLines, attach_connections
from riskpipe.network.topology.graph import build_graph
from riskpipe.network.topology.levels import with_levels
from riskpipe.network.topology.links import joints_with_links
from riskpipe.network.topology.networks import name_networks
from riskpipe.network.trace_map import trace_columns
from riskpipe.parallel import beside
from riskpipe.schema import inputs as declared
from riskpipe.schema.base import Table


def build_network(inputs: CableInputs, settings: NetworkSettings, linking: LinkingSettings) -> Network:
    """Assemble cables from the segments and trace their supply, as of the end of the observation period.

    >>> from pathlib import Path
    >>> from riskpipe.config.loading import load_config
    >>> from riskpipe.inputs import read_cable_inputs
    >>> config = load_config(Path("town/riskpipe.toml"))
    >>> inputs = read_cable_inputs(config.inputs, config.observation)
    >>> network = build_network(inputs, config.network, config.linking)
    >>> bool(network.connections["source_id"].notna().all())
    True
    """
    findings, segments = Findings(), inputs.segments
    sources, devices = (
        _or_empty(inputs.sources, declared.SOURCES),
        _or_empty(inputs.devices, declared.DEVICES),
    )
    register = register_of(segments, inputs.period, linking.repair_piece_max_m)
    if register.later.all():
        raise InputError(
            "No cable in the register was laid by the end of the observation period. "
            "Check observation.end, and the column that is read as 'installed'."
        )
    segments, register = name_predecessors(segments, register, findings)
    at_one_level = partial(joints_with_links, segments, sources, devices, register, settings, Findings())
    register = with_levels(
        segments, register, (devices["kind"] == "transformer").any(), at_one_level, findings
    )
    points = None if inputs.connections is None else inputs.connections.copy(deep=False)
    with beside(lambda: None if points is None else NearestLines.of(points, register, settings)) as search:
        joints = joints_with_links(segments, sources, devices, register, settings, findings)
        pieces = find_pieces(register, joints, linking.repair_piece_max_m)
        assembly = assemble_cables(segments, register, pieces, findings)
        graph = build_graph(register, joints, assembly, pieces.stacked, sources, devices, findings)
        report_topology(segments, sources, register, joints, graph, findings)

    cables, ids = assembly.cables, assembly.cables["cable_id"]
    if inputs.outages is not None and inputs.period is not None:
        revise_estimates(
            cables, segments["segment_id"], assembly.cable, inputs.outages, inputs.period, findings
        )
    connections = None
    if (nearest := search()) is not None:
        connections = attach_connections(
            inputs.connections, nearest, sources, ids, register, joints, graph, settings, findings
        )
    neighbours = adjoining_cables(joints, assembly, devices)
    supply, loads = count_customers(cables, inputs.connections, connections, graph, settings, findings)
    names = name_networks(cables, graph, neighbours)
    cables["register_network_id"] = cables["network_id"]
    cables["breaker_id"] = take(supply.pop("protection_id"), names.pop("head").to_numpy())
    for name, column in (*supply.items(), *names.items(), ("branch", graph.cable_branch)):
        cables[name] = column
    for name, column in trace_columns(cables, connections, register, graph).items():
        cables[name] = column
    report_merged_networks(cables, graph, findings)
    report_levels(cables, joints, findings)
    areas = areas_of(cables, connections, graph)

    cable = np.where(register.later, -1, assembly.cable)
    members = pd.DataFrame(
        {
            "segment_id": segments["segment_id"],
            "cable": cable,
            "cable_id": take(ids, cable),
            "is_repair_piece": assembly.is_piece & ~register.later,
            "installed": segments["installed"],
            "install_year": register.year,
            "length_m": register.length_m,
            "counted": ~register.later,
        }
    )
    piece = np.flatnonzero(assembly.is_piece)
    branch = graph.cable_branch[assembly.cable[piece]]
    in_graph = graph.carries[piece]
    branch[in_graph] = graph.branch[graph.edge_at(piece[in_graph], np.zeros(in_graph.sum()))]
    repairs = pd.DataFrame(
        {
            "segment": piece,
            "cable": assembly.cable[piece],
            "branch": branch,
            "certainty": assembly.certainty[piece],
        }
    )

    pairs = neighbours.to_numpy()
    pairs = pairs[cables["in_service"].to_numpy()[pairs].all(axis=1)]
    tables = {
        "segments": members[members["counted"]].reset_index(drop=True),
        "cable_neighbours": pd.DataFrame(
            {"cable_id": take(ids, pairs[:, 0]), "neighbour_id": take(ids, pairs[:, 1])}
        ),
    }
    if connections is not None:
        connections = connections.drop(columns=list(IN_THE_GRAPH))
        tables["connections"] = connections.drop(columns=["cable", "branch"])
    if loads is not None:
        tables["supply_loads"] = loads
    if len(devices) or len(graph.open_segments):
        tables["devices"] = device_layer(devices, segments, cables, register, joints, graph, findings)
    if len(sources):
        tables["sources"] = source_layer(sources, segments, register, joints, graph)
    branches = graph.branches.drop(columns="node").assign(fed_by=graph.fed_by)
    found = findings.table()
    return Network(cables, members, repairs, branches, connections, neighbours, tables, found, areas)


def _or_empty(given: pd.DataFrame | None, declaration: Table) -> pd.DataFrame:
    return declaration.empty().assign(file="", row=0) if given is None else given
