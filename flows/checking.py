"""What `check` does: read every input, trace and link, and word the outcome."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import pandas as pd

from riskpipe.config.inputs import CABLE_INPUTS, InputSettings, parts_of
from riskpipe.config.root import Config
from riskpipe.errors import InputError
from riskpipe.features.covariates import static_covariates
from riskpipe.features.register_values import register_value_tables
from riskpipe.findings import Findings
from riskpipe.inputs import CableInputs, CoordinateFrame, read_cable_inputs
from riskpipe.inputs.decisions.files import understood
from riskpipe.inputs.decisions.merging import decision_files
from riskpipe.inputs.outage_log.observation import outages_by_year
from riskpipe.inputs.tables.areas import read_areas
from riskpipe.inputs.tables.circuits_and_masts import read_circuit_inputs, read_mast_inputs
from riskpipe.inputs.tables.map_layers import read_layers
from riskpipe.network import Links, Network, build_network, link_outages
from riskpipe.network.linking.report import link_figures
from riskpipe.outputs.text.wording import clipped, counted, percent, sentence

_BAR = 40
_NOTICE_WEIGHT = 0.05
"""A notice about the whole run ranks with a problem in this share of an input's rows."""


@dataclass
class Examination:
    findings: pd.DataFrame = field(default_factory=pd.DataFrame)
    rows: dict[str, int] = field(default_factory=dict)
    """How many records each input gave."""
    inputs: CableInputs | None = None
    network: Network | None = None
    links: Links | None = None


def examine(config: Config) -> Examination:
    given = config.inputs.configured()
    if not given:
        raise InputError("The configuration names no inputs. `riskpipe init FILE...` writes one that does.")
    findings, result = Findings(), Examination()
    if given.keys() & set(CABLE_INPUTS):
        _examine_cables(config, result, findings)
    frame: CoordinateFrame | None = result.inputs.frame if result.inputs else None
    frame = frame if frame and frame.working_crs else None
    if given.keys() & {"circuits", "circuit_failures", "inspections"}:
        circuits = read_circuit_inputs(config.inputs, frame)
        tables = {
            "circuits": circuits.circuits,
            "circuit_failures": circuits.failures,
            "inspections": circuits.inspections,
        }
        result.rows |= {
            name: len(table) for name, table in tables.items() if name in given and table is not None
        }
        findings.extend(circuits.findings)
    if "masts" in given:
        masts = read_mast_inputs(config.inputs, config.masts, frame)
        result.rows["masts"] = len(masts.masts)
        findings.extend(masts.findings)
    result.findings = findings.table()
    return result


def _examine_cables(config: Config, result: Examination, findings: Findings) -> None:
    settings = _with_stand_in_years(config.inputs, findings)
    result.inputs = inputs = read_cable_inputs(
        settings, config.observation, config.attribute_names, config.shown_names
    )
    tables = {
        "cables": inputs.segments,
        "outages": inputs.outages,
        "connections": inputs.connections,
        "sources": inputs.sources,
        "devices": inputs.devices,
    }
    result.rows |= {name: len(table) for name, table in tables.items() if table is not None}
    layers = read_layers(config.covariate_layers, inputs.frame)
    areas = read_areas(config.plan, config.scenarios, inputs.frame)
    result.network = network = build_network(inputs, config.network, config.linking)
    for stage in (inputs, layers, areas, network):
        findings.extend(stage.findings)
    if config.plan.decisions:
        for file in decision_files(config.plan.decisions, findings):
            understood(file.typed.dropna(subset="decision"))
    static_covariates(inputs, network, layers, config.model.covariates, findings)
    register_value_tables(inputs, network, config.register_columns)
    if inputs.outages is not None:
        result.links = link_outages(inputs, network, config.linking, config.model.ageing_causes)
        findings.extend(result.links.findings)


def _with_stand_in_years(settings: InputSettings, findings: Findings) -> InputSettings:
    """A register that is declared to have no install years can still be traced, though not forecast."""
    parts = parts_of(settings.cables)
    undated = [part.columns.get("installed") == "" and "installed" not in part.constants for part in parts]
    if not any(undated):
        return settings
    handling = "Checked as if all cables were old. A run needs `installed`, under `columns` or `constants`"
    findings.add("cables", "The register has no install years", handling, column="installed")
    dated = [
        part.model_copy(update={"constants": {**part.constants, "installed": 1901}}) if lacks else part
        for part, lacks in zip(parts, undated, strict=True)
    ]
    return settings.model_copy(update={"cables": dated if isinstance(settings.cables, list) else dated[0]})


