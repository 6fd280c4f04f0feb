"""Whether the modelled customers and customer minutes are those that the log records."""

import math
from typing import Any

import numpy as np

from riskpipe.network.results import MANY_LOOPS, MERGED_NETWORKS
from riskpipe.outputs.text.evidence.check import Check
from riskpipe.outputs.text.facts import Facts
from riskpipe.outputs.text.wording import capital, counted, listed, number, percent
from riskpipe.risk.restoration import levels_of
from riskpipe.voltage import level_label

WITHIN = 1.25
"""The factor by which the modelled mean may differ from the logged one."""
WITHIN_BY_CHANCE = 1.5
"""The same, for a difference that lies within its own 95% margin."""
ENOUGH_NEAR = 2 / 3
"""The share of the outages whose modelled customers must lie within a factor of two of the logged."""
MOST_UNCHECKED = 0.25
"""The share of the forecast customer minutes that may lie on levels without a logged outage."""
_OPEN_POINTS = "open points are missing, so that the trace joins feeders which are run apart"
_TIMES = "the times in [restoration] or risk.outage_hours differ from the log's, or switches are missing"


def impact(facts: Facts) -> Check | None:
    levels = list(facts.table("impact_check").itertuples())
    if not levels:
        return _unchecked(facts) if "impact_check" in facts.results.tables else None
    judged = (judge_level(facts, row) for row in levels)
    texts, weaknesses = zip(*sorted(judged, key=lambda pair: bool(pair[1])), strict=True)
    weakness = next(filter(None, weaknesses), "")
    if weakness and not facts.config.restoration.calibrate:
        texts += ("Correct that, or set restoration.calibrate = true to scale the impact to the log.",)
    text, unchecked = _unchecked_levels(facts)
    return Check("Impact", " ".join([*texts, text]).strip(), weakness or unchecked)


def _unchecked(facts: Facts) -> Check:
    if facts.published("cables")["customers"].isna().all():
        return Check("Impact", "No cable has customers to set beside the log's.", "customers are unknown")
    text = "The log has no ageing outages with customers to check the modelled ones against."
    if _is_meshed(facts):
        return Check("Impact", f"{text} It may be that {_OPEN_POINTS}.", "open points may be missing")
    return Check("Impact", f"{text} Add its customers column if you have one.", "the impact is unchecked")


def _unchecked_levels(facts: Facts) -> tuple[str, str]:
    """Return a sentence on the levels of which the log says nothing, and a weakness if they matter."""
    checked, cables = facts.table("impact_check"), facts.published("cables")
    level, levels_kv = levels_of(cables)
    left = ~np.isin(np.nan_to_num(levels_kv), checked["voltage_kv"].fillna(0))
    if len(levels_kv) < 2 or not checked["by_cable"].all() or not left.any():
        return "", ""
    minutes = (cables["expected_failures"] * cables["customer_minutes"]).to_numpy(float, na_value=0)
    share = minutes[left[level]].sum() / max(minutes.sum(), 1e-9)
    names = listed([level_label(kv) for kv in levels_kv[left]])
    text = f"No outage checks the cables at {names}, which hold {percent(share)} of the forecast minutes."
    return text, f"the impact at {names} is unchecked" if share > MOST_UNCHECKED else ""


def judge_level(facts: Facts, row: Any) -> tuple[str, str]:
    """Return the sentences on one row of `impact_check`, and its weakness if it has one."""
    named = facts.has("voltage_levels") and row.by_cable
    figures = [
        f"{number(modelled, 2)} {words} (logged: {number(logged, 2)})"
        for modelled, logged, words in (
            (row.customers_modelled, row.customers_logged, "customers"),
            (row.minutes_modelled, row.minutes_logged, "customer minutes"),
        )
        if not math.isnan(logged)
    ]
    where = f"at {level_label(row.voltage_kv)}, " if named else ""
    text = capital(f"{where}over {counted(row.outages, 'outage')} the model gives a mean of ")
    text += f"{' and '.join(figures) or 'no figure that the log has'}."
    if row.calibrated:
        text += " The impact is scaled to the log."
    for name, words in (
        () if row.calibrated else (("customers", "customers"), ("minutes", "customer minutes"))
    ):
        modelled, logged, margin = (
            getattr(row, f"{name}_{part}") for part in ("modelled", "logged", "margin")
        )
        apart = abs(math.log(max(modelled, 1e-9) / max(logged, 1e-9))) if not math.isnan(logged) else 0
        if apart > math.log(WITHIN_BY_CHANCE if apart <= margin else WITHIN):
            too_high = modelled > logged
            cause = _cause(facts, too_high) if name == "customers" else _TIMES
            chance = "Chance could explain it; or else" if not apart > margin else "The likely cause:"
            way = "overstates" if too_high else "understates"
            return f"{text} {chance} {cause}.", f"the model {way} the {words} of a failure"
    if row.near_share < ENOUGH_NEAR:
        cause = _OPEN_POINTS if _is_meshed(facts) else "fuses are missing, or outages are on the wrong cables"
        text += f" Only {percent(row.near_share)} of the outages are within a factor of two, so cables may be"
        return f"{text} ranked wrongly. The likely cause: {cause}.", "single cables' customers miss the log's"
    return text, ""


def _is_meshed(facts: Facts) -> bool:
    return bool(facts.finding_kinds["problem"].isin([MANY_LOOPS, MERGED_NETWORKS]).any())


def _cause(facts: Facts, too_high: bool) -> str:
    cables, connections = facts.published("cables"), facts.published("connections")
    if cables["supply_zone"].fillna(-1).max() < 0:
        return "the register's own customers column, or the lack of sources, since nothing was traced"
    if too_high:
        if _is_meshed(facts):
            return _OPEN_POINTS
        return "fuses or breakers are missing from the devices, or faults often darken only one phase"
    if connections["source_id"].isna().mean() > 0.1:
        return "many connections trace to no source"
    if facts.config.network.customers == "downstream":
        return 'network.customers is "downstream", though a fault trips the whole feeder'
    if not (connections["customers"] > 1).any():
        return "a connection stands for many customers, or the log holds faults of a higher voltage"
    return "connections or transformers are missing, or the log holds faults of a higher voltage"
