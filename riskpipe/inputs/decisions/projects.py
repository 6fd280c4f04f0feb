"""The cables that a project id stands for. Every plan numbers its projects anew, so it matters which plan."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from riskpipe.errors import suggestion
from riskpipe.findings import Findings
from riskpipe.inputs.decisions.rows import SETTING, decision_rows, refuse, report

SAME_LENGTH_M = 0.51
"""A sheet that is saved as CSV may have its lengths rounded to metres."""
_NAME_THE_PLAN = f"Name the output folder of the plan that was edited, as {SETTING}.plan_folder"
_SHOWN = ["cable_id", "length_m", "install_year"]


@dataclass(frozen=True)
class EarlierPlan:
    """The plan in an output folder."""

    folder: str
    planned: pd.DataFrame
    """`cable_id`, `project_id`, `length_m` and `install_year`."""
    recorded: pd.DataFrame
    """The decisions that it follows."""
    is_named: bool
    """The user said that this is the plan that was edited."""


def with_cables(
    typed: pd.DataFrame, own: pd.DataFrame, earlier: Callable[[], EarlierPlan | None], findings: Findings
) -> pd.DataFrame:
    """Replace each row about a project by one for each of its cables.

    The file's `own` plan goes first. The `earlier` one is opened only if that is absent or incomplete.
    """
    is_project = typed["cable_id"].isna()
    left, parts = typed[is_project], [typed[~is_project]]
    if len(own):
        left = _take(left, own, parts)
        _refuse_unknown(left[left["cables"].isna()], own, "this file's plan")
    if not len(left):
        return decision_rows(parts, "replaces")
    if (plan := earlier()) is None:
        refuse(
            left,
            lambda row: f"nothing says which cables project {row.earlier_project} had.",
            f"Each plan numbers its projects anew. {_NAME_THE_PLAN}, or give its workbook or plan.gpkg.",
        )
    assert plan is not None
    if not plan.is_named:
        left = _take_as_recorded(left, plan, parts, findings)
    handling = f"It stands for the cables that it has in {plan.folder}"
    report(findings, left, "A project is named in a table without its cables", handling, "note")
    left = _take(left, plan.planned, parts)
    _refuse_unknown(left[left["cables"].isna()], plan.planned, f"the plan in {plan.folder}")
    refuse(
        left,
        lambda row: f"project {row.earlier_project} has other cables in {plan.folder} than this row shows.",
        f"The row comes from another plan, or rows were deleted from the planned cables. {_NAME_THE_PLAN}.",
    )
    return decision_rows(parts, "replaces")


def _take(rows: pd.DataFrame, planned: pd.DataFrame, parts: list[pd.DataFrame]) -> pd.DataFrame:
    """Add to `parts` the projects that `planned` has, in the size that their row shows. Return the others."""
    members = planned.assign(key=planned["project_id"].str.upper())[["key", *_SHOWN]]
    sizes = members.groupby("key")["length_m"].agg(["size", "sum"])
    key = rows["earlier_project"].str.upper()
    count, length_m = (key.map(sizes[name]).astype(float) for name in sizes)
    differs = (count - rows["cables"].astype(float)).abs() > 0
    differs |= rows["cables"].notna() & ((length_m - rows["length_m"]).abs() > SAME_LENGTH_M * (count + 1))
    fits = count.notna() & ~differs
    parts.append(
        rows.assign(key=key, earlier_project=key)[fits].drop(columns=_SHOWN).merge(members, on="key")
    )
    return rows[~fits]


def _take_as_recorded(
    rows: pd.DataFrame, plan: EarlierPlan, parts: list[pd.DataFrame], findings: Findings
) -> pd.DataFrame:
    """A row that the plan already follows was written for the plan before it, whose ids were different."""
    keys = ["earlier_project", "decision", "reason"]
    before = plan.recorded.dropna(subset="earlier_project")
    before = before[before["decision_number"] == before.groupby(keys[0])["decision_number"].transform("max")]
    rows = rows.assign(earlier_project=rows["earlier_project"].str.upper())
    sets, sets_now = (
        rows["earlier_project"].map(table.groupby(name)["cable_id"].apply(list).map(sorted).str.join("\n"))
        for table, name in ((before, "earlier_project"), (plan.planned, "project_id"))
    )
    is_doubtful = rows["cables"].isna() & sets.notna() & (sets.astype(object) != sets_now.astype(object))
    first = before.drop_duplicates("earlier_project").set_index("earlier_project")
    same = {
        name: rows[name].fillna("") == rows["earlier_project"].map(first[name]).fillna("")
        for name in ("decision", "reason", "file")
    }
    is_repeated = is_doubtful & same["decision"] & same["reason"]
    refuse(
        rows[is_doubtful & ~is_repeated & same["file"]],
        lambda row: (
            f"project {row.earlier_project} has other cables in {plan.folder} than when this file "
            "last named it."
        ),
        f"{_NAME_THE_PLAN}. To change the earlier decision, edit it in the workbook's sheet Decisions.",
    )
    report(
        findings,
        rows[is_repeated],
        "A decision on a project is given again, and its id has since come to mean other cables",
        f"It keeps the cables that it had. If you mean those in {plan.folder}, set {SETTING}.plan_folder",
    )
    _take(rows[is_repeated], before.assign(project_id=before["earlier_project"]), parts)
    return rows[~is_repeated]


def _refuse_unknown(rows: pd.DataFrame, planned: pd.DataFrame, whose: str) -> None:
    known = planned["project_id"].dropna().unique()
    refuse(
        rows,
        lambda row: (
            f"{whose} has no project '{row.earlier_project}'.{suggestion(row.earlier_project, known)}"
        ),
        "Correct the id in the column project_id, or empty the decision.",
    )
