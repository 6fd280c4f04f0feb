"""The first screen: the decision, the budget needed, how far to trust them, and what to fix first."""

from dataclasses import dataclass, field

from riskpipe.config.plan import OLDEST_FIRST, PAST_FAILURES_FIRST
from riskpipe.outputs import palette
from riskpipe.outputs.report.charts import Bar, Bars
from riskpipe.outputs.text import digest, evidence
from riskpipe.outputs.text.against_rules import against_rules
from riskpipe.outputs.text.decisions import decisions_line, keeping_line
from riskpipe.outputs.text.evidence.links import large_scale
from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.outlook import budget_needed
from riskpipe.outputs.text.trust import first_fixes, robust_share, trust
from riskpipe.outputs.text.wording import counted, number, percent, ratio, rounded


@dataclass(frozen=True)
class Tile:
    label: str
    figure: str
    detail: str


@dataclass(frozen=True)
class Opening:
    headline: str
    lead: str = ""
    tiles: list[Tile] = field(default_factory=list)
    comparison: Bars | None = None
    comparison_title: str = ""
    comparison_caption: str = ""
    cautions: list[str] = field(default_factory=list)
    budget_needed: str = ""
    trust: list[str] = field(default_factory=list)
    checks: str = ""
    is_weak: bool = False
    fixes: list[str] = field(default_factory=list)
    more_fixes: str = ""


def opening(facts: Facts) -> Opening:
    assets = list(filter(None, [digest.circuits(facts), digest.masts(facts)]))
    if not facts.has("cables"):
        headline, _, lead = (assets or ["There is nothing to plan."])[0].partition(". ")
        return Opening(headline.rstrip(".") + ".", " ".join([lead, *assets[1:]]).strip(), _asset_tiles(facts))
    caption, checks = " ".join(against_rules(facts)), evidence.checks(facts)
    sound = sum(not check.weakness for check in checks)
    sentences = [digest.effect(facts), decisions_line(facts), keeping_line(facts), digest.other_assets(facts)]
    return Opening(
        digest.decision(facts),
        " ".join(filter(None, sentences)),
        _plan_tiles(facts) if facts.has("replacements") else _fleet_tiles(facts),
        _comparison(facts) if caption else None,
        "Customer minutes avoided" if facts.counts_minutes else "Risk removed",
        caption,
        list(filter(None, [large_scale(facts), _weak_evidence(checks)])),
        budget_needed(facts),
        trust(facts),
        f"{sound} of {counted(len(checks), 'check')} sound",
        sound < len(checks),
        *first_fixes(facts),
    )


def _weak_evidence(checks: list[evidence.Check]) -> str:
    weaknesses = evidence.weaknesses(checks)
    return weaknesses and f"Weak evidence: {weaknesses}."


def _plan_tiles(facts: Facts) -> list[Tile]:
    total, budget = facts.totals, facts.plan.get("budget")
    share = ratio(total["length_km"], facts.published("cables")["length_m"].sum() / 1000)
    if facts.config.plan.chosen_programme == "risk_limit":
        spend = "to meet the risk limit"
    else:
        spend = f"of a budget of {facts.money(budget)}" if budget else "with no budget set"
    payback = number(ratio(total["risk_avoided"], total["cost"]), 2)
    tiles = [
        Tile(
            "Replace",
            f"{number(total['length_km'])} km",
            f"{percent(share)} of the network, in {counted(total['projects'], 'project')}",
        ),
        Tile("Cost", facts.money(total["cost"]), spend),
        Tile(
            "Risk removed",
            facts.money(total["risk_avoided"]),
            f"{payback} times the cost, up to {facts.benefit_end_year}",
        ),
    ]
    if (value := facts.plan.get("net_present_value")) is not None:
        tiles.append(Tile("Gain over waiting", facts.money(value), f"until after {facts.plan_years[-1]}"))
    if (kept := robust_share(facts)) >= 0:
        tiles.append(
            Tile("Robust spend", percent(kept), "stays on the same cables when the forecast is varied")
        )
    return tiles


def _fleet_tiles(facts: Facts) -> list[Tile]:
    cables, horizon = facts.published("cables"), f"in {counted(facts.config.risk.horizon_years, 'year')}"
    return [
        Tile("In service", f"{number(cables['length_m'].sum() / 1000)} km", counted(len(cables), "cable")),
        Tile("Expected failures", rounded(cables["expected_failures"].sum()), horizon),
        Tile("Risk", facts.money(cables["risk"].sum()), horizon),
    ]


def _asset_tiles(facts: Facts) -> list[Tile]:
    tiles = []
    for table, noun, action, label in (
        ("circuits", "HV circuit", "inspect now", "Inspect now"),
        ("masts", "mast", "renew", "Renew"),
        ("masts", "mast", "inspect now", "Inspect now"),
    ):
        actions = facts.published(table)["action"]
        if len(actions):
            tiles.append(Tile(label, f"{(actions == action).sum():,}", f"of {counted(len(actions), noun)}"))
    return tiles


def _comparison(facts: Facts) -> Bars:
    column = "benefit" if facts.counts_minutes else "risk_avoided"
    say = rounded if facts.counts_minutes else facts.money
    rows = (
        ("This plan", facts.scenario(), palette.PLAN),
        ("Past failures first", facts.scenario(PAST_FAILURES_FIRST), palette.PAST_FAILURES_FIRST),
        ("Oldest first", facts.scenario(OLDEST_FIRST), palette.OLDEST_FIRST),
    )
    return Bars(
        [Bar(name, row[column], say(row[column]), colour) for name, row, colour in rows if row is not None]
    )
