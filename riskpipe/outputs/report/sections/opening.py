"""The first screen: the decision, and how far it can be trusted."""

from dataclasses import dataclass, field

from riskpipe.config.plan import OLDEST_FIRST, PAST_FAILURES_FIRST
from riskpipe.outputs import palette
from riskpipe.outputs.report.charts import Bar, Bars
from riskpipe.outputs.text import digest, evidence
from riskpipe.outputs.text.against_rules import against_rules
from riskpipe.outputs.text.evidence.links import large_scale
from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.outlook import budget_needed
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
    also: list[str] = field(default_factory=list)
    checks: list[evidence.Check] = field(default_factory=list)
    weaknesses: str = ""
    warnings: str = ""


def opening(facts: Facts) -> Opening:
    assets = list(filter(None, [digest.circuits(facts), digest.masts(facts)]))
    if not facts.has("cables"):
        headline, _, lead = (assets or ["There is nothing to plan."])[0].partition(". ")
        return Opening(headline.rstrip(".") + ".", " ".join([lead, *assets[1:]]).strip(), _asset_tiles(facts))
    caption, checks = " ".join(against_rules(facts)), evidence.checks(facts)
    warnings = int(facts.finding_kinds["is_warning"].sum())
    return Opening(
        digest.decision(facts),
        " ".join(filter(None, [digest.effect(facts), large_scale(facts), budget_needed(facts)])),
        _plan_tiles(facts) if facts.has("replacements") else _fleet_tiles(facts),
        _comparison(facts) if caption else None,
        "Customer minutes avoided" if facts.counts_minutes else "Risk removed",
        caption,
        [digest.forecast(facts), *assets],
        checks,
        evidence.weaknesses(checks),
        f"{counted(warnings, 'kind')} of warning" if warnings else "",
    )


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
    ours, (column, name) = facts.scenario(), _measure(facts)
    for scenario, label in (
        (PAST_FAILURES_FIRST, "Against past failures first"),
        (OLDEST_FIRST, "Against oldest first"),
    ):
        rule = facts.scenario(scenario)
        if ours is not None and rule is not None and (times := ratio(ours[column], rule[column])) > 0:
            figure = f"{number(times, 2 if times >= 2 else 3)} ×"
            tiles.append(Tile(label, figure, f"the {name}, by the forecast"))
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
    column, _ = _measure(facts)
    say = rounded if facts.counts_minutes else facts.money
    rows = (
        ("This plan", facts.scenario(), palette.PLAN),
        ("Past failures first", facts.scenario(PAST_FAILURES_FIRST), palette.PAST_FAILURES_FIRST),
        ("Oldest first", facts.scenario(OLDEST_FIRST), palette.OLDEST_FIRST),
    )
    return Bars(
        [Bar(name, row[column], say(row[column]), colour) for name, row, colour in rows if row is not None]
    )


def _measure(facts: Facts) -> tuple[str, str]:
    return (
        ("benefit", "customer minutes avoided") if facts.counts_minutes else ("risk_avoided", "risk removed")
    )
