"""What one file holds: the decisions typed into it, those that it only records, and its own plan."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from riskpipe.config.inputs import Source
from riskpipe.findings import Findings
from riskpipe.inputs.decisions.rows import decision_rows, place_of, recorded_rows, refuse
from riskpipe.inputs.decisions.sheets import DECIDED, PLANNED, Sheet, read_sheets
from riskpipe.inputs.formats.files import format_of
from riskpipe.schema.decisions import FREE, GENERATED_REASONS, MUST, NEVER

_ONLY_GENERATED = ("chosen", "stub")
"""No planner gives these as a reason, so a table that has them is a copy of the planned cables."""


@dataclass(frozen=True)
class DecisionFile:
    typed: pd.DataFrame
    """Rows with a decision or a reason, as written. One for a project has no `cable_id`, but the number of
    `cables` that the file shows for it. `replaces` is the place of a recorded decision that a row changes."""
    recorded: pd.DataFrame
    planned: pd.DataFrame
    """The file's own plan: `cable_id`, `project_id`, `length_m` and `install_year`."""
    has_columns: bool
    """Whether any of its tables has a column for decisions."""


def read_decision_file(source: Source, path: Path | None, findings: Findings) -> DecisionFile:
    """`path` is one of the source's files, or None for a database."""
    sheets = list(read_sheets(source, path, findings))
    open_sheets = [sheet for sheet in sheets if "decision" in sheet.present]
    if path and format_of(path) == "text":
        sheets += _lists_beside(path, sheets[0])
    decided = [sheet.cells for sheet in sheets if sheet.name in DECIDED and "decided" in sheet.present]
    recorded = decision_rows(map(recorded_rows, decided))
    records = [sheet for sheet in open_sheets if "decision_number" in sheet.present and len(recorded)]
    typed = [_typed(sheet.cells, _is_generated(sheet)) for sheet in open_sheets if not _among(sheet, records)]
    if records:
        typed += _changes(pd.concat([sheet.cells for sheet in records], ignore_index=True), recorded)
    planned = [sheet.cells for sheet in sheets if sheet.name in PLANNED]
    return DecisionFile(
        decision_rows(typed, "replaces", "cables"),
        recorded if records else decision_rows(),
        decision_rows(planned, "project_id").dropna(subset=["cable_id", "project_id"]),
        bool(open_sheets),
    )


def understood(typed: pd.DataFrame) -> pd.DataFrame:
    """Return typed rows that have a decision, with that in one spelling; or raise an `InputError`."""
    decision = typed["decision"].str.lower().str.replace(r"^(\d{4})[.,]0+$", r"\1", regex=True)
    is_known = decision.isin([NEVER, MUST, FREE]) | decision.str.fullmatch(r"(19|2\d)\d\d")
    refuse(
        typed[~is_known],
        lambda row: f"'{row.decision[:60]}' is not a decision.",
        "In the column decision, write never, must or a year such as 2030; or free, to take one back.",
    )
    refuse(
        typed[typed["cable_id"].isna() & typed["earlier_project"].isna()],
        lambda row: f"the decision '{row.decision}' names no cable or project.",
        "Fill in cable_id or project_id. A result's table Decisions needs its Decided cables beside it.",
    )
    return typed.assign(decision=decision)


def _among(sheet: Sheet, sheets: list[Sheet]) -> bool:
    return any(sheet is each for each in sheets)


def _lists_beside(path: Path, sheet: Sheet) -> list[Sheet]:
    """In a result's folder `csv`, the lists of cables are files of their own."""
    name = "decided_cables" if "decision_number" in sheet.present else "planned_cables"
    beside = path.with_name(f"{name}.csv")
    if "cables" not in sheet.present or beside == path or not beside.is_file():
        return []
    return list(read_sheets(Source.model_construct(path=beside), beside, Findings()))


def _is_generated(sheet: Sheet) -> bool:
    """Whether riskpipe filled in the column `reason`."""
    has_our_columns = {"cable_id", "project_id", "rank"} <= sheet.present
    return sheet.name in PLANNED or has_our_columns or bool(sheet.cells["reason"].isin(_ONLY_GENERATED).any())


def _typed(cells: pd.DataFrame, is_generated: bool) -> pd.DataFrame:
    reason = cells["reason"].mask(cells["reason"].isin(GENERATED_REASONS) & is_generated)
    rows = cells.assign(
        reason=reason,
        earlier_project=cells["project_id"].where(cells["cable_id"].isna()),
        file=cells["own_file"],
        row=cells["own_row"],
        decision_number=None,
    )
    return rows[rows["decision"].notna() | reason.notna()]


def _changes(cells: pd.DataFrame, recorded: pd.DataFrame) -> list[pd.DataFrame]:
    """Rows of the table of decisions that were added, changed, emptied or deleted."""
    is_added = ~cells["decision_number"].isin(recorded["decision_number"].astype(float))
    own_ids = recorded.groupby("decision_number")["cable_id"].first()
    named = cells["decision_number"].map(own_ids.set_axis(own_ids.index.astype(float)))
    is_added |= (cells["cable_id"].notna() & (cells["cable_id"] != named).fillna(True)).astype(bool)
    shown = cells.loc[~is_added, ["decision_number", "decision", "reason", "own_file", "own_row"]]
    rows = recorded.astype({"decision_number": float}).merge(
        shown, on="decision_number", how="left", suffixes=("_before", "")
    )
    rows["decision"] = rows["decision"].fillna(FREE)
    is_changed = (rows["decision"].str.lower() != rows["decision_before"]) | (
        rows["reason"].fillna("") != rows["reason_before"].fillna("")
    )
    changed = rows.assign(
        replaces=place_of(rows),
        file=rows["own_file"].fillna(rows["file"]),
        row=rows["own_row"].fillna(rows["row"].astype(float)),
    )
    return [changed[is_changed.fillna(True)], _typed(cells[is_added], is_generated=False)]
