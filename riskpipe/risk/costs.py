"""What it costs to repair and to replace each cable."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from riskpipe.arrays import Floats, Ints
from riskpipe.config.risk import ClassCosts, Costs
from riskpipe.errors import InputError, suggestion
from riskpipe.findings import Findings
from riskpipe.indexing import components, find
from riskpipe.risk.restoration import levels_of
from riskpipe.spelling import class_key
from riskpipe.voltage import by_level, level_label

_PRICED_BY = ("cost_class", "material", "length_m", "voltage_kv")


def match_classes(values: pd.Series, names: Iterable[str], setting: str, findings: Findings) -> Ints:
    """Return each value's position among `names`, or -1, whatever the letter case and spacing."""
    given = list(names)
    positions = {class_key(name): position for position, name in enumerate(given)}
    if len(positions) < len(given):
        raise InputError(f"{setting} has two entries that differ only in spelling. Merge them.")
    codes, classes = pd.factorize(values)
    matched = [positions.get(class_key(str(name)), -1) for name in classes]
    for position, name in enumerate(given):
        if position not in matched:
            findings.add(
                "configuration",
                "A class in the configuration occurs nowhere in the inputs",
                f"Not used.{suggestion(name, map(str, classes))}",
                column=setting,
                value=name,
            )
    return np.array([*matched, -1], dtype=np.int64)[codes]


def charged_lengths(cables: pd.DataFrame, neighbours: pd.DataFrame | None, shortest_job_m: float) -> Floats:
    """Return the length that replacing each cable is paid for: its own, unless it is an isolated stub.

    Adjoining stubs that reach no other cable share what they lack of a shortest job.
    """
    length_m = cables["length_m"].to_numpy(float)
    is_stub = length_m < shortest_job_m
    if not is_stub.any():
        return length_m
    ids, ends = cables["cable_id"][is_stub], np.empty((2, 0), np.int64)
    if neighbours is not None:
        ends = np.array([find(neighbours[name], ids) for name in ("cable_id", "neighbour_id")])
    # All longer cables are taken as one, which comes last.
    part = components(len(ids) + 1, *np.where(ends < 0, len(ids), ends))
    lacking = np.maximum(shortest_job_m - np.bincount(part, np.append(length_m[is_stub], np.inf)), 0)
    charged = length_m.copy()
    charged[is_stub] += (lacking / np.bincount(part))[part[:-1]]
    return charged


def shortest_job_costs(cables: pd.DataFrame, costs: Costs) -> Floats:
    """Return what a shortest job costs at each stub's prices, and 0 for the other cables."""
    is_stub, cost = cables["length_m"].to_numpy(float) < costs.shortest_job_m, np.zeros(len(cables))
    if is_stub.any():
        charged_m = np.full(is_stub.sum(), costs.shortest_job_m)
        cost[is_stub] = cable_costs(cables.filter(_PRICED_BY)[is_stub], costs, Findings(), charged_m)[1]
    return cost


def cable_costs(
    cables: pd.DataFrame, costs: Costs, findings: Findings, charged_m: Floats | None = None
) -> tuple[Floats, Floats]:
    """Return the cost of one repair, and of replacing `charged_m` or else the cable's own length."""
    classes = cables["cost_class"].fillna(cables["material"])
    entry = match_classes(classes, costs.classes, "costs.classes", findings)
    if costs.classes and (entry < 0).any():
        findings.add(
            "costs",
            "Some classes of cable have no costs of their own",
            "Priced at the general [costs]",
            value=", ".join(sorted(classes[entry < 0].fillna("(none)").unique())),
            severity="note",
        )

    entries = [(entry, [*costs.classes.values()]), *_level_entries(cables, classes, entry, costs, findings)]

    def price(name: str) -> Floats:
        prices = np.full(len(cables), getattr(costs, name), float)
        for position, given in entries:
            own = np.array([*(getattr(each, name) for each in given), None], float)[position]
            prices = np.where(np.isnan(own), prices, own)
        return prices

    length_m = cables["length_m"].to_numpy(float)
    repair = price("fault_location_per_km") * length_m / 1000 + price("repair")
    per_m = price("replacement_per_m") + price("installation_per_m")
    return repair, per_m * (length_m if charged_m is None else charged_m) + price("replacement_fixed")


def _level_entries(
    cables: pd.DataFrame, classes: pd.Series, entry: Ints, costs: Costs, findings: Findings
) -> list[tuple[Ints, list[ClassCosts]]]:
    """Return the prices of each level, and then those of its classes, with each cable's position in them."""
    level, levels_kv = levels_of(cables)
    given = by_level(costs.levels, levels_kv, "costs.levels", findings)
    entries: list[tuple[Ints, list[ClassCosts]]] = []
    has_class = (entry >= 0) & cables["cost_class"].notna().to_numpy()
    for number, voltage_kv in enumerate(levels_kv):
        own = level == number
        if prices := given.get(voltage_kv):
            position = match_classes(classes.where(own), prices.classes, "costs.levels", findings)
            entries += [(np.where(own, 0, -1), [prices]), (position, [*prices.classes.values()])]
        elif number and voltage_kv > 0 and levels_kv[0] not in given and not has_class[own].all():
            findings.add(
                "costs",
                "Cables of different voltage are priced alike",
                "Give each level its own prices in costs.levels",
                column="costs.levels",
                value=level_label(voltage_kv),
            )
    return entries
