"""What matters besides repairs and lost supply: further consequences of a failure, and gains of replacing."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats
from riskpipe.config.risk import Costs, PricedEffect, numbered
from riskpipe.errors import InputError
from riskpipe.features.register_values import register_column
from riskpipe.findings import Findings
from riskpipe.risk.costs import match_classes


def consequence_costs(
    cables: pd.DataFrame,
    tables: Mapping[str, pd.DataFrame],
    costs: Costs,
    customers_off_after: Callable[[float], Floats],
    findings: Findings,
) -> dict[str, Floats]:
    """Return, for each kind of consequence that is priced, what one failure of each cable costs."""
    by_kind: dict[str, Floats] = {}
    for setting, entry in numbered("consequences", costs.consequences):
        cost = _amounts(entry, setting, cables, tables, findings)
        if entry.per == "customer":
            cost = cost * customers_off_after(entry.after_hours)
        _report_if_nothing(cost, setting, findings)
        by_kind[entry.kind] = by_kind.get(entry.kind, 0) + cost
    return by_kind


def replacement_gains(
    cables: pd.DataFrame, tables: Mapping[str, pd.DataFrame], costs: Costs, findings: Findings
) -> dict[str, Floats]:
    """Return, for each kind of gain that is priced, what replacing each cable saves in a year."""
    by_kind: dict[str, Floats] = {}
    for setting, entry in numbered("gains", costs.gains):
        gain = _amounts(entry, setting, cables, tables, findings)
        _report_if_nothing(gain, setting, findings)
        kind = "other_gains" if entry.kind == "other" else entry.kind
        by_kind[kind] = by_kind.get(kind, 0) + gain
    return by_kind


def _amounts(
    entry: PricedEffect,
    setting: str,
    cables: pd.DataFrame,
    tables: Mapping[str, pd.DataFrame],
    findings: Findings,
) -> Floats:
    """The amount of each cable's class × its number in the register's column × its km, where these apply."""
    classes = register_column(cables, tables, entry.class_column, f"{setting}.class_column")["text"]
    place = match_classes(classes, entry.classes, f"{setting}.classes", findings)
    general = entry.amount if entry.amount is not None else 0 if entry.classes else 1
    amounts = np.array([*entry.classes.values(), general], float)[place]
    if entry.column is not None:
        values = register_column(cables, tables, entry.column, f"{setting}.column")
        amounts = amounts * _numbers(values, entry, setting, cables["cable_id"], findings)
    return amounts * cables["length_m"].to_numpy(float) / 1000 if entry.per == "km" else amounts


def _numbers(
    values: pd.DataFrame, entry: PricedEffect, setting: str, ids: pd.Series, findings: Findings
) -> Floats:
    if values["number"].isna().all() and len(texts := values["text"].dropna()):
        raise InputError(
            f"{setting}.column names '{entry.column}', which holds text such as '{texts.iloc[0]}'. "
            "Name a column of numbers, or make it the class_column and price its values under `classes`."
        )
    numbers = values["total" if entry.per == "segment" else "number"].to_numpy(float)
    if (negative := numbers < 0).any():
        problem, handling = "A priced column of the register is negative", "Taken as 0"
        findings.add(
            "cables", problem, handling, record_id=ids[negative], column=entry.column, value=numbers[negative]
        )
    if missing := int(np.isnan(numbers).sum()):
        problem, share = "A priced column of the register has empty cells", f"{missing:,} of {len(ids):,}"
        findings.add("costs", problem, "Taken as 0", column=entry.column, value=f"{share} cables")
    if entry.per == "cable" and (several := int((values["total"] > np.abs(numbers) * 1.001).sum())):
        findings.add(
            "costs",
            "A priced column has several segments' values for one cable",
            'Their mean by length is used. To add them up, set per = "segment"',
            column=entry.column,
            value=f"{several:,} of {len(ids):,} cables",
            severity="note",
        )
    return np.where(numbers > 0, numbers, 0)


def _report_if_nothing(amounts: Floats, setting: str, findings: Findings) -> None:
    if not amounts.any():
        handling = (
            "It changes nothing. Check its classes, its column, and any after_hours against the outages"
        )
        findings.add("costs", "A priced consequence or gain is 0 for every cable", handling, column=setting)
