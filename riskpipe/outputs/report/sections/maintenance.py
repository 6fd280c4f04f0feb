"""The section on maintenance and inspection: of cables, HV circuits and masts."""

import numpy as np

from riskpipe.outputs import palette
from riskpipe.outputs.report.blocks import Block, Figure, ReportSection, listing, section
from riskpipe.outputs.report.charts import MOST_BARS, Bar, Bars
from riskpipe.outputs.report.map.styles import by_action
from riskpipe.outputs.text import digest, evidence
from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.wording import counted, number, percent, ratio, span, year

_TOP = 15


def upkeep_section(facts: Facts) -> ReportSection:
    lead = [_cable_lead(facts), digest.circuits(facts), digest.masts(facts)] if facts.has("cables") else []
    figures = [
        _actions(facts),
        _life_cycle(facts),
        _preventive_work(facts),
        _circuit_costs(facts),
        _mast_inspections(facts),
    ]
    return section(
        "maintenance", "Maintenance and inspection", lead, [*figures, *_circuits(facts), *_masts(facts)]
    )


def _cable_lead(facts: Facts) -> str:
    work = facts.published("maintenance_plan")
    if len(work):
        return (
            f"Beside the replacements, {counted(work['cable_id'].nunique(), 'cable')} should get preventive "
            f"work in {span(work['year'].min(), work['year'].max())}, for {facts.money(work['cost'].sum())}. "
            "That is outside the replacement budget."
        )
    if facts.config.policy.preventive:
        return f"No preventive work on cables pays in {facts.plan_span}."
    return "No preventive method is priced in policy.preventive, so each cable is either kept or replaced."


def _actions(facts: Facts) -> Figure | None:
    cables = facts.published("cables")
    if cables.empty:
        return None
    actions = by_action(cables)
    counts = np.bincount(actions.codes, minlength=len(actions.classes))
    bars = [
        Bar(label, count, f"{count:,}", colour)
        for (label, colour, _), count in zip(actions.classes, counts, strict=True)
    ]
    caption = f"{percent(counts[0] / len(cables))} of the cables need no work for now."
    return Figure("Next action for each cable", caption, Bars(bars[::-1]))


def _life_cycle(facts: Facts) -> Figure | None:
    cables = facts.published("cables")
    best, repaired = cables["policy_cost"].sum(), cables["run_to_failure_cost"].sum()
    if not repaired > 0:
        return None
    bars = [
        Bar("Repair only", repaired, facts.money(repaired), palette.DO_NOTHING),
        Bar("Best policy", best, facts.money(best), palette.PLAN),
    ]
    caption = (
        f"If money were no limit, doing the best for each cable at the best time would cost "
        f"{percent(max(1 - best / repaired, 0))} less than only repairing it. Both sums hold the discounted "
        "failures and work of the policy's whole horizon."
    )
    return Figure("Life-cycle cost of the cables", caption, Bars(bars))


def _preventive_work(facts: Facts) -> Figure | None:
    costs = facts.published("maintenance_plan").groupby("year")["cost"].agg(["sum", "size"])
    if len(costs) < 2:
        return None
    costs = costs.reindex(facts.plan_years, fill_value=0)
    bars = [
        Bar(f"{year(when)}: {counted(count, 'cable')}", cost, facts.money(cost), palette.ACTIONS["maintain"])
        for when, cost, count in costs.itertuples()
    ]
    share = percent(ratio(costs["sum"].max(), costs["sum"].sum()))
    return Figure(
        "Preventive work on cables", f"{share} of the cost falls in {costs['sum'].idxmax()}.", Bars(bars)
    )


def _circuit_costs(facts: Facts) -> Figure | None:
    cohorts = facts.table("circuit_cohorts")
    if cohorts.empty:
        return None
    total = cohorts[["cost_before", "cost_after", "failures_before", "failures_after"]].sum()
    bars = [
        Bar("Today's intervals", total["cost_before"], facts.money(total["cost_before"]), palette.DO_NOTHING),
        Bar("Advised intervals", total["cost_after"], facts.money(total["cost_after"]), palette.PLAN),
    ]
    caption = (
        f"{digest.circuits(facts)} Expect {counted(total['failures_after'], 'failure', 2)} a year, against "
        f"{number(total['failures_before'], 2)} today."
    )
    misfits = int((cohorts["p_value"] < evidence.LEVEL).sum())
    if misfits:
        caption += f" The model fits {counted(misfits, 'cohort')} badly."
    is_weak = misfits > 0 or (cohorts["basis"] == "not identified").any()
    return Figure("HV circuits: yearly cost", caption, Bars(bars), is_weak)


def _mast_inspections(facts: Facts) -> Figure | None:
    due = facts.published("masts")["next_inspection_year"].value_counts().sort_index()
    if due.empty:
        return None
    caption = (
        f"{digest.masts(facts)} The busiest year is {due.idxmax()}, with {counted(due.max(), 'inspection')}."
    )
    colour = palette.ACTIONS["inspect"]
    bars = [Bar(year(when), count, f"{count:,}", colour) for when, count in due.head(MOST_BARS).items()]
    return Figure("Masts: next inspection", caption, Bars(bars))


def _circuits(facts: Facts) -> list[Block | None]:
    intervals = [
        "cohort",
        "component",
        "current_interval_days",
        "interval_days",
        "basis",
        "cost_before",
        "cost_after",
    ]
    model = ["cohort", "circuits", "failures_observed", "delay_days", "delay_days_low", "delay_days_high"]
    return [
        listing(
            facts,
            "inspection_intervals",
            intervals,
            "HV circuits: days between inspections",
            "Where the delay from defect to failure is not identified, today's interval stays.",
        ),
        listing(
            facts,
            "circuit_cohorts",
            [*model, "basis", "p_value"],
            "HV circuits: the delay-time model",
            "The delay runs from defect to failure. A p-value under 0.05 means that the model fits badly.",
            is_folded=True,
        ),
        listing(
            facts,
            "circuits",
            ["circuit_id", "age_years", "failures_observed", "action", "next_inspection", "next_components"],
            "HV circuits to inspect first",
            rows=facts.published("circuits").sort_values(
                ["next_inspection", "expected_failures"], ascending=[True, False]
            ),
            most=_TOP,
            is_folded=facts.has("cables"),
            is_searchable=True,
        ),
    ]


def _masts(facts: Facts) -> list[Block | None]:
    masts = facts.published("masts")
    return [
        listing(
            facts,
            "masts",
            ["mast_id", "mast_type", "renew", "renewal_cost", "failure_probability", "next_inspection_year"],
            "Masts to renew",
            "Those most likely to fail in the coming year are first. The chances come from the configured "
            "deterioration, and are not fitted to your records.",
            rows=masts[masts["action"].isin(["renew"])].sort_values(
                "failure_probability", ascending=False, kind="stable"
            ),
            most=_TOP,
            is_searchable=True,
        ),
        listing(
            facts,
            "mast_policies",
            ["mast_type", "failure_cost", "masts", "method", "expected_cost", "run_to_failure_cost"],
            "Mast policies",
            "Costs are those of one new mast over the horizon.",
            is_folded=facts.has("cables"),
        ),
    ]
