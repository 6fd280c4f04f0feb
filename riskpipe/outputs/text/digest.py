"""A run in a few sentences and tables: for the terminal, Prefect's artifacts and the report's first screen.

Everything returned is plain text, and may hold users' text: whoever shows it as markup must escape it.
"""

import pandas as pd

from riskpipe.config.plan import DO_NOTHING
from riskpipe.outputs.text import evidence
from riskpipe.outputs.text.against_rules import against_rules
from riskpipe.outputs.text.decisions import decisions_line, keeping_line
from riskpipe.outputs.text.evidence.links import large_scale
from riskpipe.outputs.text.facts import Facts, plain_values, rows_with
from riskpipe.outputs.text.outlook import budget_needed
from riskpipe.outputs.text.readable import readable
from riskpipe.outputs.text.trust import trust, warning_line
from riskpipe.outputs.text.wording import (
    counted,
    number,
    percent,
    rounded,
    span,
)
from riskpipe.results import Results

MOST_WARNINGS = 8
_MOST_ROWS = 10
_SAME_WITHIN = 0.005
_WHOLE_BUDGET = 0.99


def summary_lines(results: Results) -> list[str]:
    """Return the decision, the budget needed, and how far to trust them. The report has the rest."""
    return summary_of(Facts.of(results))


def summary_of(facts: Facts) -> list[str]:
    if not facts.has("cables"):
        return list(filter(None, [circuits(facts), masts(facts)]))
    lines = [decision(facts), large_scale(facts), effect(facts), decisions_line(facts), keeping_line(facts)]
    lines += [*against_rules(facts), other_assets(facts), budget_needed(facts), " ".join(trust(facts))]
    return list(filter(None, lines))


def warning_lines(results: Results) -> list[str]:
    """Return one line per kind of warning, the most important first."""
    kinds = rows_with(Facts.of(results).finding_kinds, is_warning=True).to_dict("records")
    shown = kinds if len(kinds) <= MOST_WARNINGS else kinds[: MOST_WARNINGS - 1]
    lines = list(map(warning_line, shown))
    if rest := len(kinds) - len(shown):
        lines.append(f"{rest} more kinds of warning are in the report, and in `findings` in risk.gpkg.")
    return lines


def key_tables(results: Results) -> dict[str, pd.DataFrame]:
    """Return a few short tables by title, with readable headings and every cell as text."""
    facts = Facts.of(results)
    wanted = {
        "Plan by year": ("plan_years", "year budget cost risk_avoided cables projects length_km"),
        "Alternatives": ("scenarios", "scenario cost risk_avoided cables length_km failures"),
        "First replacements": (
            "replacements",
            "cable_id year material install_year length_m cost risk_avoided",
        ),
        "HV circuits": ("circuit_cohorts", "cohort circuits failures_observed basis cost_before cost_after"),
        "Mast policies": ("mast_policies", "mast_type masts method expected_cost run_to_failure_cost"),
    }
    tables = {}
    for title, (name, columns) in wanted.items():
        if facts.has(name):
            rows = facts.published(name).head(30 if name in ("plan_years", "scenarios") else _MOST_ROWS)
            tables[title] = readable(rows, name, columns.split(), facts.currency)
    if facts.has("cables"):
        tables["Evidence"] = pd.DataFrame(
            [
                (check.topic, "weak" if check.weakness else "sound", check.text)
                for check in evidence.checks(facts)
            ],
            columns=["Check", "Verdict", "Why"],
        )
    return tables


def decision(facts: Facts) -> str:
    total = facts.totals
    if not facts.has("replacements"):
        return f"Replace no cable in {facts.plan_span}."
    cables = f"{counted(total['cables'], 'cable')} ({number(total['length_km'])} km)"
    return f"Replace {cables} in {facts.plan_span}, for {facts.money(total['cost'])}."


