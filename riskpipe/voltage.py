"""Voltage levels: which voltages count as one, and what a level is called.

Registers spell one level in several ways: 10 and 10.5 kV, or 0.4, 0.38 and 0.23 kV. Voltages within 15% of
each other are one level, and so are all up to 0.6 kV. A level goes by its commonest voltage, in kV.
"""

from collections.abc import Mapping
from typing import TypeVar

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from riskpipe.arrays import Floats, Ints
from riskpipe.errors import InputError
from riskpipe.findings import Findings
from riskpipe.spelling import parse_voltage

_LOW_KV = 0.6
_SAME_LEVEL = np.log(1.15)
_Value = TypeVar("_Value")


def level_voltages(voltage_kv: Floats) -> Floats:
    """Return the level of each voltage, or NaN where there is none.

    >>> level_voltages(np.array([10, 10.5, 10, 0.4, 0.23, 0.4, 20])).tolist()
    [10.0, 10.0, 10.0, 0.4, 0.4, 0.4, 20.0]
    """
    values, count = np.unique(voltage_kv[voltage_kv > 0], return_counts=True)
    levels: list[float] = []
    for value in values[np.lexsort((-values, -count))]:
        if match_level([value], levels)[0] < 0:
            levels.append(value)
    return np.append(levels, np.nan)[match_level(voltage_kv, levels)]


def levels_in(voltage_kv: ArrayLike) -> Floats:
    """Return the distinct levels of some cables, lowest first, without the unknown one."""
    values = np.asarray(voltage_kv, float)
    return np.unique(values[values > 0])


def match_level(voltage_kv: ArrayLike, levels_kv: ArrayLike) -> Ints:
    """Return the position among `levels_kv` of the level of each voltage, or -1."""
    values, levels = np.asarray(voltage_kv, float), np.asarray(levels_kv, float)
    if not len(levels):
        return np.full(len(values), -1)
    row, distinct = pd.factorize(values, use_na_sentinel=False)
    apart = np.nan_to_num(np.abs(_scale(distinct)[:, None] - _scale(levels)), nan=np.inf)
    return np.where(apart.min(axis=1) <= _SAME_LEVEL, apart.argmin(axis=1), -1)[row]


def _scale(voltage_kv: Floats) -> Floats:
    low = np.where(voltage_kv > 0, 0.4, np.nan)
    return np.log(np.where(voltage_kv > _LOW_KV, voltage_kv, low))


def level_label(voltage_kv: float) -> str:
    return f"{voltage_kv:g} kV" if voltage_kv > 0 else "unknown voltage"


def by_level(
    given: Mapping[str, _Value], levels_kv: ArrayLike, setting: str, findings: Findings
) -> dict[float, _Value]:
    """Key the entries of a setting by the register's levels, and report those that fit none."""
    levels, chosen = levels_in(levels_kv), {}
    for name, value in given.items():
        position = match_level([parse_voltage(name)], levels)[0]
        if position < 0:
            present = ", ".join(map(level_label, levels)) or "no voltage_kv"
            problem = "A voltage level in the configuration occurs nowhere in the register"
            handling = f"Not used. The register has {present}"
            findings.add("configuration", problem, handling, column=setting, value=name)
        elif (level := float(levels[position])) in chosen:
            raise InputError(f"{setting} has two entries for the level of {level_label(level)}. Merge them.")
        else:
            chosen[level] = value
    return chosen
