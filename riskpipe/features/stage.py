"""The features stage."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from riskpipe.errors import InputError
from riskpipe.features.covariates import static_covariates
from riskpipe.features.networks import indicator_tables
from riskpipe.features.quality import rated_cables
from riskpipe.features.register_values import register_value_tables
from riskpipe.features.result import Features
from riskpipe.findings import Findings
from riskpipe.indexing import find, take
from riskpipe.inputs import CableInputs
from riskpipe.inputs.tables.map_layers import Layers
from riskpipe.network.results import Links, Network


def build_features(
    inputs: CableInputs,
    network: Network,
    links: Links,
    layers: Layers,
    covariates: list[str] | None,
    carried: Mapping[str, str] | None = None,
    quality_materials: Sequence[str] = (),
) -> Features:
    """Return each cable's covariates, and the indicators of each network.

    `covariates` names register columns and layers; None stands for the material and every layer. `carried`
    has the register columns to publish in `register_values`, each with the setting that names it.
    `quality_materials` limits the quality indicator to those materials.

    >>> from riskpipe.config.loading import load_config
    >>> from riskpipe.inputs import read_cable_inputs
    >>> from riskpipe.inputs.tables.map_layers import read_layers
    >>> from riskpipe.network import build_network, link_outages
    >>> config = load_config("town/riskpipe.toml")
    >>> inputs = read_cable_inputs(config.inputs, config.observation)
    >>> network = build_network(inputs, config.network, config.linking)
    >>> links = link_outages(inputs, network, config.linking, ["ageing"])
    >>> features = build_features(inputs, network, links, read_layers([], inputs.frame), ["material"])
    >>> features.requested, len(features.tables["system_years"])
    (['material'], 20)
    """
    if inputs.period is None:
        raise InputError("Indicators need an observation period. Give [inputs.outages] or [observation].")
    findings = Findings()
    values, requested = static_covariates(inputs, network, layers, covariates, findings)

    outages = links.outages
    is_failure = (outages["is_failure"] & (outages["cable"] >= 0)).to_numpy(bool)
    failures = np.bincount(outages["cable"].to_numpy("int64")[is_failure], minlength=len(network.cables))
    rated = rated_cables(network.cables["material"], quality_materials)
    tables = indicator_tables(inputs, network, links, failures, rated, inputs.period, findings)
    tables |= register_value_tables(inputs, network, carried or {})

    networks = tables["networks"]
    member = find(network.cables["network_id"], networks["network_id"])
    classes = take(networks["quality_class"], member)
    cables = pd.DataFrame({"failures_observed": failures, "quality_class": classes})
    return Features(values, requested, cables, tables, findings.table())