def effect(facts: Facts) -> str:
    if not facts.has("replacements"):
        return _why_nothing(facts)
    total = facts.totals
    removed = facts.money(total["risk_avoided"])
    text = f"That removes {removed} of risk up to {facts.benefit_end_year} (discounted)"
    if total["risk_avoided"] < total["cost"] and "net_present_value" not in facts.plan:
        text += ", which is less than it costs"
    if facts.counts_minutes:
        text += f". The plan is chosen to avoid customer minutes, and avoids {rounded(total['benefit'])}"
    elif facts.config.plan.benefit == "life_cycle":
        text += f". The plan is chosen for its life-cycle saving, which is {facts.money(total['benefit'])}"
    return " ".join(filter(None, [f"{text}.", _gain_over_waiting(facts)]))


def _gain_over_waiting(facts: Facts) -> str:
    value, worth, budget = (facts.plan.get(key) for key in ("net_present_value", "worth_spending", "budget"))
    if value is None:
        return ""
    outcome = f"{'gains' if value >= 0 else 'loses'} {facts.money(abs(value))}"
    text = f"Against waiting until after {facts.plan_years[-1]}, the plan {outcome} (net present value)."
    if worth is None or not budget:
        return text
    amount = "all" if worth >= _WHOLE_BUDGET * budget else facts.money(worth) if worth else "none"
    return f"{text} Of the budget of {facts.money(budget)}, {amount} is worth spending."


def _why_nothing(facts: Facts) -> str:
    cables, plan = facts.published("cables"), facts.config.plan
    if plan.chosen_programme == "risk_limit":
        return "The risk limit is met without any replacement."
    if paying := int((~cables["below_cost"]).sum()):
        if plan.mobilisation_cost and not facts.plan.get("worth_spending", 1):
            cables_text = f"It would pay to replace {counted(paying, 'cable')}"
            return f"{cables_text}, but no project within the plan's limits would cover its mobilisation."
        return f"It would pay to replace {counted(paying, 'cable')}, but the plan's settings fund none."
    return "No cable's replacement would pay for itself."


def forecast(facts: Facts) -> str:
    cables, first = facts.published("cables"), facts.results.period.first_plan_year
    years = span(first, first + facts.config.risk.horizon_years - 1)
    model = f" (model: {facts.model_label()})" if facts.model else ""
    return (
        f"With no replacement, the {counted(len(cables), 'cable')} are forecast to have "
        f"{rounded(cables['expected_failures'].sum())} ageing failures in {years}{model}."
    )


def risk_in_plan_years(facts: Facts) -> str:
    ours, nothing = facts.scenario(), facts.scenario(DO_NOTHING)
    if ours is None or nothing is None or not nothing["risk"] > 0 or not facts.has("replacements"):
        return ""
    cut = 1 - ours["risk"] / nothing["risk"]
    return (
        f"Under the plan, risk in the plan years {'falls' if cut >= 0 else 'rises'} by {percent(abs(cut))}."
    )


def other_assets(facts: Facts) -> str:
    """What to do about HV circuits and masts, without the reasons."""
    return " ".join(
        f"{text.partition('. ')[0].rstrip('.')}." for text in (circuits(facts), masts(facts)) if text
    )


def circuits(facts: Facts) -> str:
    if not facts.has("circuits"):
        return ""
    register, cohorts = facts.published("circuits"), facts.table("circuit_cohorts")
    overdue = int((register["action"] == "inspect now").sum())
    text = f"Inspect {overdue:,} of {counted(len(register), 'HV circuit')} now."
    before, after = cohorts["cost_before"].sum(), cohorts["cost_after"].sum()
    if abs(after - before) > _SAME_WITHIN * before:
        text += (
            " The advised intervals take the yearly cost of failures and inspections from "
            f"{facts.money(before)} to {facts.money(after)}."
        )
    if unknown := int((cohorts["basis"] == "not identified").sum()):
        text += (
            f" For {unknown} of {counted(len(cohorts), 'age cohort')} the evidence is too weak to advise, "
            "and today's intervals stay."
        )
    return text


def masts(facts: Facts) -> str:
    if not facts.has("masts"):
        return ""
    register = facts.published("masts")
    actions = plain_values(register["action"])
    renewals, due = register["renewal_cost"][actions == "renew"], (actions == "inspect now").sum()
    cost = f" for {facts.money(renewals.sum())}" if len(renewals) else ""
    work = f"renew components on {len(renewals):,}{cost}, and inspect {due:,} now"
    return f"Of {counted(len(register), 'mast')}, {work}."
