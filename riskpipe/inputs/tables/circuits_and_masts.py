"""Reading HV circuits with their logs, and masts with their states."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Ints
from riskpipe.config.inputs import InputSettings
from riskpipe.config.maintenance import MAX_MAST_COMPONENTS, MastComponent, MastSettings
from riskpipe.errors import InputError, suggestion
from riskpipe.findings import Findings
from riskpipe.inputs.formats.raw import report_records
from riskpipe.inputs.references import resolve_references
from riskpipe.inputs.result import CoordinateFrame
from riskpipe.inputs.table import read_table
from riskpipe.schema.base import TEXT, Column, Table
from riskpipe.schema.maintenance import CIRCUIT_FAILURES_INPUT, CIRCUITS_INPUT, INSPECTIONS_INPUT, MASTS_INPUT
from riskpipe.spelling import class_key

UNKNOWN_STATE = -1


@dataclass(frozen=True)
class CircuitInputs:
    circuits: pd.DataFrame
    """Sorted by id. `installed` is never missing."""
    failures: pd.DataFrame | None
    """Every row is dated, occurs once, and has `circuit`: its position in `circuits`."""
    inspections: pd.DataFrame | None
    """Likewise."""
    findings: pd.DataFrame


@dataclass(frozen=True)
class MastInputs:
    masts: pd.DataFrame
    """Sorted by id. States count from 0. `type` is the mast type as the settings spell it, or else empty."""
    findings: pd.DataFrame


def read_circuit_inputs(inputs: InputSettings, frame: CoordinateFrame | None) -> CircuitInputs:
    if inputs.circuits is None:
        raise InputError("The circuits' logs need their register too. Add [inputs.circuits] with its `path`.")
    findings = Findings()
    circuits = _register(inputs, CIRCUITS_INPUT, "circuit_id", frame, findings)
    undated = circuits["installed"].isna().to_numpy()
    if undated.all():
        raise InputError(
            f"{circuits['file'][0]}: no circuit has an install date. Fill the column `installed`."
        )
    report_records(
        findings, "circuits", circuits, undated, "No install date", "The circuits' median date is used"
    )
    circuits.loc[undated, "installed"] = circuits.loc[~undated, "installed"].median().floor("D")
    backwards = (circuits["removed"] < circuits["installed"]).to_numpy()
    _refuse(circuits, backwards, "removed", "is before the install date. Correct one of them")
    logs = [
        _log(inputs, declaration, column, circuits, findings) if getattr(inputs, declaration.name) else None
        for declaration, column in ((CIRCUIT_FAILURES_INPUT, "failed"), (INSPECTIONS_INPUT, "inspected"))
    ]
    return CircuitInputs(circuits, logs[0], logs[1], findings.table())


def _log(
    inputs: InputSettings, declaration: Table, column: str, circuits: pd.DataFrame, findings: Findings
) -> pd.DataFrame:
    name = declaration.name
    log = _read(inputs, declaration, None, findings)
    resolve_references(log, "circuit_id", circuits, findings, name)
    log["circuit"] = pd.Index(circuits["circuit_id"]).get_indexer(log["circuit_id"])
    undated, unknown = log[column].isna(), log["circuit"] < 0
    if len(log) and (undated | unknown).all():
        raise InputError(
            f"{log['file'].iloc[0]}: no row has both a date in `{column}` and a `circuit_id` of "
            f"[inputs.circuits]. Check the columns of [inputs.{name}]."
        )
    if (log[column].dt.dayofyear == 1).sum() > max(len(log) / 4, 2):
        raise InputError(
            f"{log['file'].iloc[0]}, column {column}: many rows have only a year, or 1 January. The delay "
            "from defect to failure shows only in the days: export the full dates."
        )
    repeated = log.duplicated(["circuit", "component", column]) & ~(undated | unknown)
    report_records(findings, name, log, undated, "No date", "Left out")
    report_records(findings, name, log, unknown & ~undated, "The circuit is not in the register", "Left out")
    report_records(
        findings, name, log, repeated, "The same circuit, component and day occur twice", "Counted once"
    )
    log = log[~(undated | unknown | repeated)]
    return log.sort_values(["circuit", column, "component"], ignore_index=True)


def state_column(component: str) -> str:
    return f"state_{component}"


def components_of(settings: MastSettings, mast_type: str) -> list[MastComponent]:
    return [
        part
        for part in settings.components
        if part.mast_types is None or class_key(mast_type) in map(class_key, part.mast_types)
    ]


def read_mast_inputs(
    inputs: InputSettings, settings: MastSettings | None, frame: CoordinateFrame | None
) -> MastInputs:
    if settings is None:
        raise InputError(
            "[inputs.masts] needs a [masts] section, with [masts.costs] and a [[masts.components]] entry for "
            "each part of a mast."
        )
    findings = Findings()
    names = list(dict.fromkeys(state_column(part.name) for part in settings.components))
    columns = (Column(name, "text", name, "The component's state.", required=True) for name in names)
    declaration = replace(MASTS_INPUT, columns=(*MASTS_INPUT.columns, *columns))
    masts = _register(inputs, declaration, "mast_id", frame, findings)
    _refuse(masts, (masts["failure_cost"] < 0).to_numpy(), "failure_cost", "is negative. Give 0 or more")
    masts["type"] = _types(masts, settings, findings)

    states = {name: np.full(len(masts), UNKNOWN_STATE) for name in names}
    incomplete = masts["inspected"].isna().to_numpy().copy()
    for mast_type, rows in sorted(masts.groupby("type").indices.items()):
        for part in _checked_components(settings, mast_type, masts.iloc[rows]):
            found = _states(masts.iloc[rows], part)
            states[state_column(part.name)][rows] = found
            incomplete[rows] |= found == UNKNOWN_STATE
    problem = "A state or the date of the last inspection is missing"
    report_records(findings, "masts", masts, incomplete, problem, "The mast is due for inspection now")
    return MastInputs(masts.assign(**states), findings.table())


def _types(masts: pd.DataFrame, settings: MastSettings, findings: Findings) -> pd.Series:
    known = {class_key(name): name for part in settings.components for name in part.mast_types or []}
    types = masts["mast_type"].map(class_key, na_action="ignore").map(known).astype(TEXT)
    for name in sorted(masts["mast_type"][types.isna()].fillna("(none)").unique())[:20] if known else []:
        findings.add(
            "masts",
            "No component names this mast type",
            f"Such masts have only the components that all types have.{suggestion(name, known.values())}",
            column="mast_type",
            value=name,
        )
    return types.fillna("")


def _checked_components(settings: MastSettings, mast_type: str, masts: pd.DataFrame) -> list[MastComponent]:
    parts = components_of(settings, mast_type)
    _refuse(
        masts, np.full(len(masts), not parts), "mast_type", "has no components. Add it to their mast_types"
    )
    kind = f"a mast of type '{mast_type}'" if mast_type else "a mast"
    if len({part.name.casefold() for part in parts}) < len(parts):
        raise InputError(f"masts.components gives {kind} two components of one name. Rename one.")
    if len(parts) > MAX_MAST_COMPONENTS:
        raise InputError(
            f"masts.components gives {kind} {len(parts)} components, and the limit is {MAX_MAST_COMPONENTS}. "
            "Merge those that are renewed together."
        )
    return parts


def _states(masts: pd.DataFrame, part: MastComponent) -> Ints:
    column, last = state_column(part.name), len(part.deterioration)
    numbers = pd.to_numeric(masts[column], errors="coerce").to_numpy(float, na_value=np.nan)
    wrong = masts[column].notna().to_numpy() & ~np.isin(numbers, np.arange(1, last + 1))
    _refuse(
        masts, wrong, column, f"is out of range. Give a state from 1 (new) to {last} (failed), or nothing"
    )
    return np.nan_to_num(numbers - 1, nan=UNKNOWN_STATE).astype(np.int64)


def _register(
    inputs: InputSettings, declaration: Table, key: str, frame: CoordinateFrame | None, findings: Findings
) -> pd.DataFrame:
    name = declaration.name
    rows = _read(inputs, declaration, frame, findings)
    if rows.empty:
        raise InputError(f"[inputs.{name}] has no rows. Check its file, and its `keep` if it has one.")
    _refuse(rows, rows[key].isna().to_numpy(), key, "is empty. Give every row an id")
    _refuse(rows, rows[key].duplicated().to_numpy(), key, "occurs twice. Keep one row for each")
    return rows.sort_values(key, ignore_index=True)


def _refuse(rows: pd.DataFrame, wrong: Bools, column: str, complaint: str) -> None:
    if wrong.any():
        first = rows[wrong].sort_values("row").iloc[0]
        value = "the cell" if pd.isna(first[column]) else f"'{first[column]}'"
        more = f" The same holds for {wrong.sum() - 1:,} more." if wrong.sum() > 1 else ""
        raise InputError(f"{first['file']}, row {first['row']}, column {column}: {value} {complaint}.{more}")


def _read(
    inputs: InputSettings, declaration: Table, frame: CoordinateFrame | None, findings: Findings
) -> pd.DataFrame:
    name, placeholders = declaration.name, inputs.placeholder_years
    return read_table(
        getattr(inputs, name), declaration, frame, findings, name=name, placeholder_years=placeholders
    )
