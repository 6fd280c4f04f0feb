"""How far to trust a plan, in a few sentences, and what to fix first. `evidence` has the checks in full."""

from collections.abc import Hashable, Mapping
from typing import Any

from riskpipe.outputs.text import evidence
from riskpipe.outputs.text.evidence.costs import PLACEHOLDERS
from riskpipe.outputs.text.facts import Facts, rows_with
from riskpipe.outputs.text.wording import capital, clipped, counted, percent, ratio, sentence

MOST_FIXES = 3
_STABLE_SHARE = 2 / 3
_REMEDIES = {
    "prices": "",
    "customers": "Give the connections and the substations, or a column `customers` in the register.",
    "replaced_cables": "Add the removed cables to the register, with their dates.",
    "linking": "Give more outages a cable's id, an address or coordinates.",
    "failures": "Give a longer outage log, with every failure of each cable.",
    "impact": "",
    "optimiser": "",
}
"""The checks that a user can do something about, the weightiest first. Some say what in their own text."""


def trust(facts: Facts) -> list[str]:
    return list(filter(None, [strength(facts), limits(facts), stability(facts)]))


def strength(facts: Facts) -> str:
    weak, others = map(evidence.weaknesses, (evidence.forecast_checks(facts), evidence.other_checks(facts)))
    verdict = (
        f"weak: {weak}" if evidence.ranking(facts).weakness else f"weak in part: {weak}" if weak else "sound"
    )
    return f"The evidence for this forecast is {verdict}.{others and f' Read with care: {others}.'}"


def limits(facts: Facts) -> str:
    low, high, steady = (facts.plan.get(f"risk_avoided_{name}") for name in ("low", "high", "without_ageing"))
    parts = []
    if low is not None and high is not None:
        parts.append(f"the 95% limits are {facts.money(low)} and {facts.money(high)}")
    if steady is not None:
        parts.append(f"if nothing ages further, it is {facts.money(steady)}")
    return f"For the risk removed, {'; '.join(parts)}." if parts and facts.has("replacements") else ""


def robust_share(facts: Facts) -> float:
    """The share of the spend that stays on the same cables, over the draws of the forecast. NaN without."""
    planned = facts.published("replacements")
    return float(ratio((planned["draw_share"] * planned["cost"]).sum(min_count=1), planned["cost"].sum()))


def stability(facts: Facts) -> str:
    if not (kept := robust_share(facts)) >= 0:
        return ""
    text = f"When the forecast is varied within its uncertainty, {percent(kept)} of the spend stays"
    verdict = "" if kept >= _STABLE_SHARE else ", so the case for many single cables is weak"
    return f"{text} on the same cables{verdict}."


def warning_line(kind: Mapping[Hashable, Any]) -> str:
    """Word a row of `Facts.finding_kinds`."""
    place = ", ".join(filter(None, [kind["input"], kind["column"]]))
    if not kind["is_notice"]:
        extent = counted(kind["count"], "record")
    else:
        more = f" and {kind['count'] - 1:,} more" if kind["count"] > 1 else ""
        extent = kind["value"] and clipped(kind["value"], 120) + more
    extent = f": {extent}" if "(" in extent else extent and f" ({extent})"
    problem = capital(kind["problem"]).rstrip(".") + extent
    return clipped(f"{place}: {problem}. {sentence(kind['handling'])}", 600)


def first_fixes(facts: Facts) -> tuple[list[str], str]:
    """Return the weak checks that have a remedy and then the warnings, cut short; and what was cut."""
    weak = (
        {check.name: check for check in evidence.checks(facts) if check.weakness}
        if facts.has("cables")
        else {}
    )
    fixes = [
        f"{weak[name].topic}: {weak[name].text} {how}".strip()
        for name, how in _REMEDIES.items()
        if name in weak
    ]
    kinds = rows_with(facts.finding_kinds, is_warning=True)
    kinds = kinds[kinds["problem"] != PLACEHOLDERS] if "prices" in weak else kinds
    rest = len(fixes) + len(kinds) - MOST_FIXES
    fixes += map(warning_line, kinds.head(MOST_FIXES).to_dict("records"))
    return fixes[:MOST_FIXES], f"{counted(rest, 'more point')} to check" if rest > 0 else ""
