"""The plan beside the simple rules that it has to beat."""

from riskpipe.config.plan import OLDEST_FIRST, PAST_FAILURES_FIRST
from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.wording import number, percent, ratio

_SAME_WITHIN = 0.005
_RULES = {
    PAST_FAILURES_FIRST: "by an engineer's rule (past failures × impact ÷ cost)",
    OLDEST_FIRST: "on the oldest cables first",
}


def against_rules(facts: Facts) -> list[str]:
    """Return a sentence for each rule that the run has, the harder to beat first."""
    return list(filter(None, (_against(facts, name, how) for name, how in _RULES.items())))


def _against(facts: Facts, name: str, how: str) -> str:
    ours, rule = facts.scenario(), facts.scenario(name)
    if ours is None or rule is None or not facts.has("replacements"):
        return ""
    is_alike = abs(rule["cost"] - ours["cost"]) <= 0.02 * ours["cost"]
    spend = "the same money" if is_alike else facts.money(rule["cost"])
    column, verb = ("benefit", "avoid") if facts.counts_minutes else ("risk_avoided", "remove")
    amount = facts.benefit(rule[column]) if facts.counts_minutes else facts.money(rule[column])
    text = f"Spending {spend} {how} would {verb} {amount}"
    times = ratio(ours[column], rule[column])
    if abs(times - 1) <= _SAME_WITHIN:
        return f"{text}: the plan does no better."
    if ours[column] < rule[column]:
        return f"{text}, which is more than the plan does."
    if times >= 2:
        return f"{text}: by the forecast, the plan does {number(times, 2)} times as much."
    return f"{text}: by the forecast, the plan does {percent(times - 1)} more." if times > 1 else f"{text}."
