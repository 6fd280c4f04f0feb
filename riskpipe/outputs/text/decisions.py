"""The planner's decisions and what they cost, in sentences."""

import math
from collections.abc import Iterable
from typing import Any

from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.wording import clipped, counted, number, percent, sentence
from riskpipe.schema.decisions import MUST, NEVER

_FIGURES = ("cost", "cost_low", "cost_high", "spend_change", "net_present_value_change")
_VERBS = {NEVER: "not to replace it", MUST: "that it must be replaced"}


def measure(facts: Facts) -> str:
    """What the cost of a decision is counted in."""
    objective = facts.plan.get("objective")
    if objective == "least cost":
        return "extra spend"
    return "net present value" if objective == "most benefit less cost" else facts.benefit_name


def amount(facts: Facts, value: float) -> str:
    return facts.benefit(value) if facts.plan.get("objective") == "most benefit" else facts.money(value)


def decisions_line(facts: Facts) -> str:
    plan = facts.plan
    if not (count := plan.get("decisions")):
        return ""
    text = f"The plan follows {counted(count, 'decision')}."
    if "decision_cost" not in plan:
        return f"{text} Without {'it' if count == 1 else 'them'} no plan was found, so the cost is unknown."
    figures = (plan[f"decision_{name}"] for name in _FIGURES)
    who = "it" if count == 1 else "they"
    return f"{text} Against the free optimum, {_outcome(facts, who, figures, plan['free_value'])}"


def keeping_line(facts: Facts) -> str:
    plan = facts.plan
    if "kept_cables" not in plan:
        return ""
    kept, cost = plan["kept_cables"], plan["keeping_cost"]
    text = f"Of the earlier plan's {counted(plan['earlier_cables'], 'cable')}, {number(kept)} keep their year"
    if kept > plan["kept_by_best"]:
        text += f", where the best plan would keep {number(plan['kept_by_best'])}"
    allowed = percent(facts.config.plan.keep_within or 0)
    return f"{text}. That costs {_costs(facts, cost, plan['best_value'])}; {allowed} was allowed."


def decision_story(facts: Facts, cable_id: str) -> str:
    """Each decision on one cable, with its reason and its cost."""
    if not facts.has("decided_cables"):
        return ""
    cables, decisions = facts.table("decided_cables"), facts.table("decisions")
    own = cables[cables["cable_id"] == cable_id].merge(decisions, on="decision_number", suffixes=("", "_all"))
    return " ".join(_story(facts, row) for row in own.itertuples())


def _story(facts: Facts, row: Any) -> str:
    decision, _, reason = row.decided.partition(": ")
    whole = ""
    if row.earlier_project:
        whole = (
            f" for the {counted(row.cables, 'cable')} of the earlier project {clipped(row.earlier_project)}"
        )
    words = [
        f"The planner decided {_VERBS.get(decision, f'to replace it in {clipped(decision)}')}.",
        f"That was entered{whole} in {clipped(row.file)}, row {row.row:.0f}.",
        f"The reason: {sentence(clipped(reason, 2000))}" if reason else "No reason was given.",
    ]
    if row.cost_method in ("before the plan", "unknown"):
        return " ".join(words)
    free = "leave it" if math.isnan(row.free_year) else f"replace it in {row.free_year:.0f}"
    words.append(f"The free optimum would {free}.")
    if row.cost_method == "estimated":
        words.append(f"By an estimate, this decision alone costs {_costs(facts, row.decision_cost)}.")
    elif row.cost_method == "solved":
        figures = (getattr(row, f"decision_{name}" if name.startswith("cost") else name) for name in _FIGURES)
        words.append(f"Taken alone, {_outcome(facts, 'this decision', figures)}")
    else:
        words.append("So this decision costs nothing.")
    return " ".join(words)


def _outcome(facts: Facts, who: str, figures: Iterable[float], whole: float = 0) -> str:
    """Word the `_FIGURES`. Each plan is only proven to be near its best, so their difference has limits."""
    cost, low, high, spend, value = figures
    ending, ends = "" if who == "they" else "s", (low, high) if cost >= 0 else (-high, -low)
    limits = [amount(facts, end) for end in ends]
    gap = "" if limits[0] == limits[1] else f" (between {limits[0]} and {limits[1]}, given the solver's gap)"
    if cost >= 0:
        return f"{who} cost{ending} {_costs(facts, cost, whole)}{gap}."
    return (
        f"{who} gain{ending} {amount(facts, -cost)}{_unit(facts)}{gap}, as a decision can set a rule of the "
        f"plan aside. The plan then spends {facts.money(abs(spend))} {'more' if spend >= 0 else 'less'}, and "
        f"its net present value {'falls' if value < 0 else 'rises'} by {facts.money(abs(value))}."
    )


def _costs(facts: Facts, cost: float, whole: float = 0) -> str:
    if cost < 0.005:
        return "nothing that the solver can measure"
    return f"{amount(facts, cost)}{_unit(facts)}" + (f", or {percent(cost / whole)}" if whole else "")


def _unit(facts: Facts) -> str:
    is_minutes = facts.counts_minutes and facts.plan.get("objective") == "most benefit"
    return "" if is_minutes else f" in {measure(facts)}"
