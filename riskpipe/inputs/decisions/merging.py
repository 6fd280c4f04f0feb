"""New decisions over earlier ones, and decisions that contradict each other."""

from collections.abc import Callable

import pandas as pd

from riskpipe.config.inputs import Source
from riskpipe.errors import InputError
from riskpipe.findings import Findings
from riskpipe.inputs.decisions.files import DecisionFile, read_decision_file, understood
from riskpipe.inputs.decisions.projects import EarlierPlan, with_cables
from riskpipe.inputs.decisions.rows import (
    SETTING,
    Decisions,
    decision_rows,
    place_of,
    refuse,
    report,
    subject_of,
)
from riskpipe.inputs.formats.files import data_paths
from riskpipe.schema.decisions import FREE, MUST, NEVER


def read_decisions(
    source: Source, carried: pd.DataFrame, earlier: Callable[[], EarlierPlan | None]
) -> Decisions:
    """Return the decisions in force: those typed in the source, over those that it records or are `carried`.

    `earlier` opens the plan whose project ids are meant, for a table that does not list their cables.
    """
    findings, typed, recorded = Findings(), [], carried
    for file in decision_files(source, findings):
        rows = understood(file.typed[file.typed["decision"].notna()])
        rows = rows.assign(decision_number=rows.groupby(["file", "row"], sort=False).ngroup())
        typed.append(
            with_cables(rows, file.planned, earlier, findings).sort_values("decision_number", kind="stable")
        )
        news = file.recorded[~_among(file.recorded, recorded, ["cable_id", "decision"])]
        recorded = _numbered([recorded, news])
    new = _numbered(typed, "replaces").drop_duplicates(["cable_id", "earlier_project", "decision", "reason"])
    if not len(new) and not len(recorded):
        findings.add(SETTING, "The file holds no decision", "The plan is free. Check that you saved the file")

    is_edit = new["replaces"].notna()
    recorded = recorded.assign(replaces=place_of(recorded))
    is_overruled = recorded["cable_id"].isin(new["cable_id"][~is_edit])
    is_overruled |= _among(recorded, new[is_edit], ["cable_id", "replaces"])
    gone = recorded[is_overruled & ~_among(recorded, new, ["cable_id", "decision"])]
    report(findings, gone, "An earlier decision is changed or taken back", "The new one holds", "note")
    rows = _numbered([recorded[~is_overruled], new[new["decision"] != FREE]])
    refuse_conflicts(rows)
    return Decisions(rows, findings.table())


def decision_files(source: Source, findings: Findings) -> list[DecisionFile]:
    files = []
    for path in [None] if source.database else data_paths(source):
        files.append(file := read_decision_file(source, path, findings))
        if not file.has_columns:
            raise InputError(
                f"{path} has no table with the column decision beside cable_id or project_id. Give the "
                "workbook or the GeoPackage in which you typed the decisions, or add those columns."
            )
        undecided = file.typed[file.typed["decision"].isna()]
        report(findings, undecided, "A reason is given without a decision", "It has no effect")
    return files


def refuse_conflicts(rows: pd.DataFrame) -> None:
    """A year agrees with `must`. Any other two decisions on one cable must be the same."""
    distinct = rows[rows["cable_id"].duplicated(keep=False)].drop_duplicates(["cable_id", "decision"])
    distinct = distinct.assign(place=place_of(distinct), order=range(len(distinct)))
    others = distinct[["cable_id", "decision", "place", "order"]].add_prefix("other_")
    pairs = distinct.merge(others, left_on="cable_id", right_on="other_cable_id")
    both = pairs[["decision", "other_decision"]]
    agree = both.isin([MUST]).any(axis=1) & ~both.isin([NEVER]).any(axis=1)
    refuse(
        pairs[(pairs["order"] > pairs["other_order"]) & ~agree],
        lambda row: (
            f"'{row.decision}' for {subject_of(row)} conflicts with '{row.other_decision}' in "
            f"{row.other_place}."
        ),
        "Empty one of the two. To treat one cable of a project differently, decide on its cables one by one.",
    )


def _among(rows: pd.DataFrame, others: pd.DataFrame, keys: list[str]) -> pd.Series:
    own, known = (pd.MultiIndex.from_frame(table[keys]) for table in (rows, others))
    return pd.Series(own.isin(known), rows.index, dtype=bool)


def _numbered(parts: list[pd.DataFrame], *extra: str) -> pd.DataFrame:
    """Stack the parts, and number their decisions from 1."""
    rows = decision_rows((part.assign(part=str(at)) for at, part in enumerate(parts)), "part", *extra)
    number = rows.groupby(["part", "decision_number"], sort=False, dropna=False).ngroup() + 1
    return decision_rows([rows.assign(decision_number=number)], *extra)
