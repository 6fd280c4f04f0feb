"""Voltages as registers write them, in kV: `11 kV`, `400V`, `230/400`, `13800` and `0,4`."""

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from riskpipe.arrays import Bools, Floats

_NUMBER = r"\d+(?:[.,]\d+)?"
_CHAIN = rf"(?:{_NUMBER}\s*y?\s*/\s*)*{_NUMBER}"
_WITH_UNIT = re.compile(rf"(?<![\d.,])({_CHAIN})[\s_-]*(k|kilo)?(?:v|volts?)(?:ac|dc)?(?![a-z])")
_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_ONLY_KV = (132, 138, 145, 150)
_OFTEN_KV = (110, 115)


@dataclass(frozen=True)
class Voltages:
    kv: Floats
    """NaN where the text is missing or unreadable."""
    taken_as_volts: Bools
    """No unit was written, and the size showed it."""


def parse_voltages(text: pa.Array, factor: float | None = None) -> Voltages:
    """Of several voltages in one cell, the highest is the one between the phases.

    A number without a unit is multiplied by `factor`. With no factor, it is in volts from 100 up, but for the
    usual high voltages: 132 to 150 always, and 110 and 115 unless the column is evidently in volts.
    """
    encoded = text.dictionary_encode()
    index = pc.fill_null(encoded.indices, len(encoded.dictionary)).to_numpy()
    cells = [*encoded.dictionary.to_pylist(), ""]
    stated, bare = np.array([_read(cell, factor) for cell in cells]).T
    others = bare[(bare > 0) & ~np.isin(bare, _ONLY_KV + _OFTEN_KV)]
    is_in_kv = not len(others) or (others.min() < 100 and others.max() < 1000)
    is_volts = (bare >= 100) & ~np.isin(bare, _ONLY_KV + _OFTEN_KV * int(is_in_kv)) & (factor is None)
    kv = np.where(np.isnan(stated), bare * (factor or 1) / np.where(is_volts, 1000, 1), stated)
    return Voltages(kv.round(6)[index], is_volts[index])


def _read(cell: str, factor: float | None) -> tuple[float, float]:
    """The voltage in kV if the cell gives a unit, and else its number."""
    cell = re.sub(r"(?<![\d.,])[1-4]\s*[x×]\s*(?=\d)", "", cell.casefold())  # the 3 of 3 x 400 V
    cell = re.sub(r"(?<![\d.,])(\d{1,3})[ '](?=\d{3}(?!\d))", r"\1", cell)
    cell = re.sub(r"(\d)[.,](\d{3}[.,]\d+)", r"\1\2", cell)
    if found := _WITH_UNIT.findall(cell):
        return max(_highest(chain, not kilo) / (1 if kilo else 1000) for chain, kilo in found), np.nan
    if re.fullmatch(_CHAIN, cell):  # with no factor, 13.800 is the same voltage in either reading
        return np.nan, _highest(cell, factor is not None and factor < 1)
    return np.nan, np.nan


def _highest(chain: str, in_volts: bool) -> float:
    return max(
        float(re.sub("[.,]", "" if in_volts and _GROUPED.fullmatch(number) else ".", number))
        for number in re.findall(_NUMBER, chain)
    )
