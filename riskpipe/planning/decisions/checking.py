"""Whether the decisions fit this register, these plan years and the plan's other settings."""

import numpy as np
import pandas as pd

from riskpipe.config.plan import PlanSettings
from riskpipe.findings import Findings
from riskpipe.indexing import at, find, take
from riskpipe.inputs.decisions.merging import refuse_conflicts
from riskpipe.inputs.decisions.rows import SETTING, Decisions, refuse, report, subject_of, years_of
from riskpipe.inputs.parsing.ids import all_of, resolve
from riskpipe.planning.model.fleet import nearest_id
from riskpipe.risk.plan_start import PlanStart
from riskpipe.schema.decisions import NEVER

OTHER_LENGTH_SHARE, OTHER_LENGTH_M = 0.1, 2
"""A cable whose length has changed by more than both may be another one under the same id."""


def checked_decisions(
    decisions: Decisions,
    cables: pd.DataFrame,
    segments: pd.DataFrame,
    settings: PlanSettings,
    forecast_year: int,
) -> Decisions:
    """Return the decisions on cables in service, under those cables' own ids; or raise an `InputError`."""
    findings = Findings()
    findings.extend(decisions.findings)
    rows = _in_service(decisions.rows.reset_index(drop=True), cables, segments, forecast_year, findings)
    refuse_conflicts(rows)
    first_year, years = PlanStart.of(settings, forecast_year).first_year, years_of(rows)
    last_year = first_year + settings.years - 1
    refuse(
        rows[years < forecast_year],
        lambda row: f"{row.decision} has passed, and the register still has the old {subject_of(row)}.",
        f"Give a year from {first_year} to {last_year}. If the work is done, bring the register up to date, "
        "or write never.",
    )
    refuse(
        rows[years > last_year],
        lambda row: f"{row.decision} is after the plan, for {subject_of(row)}.",
        f"Give a year from {first_year} to {last_year}, write never to keep it out of this plan, or raise "
        "plan.years.",
    )
    is_never, ids = (rows["decision"] == NEVER).to_numpy(bool), rows["cable_id"]
    committed = ids.map(settings.committed).astype(float)
    for setting, conflicts in {
        "must_replace": is_never & ids.isin(settings.must_replace),
        "must_not_replace": ~is_never & ids.isin(settings.must_not_replace),
        "committed": committed.notna() & (is_never | (years.notna() & (years != committed))),
    }.items():
        refuse(
            rows[conflicts],
            lambda row, name=setting: f"'{row.decision}' for {subject_of(row)} conflicts with plan.{name}.",
            "Empty the decision, or take the cable out of that setting.",
        )
    return Decisions(rows.reset_index(drop=True), findings.table())


def with_earlier_work(settings: PlanSettings, decisions: Decisions, forecast_year: int) -> PlanSettings:
    """A year before the plan's first is committed work, which the plan takes as done."""
    years = years_of(decisions.rows)
    is_early = years < PlanStart.of(settings, forecast_year).first_year
    work = dict(zip(decisions.rows["cable_id"][is_early], years[is_early].astype(int).tolist(), strict=True))
    return settings.model_copy(update={"committed": settings.committed | work}) if work else settings


def _in_service(
    rows: pd.DataFrame, cables: pd.DataFrame, segments: pd.DataFrame, forecast_year: int, findings: Findings
) -> pd.DataFrame:
    ids = cables["cable_id"]
    if (find(rows["cable_id"], ids) < 0).any():
        rows = rows.copy()
        resolve(rows, "cable_id", all_of(segments["cable_id"], segments["segment_id"]), findings, SETTING)
        holder = take(segments["cable_id"], find(rows["cable_id"], segments["segment_id"]))
        is_segment = (find(rows["cable_id"], segments["cable_id"]) < 0) & (find(holder, ids) >= 0)
        problem = "A decision names a segment, and not a cable"
        report(
            findings, rows[is_segment], problem, "It holds for the whole cable that the segment is part of"
        )
        is_known = holder.notna() | (find(rows["cable_id"], segments["cable_id"]) >= 0)
        rows["cable_id"] = rows["cable_id"].mask(is_segment, holder)
        refuse(
            rows[(find(rows["cable_id"], ids) < 0) & ~is_known & ~(years_of(rows) < forecast_year)],
            lambda row: f"the register has no {subject_of(row)}.{nearest_id(row.cable_id, ids)}",
            "Correct the id in the column cable_id, or empty the decision.",
        )
    cable, years = find(rows["cable_id"], ids), years_of(rows)
    length_m, installed = (
        at(cables[name].to_numpy(float, na_value=np.nan), cable, np.nan)
        for name in ("length_m", "install_year")
    )
    is_over = (cable < 0) | ((years < forecast_year) & (installed >= years))
    problem = "The cable of a decision has been removed or replaced"
    report(findings, rows[is_over], problem, "The decision has lapsed, and is left out")
    change_m = (length_m - rows["length_m"]).abs()
    is_other = (change_m > OTHER_LENGTH_M) & (change_m > OTHER_LENGTH_SHARE * length_m)
    is_other |= (installed - rows["install_year"]).abs() > 1
    problem = "The cable of a decision has another length or install year than when it was decided on"
    report(
        findings, rows[is_other & ~is_over], problem, "It is applied. Check that the id means the same cable"
    )
    return rows[~is_over].drop_duplicates(["decision_number", "cable_id"])
