"""The planner's decisions and what they cost, in sentences."""

import math
from typing import Any

from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.wording import clipped, counted, number, percent, ratio, sentence
from riskpipe.schema.decisions import MUST, NEVER

_VERBS = {NEVER: "never to replace it in this plan", MUST: "that it must be replaced"}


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
    if (cost := plan.get("decision_cost")) is None:
        return f"{text} Without {'it' if count == 1 else 'them'} no plan was found, so the cost is unknown."
    who = "it costs" if count == 1 else "they cost"
    share = f", or {percent(ratio(cost, plan['free_value']))}" if cost > 0 and plan["free_value"] else ""
    limits = _limits(facts, plan["decision_cost_low"], plan["decision_cost_high"])
    text += f" Against the free optimum {who} {_costs(facts, cost)}{share}{limits}."
    if cost < 0:
        change = facts.money(plan["decision_net_present_value"])
        text += f" A decision can set a rule of the plan aside; net present value changes by {change}."
    return text


def keeping_line(facts: Facts) -> str:
    plan = facts.plan
    if "kept_cables" not in plan:
        return ""
    kept, cost = plan["kept_cables"], plan["keeping_cost"]
    text = f"Of the earlier plan's {counted(plan['earlier_cables'], 'cable')}, {number(kept)} keep their year"
    if kept > plan["kept_by_best"]:
        text += f", where the best plan would keep {number(plan['kept_by_best'])}"
    share = f", or {percent(ratio(cost, plan['best_value']))}" if cost > 0 and plan["best_value"] else ""
    allowed = percent(facts.config.plan.keep_within or 0)
    return f"{text}. That costs {_costs(facts, cost)}{share}; {allowed} was allowed."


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
        limits = _limits(facts, row.decision_cost_low, row.decision_cost_high)
        words.append(f"This decision alone costs {_costs(facts, row.decision_cost)}{limits}.")
    else:
        words.append("So this decision costs nothing.")
    return " ".join(words)


def _costs(facts: Facts, cost: float) -> str:
    unit = "" if "minutes" in amount(facts, 1) else f" in {measure(facts)}"
    if cost < -0.005:
        return f"nothing, and the plan is better by {amount(facts, -cost)}{unit}"
    return f"{amount(facts, cost)}{unit}" if cost > 0.005 else "nothing that the solver can measure"


def _limits(facts: Facts, low: float, high: float) -> str:
    """The two plans are each only proven to be near their best, so their difference has limits."""
    ends = amount(facts, low), amount(facts, high)
    return "" if ends[0] == ends[1] else f" (between {ends[0]} and {ends[1]}, given the solver's gap)"