def report_lines(result: Examination) -> Iterator[str]:
    yield "Rows"
    for name, used in result.rows.items():
        own = result.findings[result.findings["input"] == name]
        dropped = own[own["handling"].str.match("Left out[,;] (as `keep`|the other)")]
        left_out = len(dropped)
        aside = (
            int(result.links.outages["set_aside"].notna().sum()) if name == "outages" and result.links else 0
        )
        yield f"  {name}: {used + left_out:,} read, {left_out + aside:,} set aside, {used - aside:,} used"
    if result.inputs and result.network:
        yield from ("", "Network", *_network(result.inputs, result.network))
    if result.inputs and result.links:
        yield from ("", *_linking(result.inputs, result.links), "", *_years(result.inputs, result.links))
    elif result.inputs:
        yield from ("", "There is no outage log. A run needs one, under [inputs.outages].")
    warnings, notes = (list(_kinds(result, severity)) for severity in ("warning", "note"))
    yield from ("", "What to fix first" if warnings else "Nothing to fix.")
    yield from (f"  {place}. {line}" for place, line in enumerate(warnings, 1))
    if notes:
        yield from ("", "Notes", *(f"  - {line}" for line in notes))


def _network(inputs: CableInputs, network: Network) -> Iterator[str]:
    cables = network.cables[network.cables["in_service"]]
    pieces = counted(int(network.segments["is_repair_piece"].sum()), "repair piece")
    yield f"  {counted(len(cables), 'cable')} in service ({_km(cables)}), with {pieces}"
    yield f"  {counted(len(network.cables) - len(cables), 'removed cable')}"
    yield f"  {counted(cables['network_id'].nunique(), 'network')}"
    if inputs.sources is None:
        yield "  No sources are configured, so supply is not traced"
    else:
        unreached = network.branches[
            ~network.branches["reached"] & network.branches["cable"].isin(cables.index)
        ]
        yield f"  No source reaches {counted(unreached['cable'].nunique(), 'cable')} ({_km(unreached)})"
    if network.connections is not None:
        traced = network.connections["source_id"].notna()
        yield f"  {traced.sum():,} of {counted(len(traced), 'connection')} trace to a source"


def _km(lines: pd.DataFrame) -> str:
    return f"{lines['length_m'].sum() / 1000:,.1f} km"


def _linking(inputs: CableInputs, links: Links) -> Iterator[str]:
    outages = links.outages[links.outages["counted"]]
    assert inputs.period is not None  # there is an outage log
    yield f"Linking the {counted(len(outages), 'outage')} from {inputs.period.start} to {inputs.period.end}"
    if len(outages):
        yield f"  {percent((outages['cable'] >= 0).mean())} link to a cable"
    methods = outages["link_method"].astype(str).mask(outages["asset_gone"], "unlinked, as the asset is gone")
    for method, count in methods.value_counts().items():
        yield f"    {method}: {count:,}"
    if outside := link_figures(links)["outside"]:
        yield f"  Left out: {counted(outside, 'outage')} outside the register"


def _years(inputs: CableInputs, links: Links) -> Iterator[str]:
    counts = outages_by_year(links.outages["started"][links.outages["set_aside"].isna()])
    assert inputs.period is not None
    yield "Outages by year"
    quiet = counts.eq(0) & counts.shift(1).eq(0)
    for year, count in counts[~quiet].items():
        inside = inputs.period.start.year <= year <= inputs.period.end.year
        label = f"{year}.." if quiet.get(year + 1, False) else f"{year}  "
        bar = "#" * round(_BAR * count / counts.max())
        yield f"  {label}{count:>7,} {bar}{'' if inside else ' (outside the period)'}".rstrip()


def _kinds(result: Examination, severity: str) -> Iterator[str]:
    """One line for each kind of finding, those that touch the largest share of their input first."""
    findings = result.findings[result.findings["severity"] == severity]
    lines = []
    for (name, column, problem), rows in findings.groupby(
        ["input", "column", "problem"], dropna=False, sort=False
    ):
        first = rows.iloc[0].dropna()
        is_notice = "row" not in first and "record_id" not in first
        details = [str(value) for value in rows["value"].dropna().unique()[: 5 if is_notice else 0]]
        if not is_notice:
            where = f"row {first['row']}" if "row" in first else first["record_id"]
            value = f": {first['value']}" if "value" in first else ""
            details = [counted(len(rows), "record"), f"such as {where}{value}"]
        extent = f" ({clipped(', '.join(details), 160)})" if details else ""
        place = name if pd.isna(column) else f"{name}, {column}"
        weight = (
            _NOTICE_WEIGHT
            if is_notice
            else len(rows) / max(result.rows.get(name, result.rows.get("cables", 0)), 1)
        )
        handling = sentence(first["handling"][:1].upper() + first["handling"][1:])
        lines.append((weight, f"{place}: {problem.rstrip('.')}{extent}. {handling}"))
    yield from (line for _, line in sorted(lines, key=lambda ranked: -ranked[0]))
