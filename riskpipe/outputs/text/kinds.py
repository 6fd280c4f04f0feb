"""Risk and benefit by kind: of one cable in words, and of the fleet and the plan as a table."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from riskpipe.indexing import find
from riskpipe.outputs.text.facts import Facts, is_filled, some_of
from riskpipe.outputs.text.labels import numbers
from riskpipe.outputs.text.wording import capital, counted, listed
from riskpipe.risk.benefit import discounted_years
from riskpipe.schema.risk import GAIN_KINDS, RISK_KINDS

_FURTHER = {kind: words for kind, words in RISK_KINDS.items() if kind not in ("repair", "customers")}


def _parts(cable: Any, whole: str, kinds: dict[str, str]) -> dict[str, float]:
    """A cable's parts of its risk or benefit that are not 0, by their names in words."""
    parts = {words: getattr(cable, f"{whole}_{kind}") for kind, words in kinds.items()}
    return {words: part for words, part in parts.items() if pd.notna(part) and part}


def impact_by_kind(cable: Any, money: Callable[[float], str]) -> str:
    """`cable` is a row of `cables`."""
    further = {
        words: risk / cable.expected_failures for words, risk in _parts(cable, "risk", _FURTHER).items()
    }
    words, unknown = f"The impact of one failure is {money(cable.impact)}", pd.isna(cable.customers)
    if unknown and not further:
        return f"{words}, all of it repair: its customers are not known."
    parts = [f"{money(cable.repair_cost)} to repair"]
    if not unknown:
        loss = max(cable.impact - cable.repair_cost - sum(further.values()), 0)
        parts.append(f"{money(loss)} for {counted(cable.customers, 'customer')}")
    parts += [f"{money(cost)} for {name}" for name, cost in further.items()]
    return f"{words}: {', '.join(parts[:-1])}, and {parts[-1]}.{' Its customers are not known.' * unknown}"


def gained(cable: Any) -> float:
    """The part of a cable's benefit that is not risk avoided."""
    return sum(_parts(cable, "benefit", GAIN_KINDS).values())


def gains_by_kind(cable: Any, money: Callable[[float], str]) -> str:
    """What the benefit is made of, where more than repairs and lost supply is priced; after a space."""
    if not _parts(cable, "benefit", _FURTHER | GAIN_KINDS):
        return ""
    parts = [
        f"{name} {money(part)}" for name, part in _parts(cable, "benefit", RISK_KINDS | GAIN_KINDS).items()
    ]
    gain = f" It would also gain {money(cable.yearly_gain)} a year." if gained(cable) else ""
    return f"{gain} Its benefit of {money(cable.benefit)} is made up of: {listed(parts, len(parts))}."


def totals_by_kind(facts: Facts) -> pd.DataFrame:
    """Return the fleet's `risk` and the plan's discounted `benefit` in money, by each priced `kind`."""
    cables, planned = facts.published("cables"), facts.published("replacements")
    is_in_plan_years = planned["year"].isin(facts.plan_years).to_numpy(bool)
    planned = some_of(planned, ["cable_id", "year", "risk_avoided"], is_in_plan_years)
    own = find(planned["cable_id"], cables["cable_id"])
    risk = numbers(cables["risk"])[own]
    per_risk = np.divide(planned["risk_avoided"].to_numpy(float), risk, np.zeros(len(own)), where=risk > 0)
    years = discounted_years(len(facts.plan_years), facts.config.risk)
    left = years[planned["year"].to_numpy(np.int64) - facts.plan_years[0]] / years[0]
    rows = [
        (capital(words), cables[column].sum(), numbers(cables[column])[own] @ per_risk)
        for kind, words in RISK_KINDS.items()
        if is_filled(cables[column := f"risk_{kind}"])
    ] + [
        (capital(words), np.nan, numbers(cables[column])[own] @ left)
        for kind, words in GAIN_KINDS.items()
        if is_filled(cables[column := f"benefit_{kind}"])
    ]
    return pd.DataFrame(rows, columns=["kind", "risk", "benefit"])
