"""The reading stage of a cable run."""

from collections.abc import Sequence

import pandas as pd

from riskpipe.config.inputs import InputSettings, Observation
from riskpipe.findings import Findings
from riskpipe.inputs.outage_log.observation import observation_period
from riskpipe.inputs.outage_log.outages import read_outages
from riskpipe.inputs.references import resolve_area_names
from riskpipe.inputs.result import CableInputs
from riskpipe.inputs.table import RESERVED, SHOWN
from riskpipe.inputs.tables.connections import read_attachments
from riskpipe.inputs.tables.devices import read_devices
from riskpipe.inputs.tables.install_years import fill_install_years
from riskpipe.inputs.tables.segments import read_segments
from riskpipe.schema.inputs import CABLES, CONNECTIONS, SOURCES

_ALSO_OWN = ("voltage_kv", "phase")
"""Our columns that serve as attributes too. Each is as the file has it, but a readable voltage is in kV."""


def read_cable_inputs(
    settings: InputSettings,
    observation: Observation,
    attribute_names: Sequence[str] = (),
    shown_names: Sequence[str] = (),
) -> CableInputs:
    """Read and clean the register, and whichever of the log, connections and sources are configured.

    `attribute_names` are further columns to take from the register; those that it lacks are passed over.
    One of our own names means our column, even if the register has an unrelated one of that name.
    `shown_names` are read as plain text, and change nothing else.

    >>> from riskpipe.config.loading import load_config
    >>> config = load_config("town/riskpipe.toml")
    >>> inputs = read_cable_inputs(config.inputs, config.observation)
    >>> inputs.segments["segment_id"].is_unique, bool((inputs.segments["length_m"] > 0).all())
    (True, True)
    """
    findings = Findings()
    own = [name for name in dict.fromkeys(attribute_names) if name not in CABLES.names or name in _ALSO_OWN]
    segments, frame, header = read_segments(settings, own, findings, shown_names)
    shown = pd.DataFrame(
        {name: segments.pop(SHOWN + name) for name in shown_names if SHOWN + name in segments}
    )
    taken = {name: f"own_{name}" if name in (*RESERVED, *_ALSO_OWN) else name for name in own}
    attributes = pd.DataFrame(
        {name: segments.pop(column) for name, column in taken.items() if column in segments},
        index=segments.index,
    )
    for name in _ALSO_OWN:
        if name in own and segments[name].notna().any() and (name == "voltage_kv" or name not in attributes):
            attributes[name] = segments[name]
    devices = read_devices(settings.devices, segments, frame, findings)
    connections = read_attachments(settings.connections, CONNECTIONS, segments, frame, findings, devices)
    sources = read_attachments(settings.sources, SOURCES, segments, frame, findings, devices)
    outages, stages = read_outages(settings, segments, connections, frame, findings)
    if outages is not None and stages is not None:
        resolve_area_names(outages, segments, devices, sources, findings)
        resolve_area_names(stages, segments, devices, sources, Findings())
    period = observation_period(observation, outages, findings)
    fill_install_years(segments, period, findings)
    for working in {"written_id", "merged_ids"} & set(segments.columns):
        del segments[working]
    if outages is not None and segments["removed"].isna().all():
        findings.add(
            "cables",
            "The register holds no removed cables, which risks survivorship bias",
            "Ageing may be understated. If you have them, add removed cables with their `removed` date",
            column="removed",
        )
    return CableInputs(
        segments,
        attributes,
        outages,
        connections,
        sources,
        period,
        frame,
        findings.table(),
        header,
        devices=devices,
        restoration_stages=stages,
        same_defect_days=settings.same_defect_days,
        shown=shown,
    )
