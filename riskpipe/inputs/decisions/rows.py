"""Decisions as a table with one row per decision and cable, and errors that name where each was typed."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import pandas as pd

from riskpipe.errors import InputError
from riskpipe.findings import FINDINGS, Findings, Severity
from riskpipe.schema.base import DTYPES, TEXT

SETTING = "plan.decisions"
MOST_NAMED = 10
COLUMNS = {
    "cable_id": TEXT,
    "decision_number": DTYPES["integer"],
    "earlier_project": TEXT,
    "decision": TEXT,
    "reason": TEXT,
    "length_m": DTYPES["number"],
    "install_year": DTYPES["number"],
    "file": TEXT,
    "row": DTYPES["integer"],
}
"""The length and the install year are those that the planner saw, where the file shows them."""


def decision_rows(frames: Iterable[pd.DataFrame] = (), *extra: str) -> pd.DataFrame:
    """Stack tables in the form of `COLUMNS`, with `extra` columns of text."""
    types = COLUMNS | dict.fromkeys(extra, TEXT)
    if not (filled := [frame for frame in frames if len(frame)]):
        return _no_rows(*types.items()).copy()
    return pd.concat([each.reindex(columns=list(types)).astype(types) for each in filled], ignore_index=True)


@cache
def _no_rows(*types: tuple[str, str]) -> pd.DataFrame:
    return pd.DataFrame({name: pd.array([], kind) for name, kind in types})


@dataclass(frozen=True)
class Decisions:
    rows: pd.DataFrame = field(default_factory=decision_rows)
    """In the form of `COLUMNS`. A decision is `never`, `must` or a year, as text."""
    findings: pd.DataFrame = field(default_factory=FINDINGS.empty)


def decided_text(rows: pd.DataFrame) -> pd.Series:
    """The decision and its reason in one cell: "never: the road is new"."""
    return rows["decision"] + (": " + rows["reason"]).fillna("")


def recorded_rows(decided_cables: pd.DataFrame) -> pd.DataFrame:
    """The decisions that a result's table `decided_cables` records."""
    parts = decided_cables["decided"].astype(TEXT).str.extract(r"(?s)^([^:]*)(?::\s*(.+))?")
    return decision_rows([pd.DataFrame(decided_cables).assign(decision=parts[0], reason=parts[1])])


def years_of(rows: pd.DataFrame) -> pd.Series:
    """NaN where the decision is no year."""
    return pd.to_numeric(rows["decision"].astype(object).fillna(""), errors="coerce").astype(float)


def place_of(rows: pd.DataFrame) -> pd.Series:
    return rows["file"] + ", row " + rows["row"].astype(TEXT)


def subject_of(row: Any) -> str:
    project = "" if pd.isna(row.earlier_project) else f" of project {row.earlier_project}"
    return f"cable '{row.cable_id}'{project}"


def refuse(rows: pd.DataFrame, problem: Any, remedy: str) -> None:
    """Raise an `InputError` if there are any rows. `problem` words what is wrong with one of them."""
    rows = rows.drop_duplicates(["file", "row"])
    if not len(rows):
        return
    lines = [f"{row.file}, row {row.row}: {problem(row)}" for row in rows.head(MOST_NAMED).itertuples()]
    lines += [f"{len(rows) - MOST_NAMED:,} more rows are like these."] * (len(rows) > MOST_NAMED)
    raise InputError(("\n" if len(rows) > 1 else " ").join([*lines, remedy]))


def report(
    findings: Findings, rows: pd.DataFrame, problem: str, handling: str, severity: Severity = "warning"
) -> None:
    ids = rows["cable_id"].fillna(rows["earlier_project"])
    where = {"file": rows["file"], "row": rows["row"], "record_id": ids, "value": rows["decision"]}
    findings.add(SETTING, problem, handling, **where, severity=severity)
