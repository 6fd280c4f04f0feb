"""Which cables age alike, and what each would be replaced with."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools, Floats, Ints
from riskpipe.config.model import ModelSettings
from riskpipe.errors import InputError, suggestion
from riskpipe.features.history import History
from riskpipe.findings import Findings
from riskpipe.forecast.estimators.design_matrix import UNKNOWN
from riskpipe.indexing import sums
from riskpipe.spelling import class_key
from riskpipe.voltage import by_level, level_label

RECENT_YEARS = 10
MOST_CLASSES, LEAST_CLASS_FAILURES = 8, 10
OTHERS = "other materials"


@dataclass(frozen=True)
class VoltageClasses:
    """The register's voltage levels. Cables of unknown voltage form one."""

    of_cable: Ints
    labels: list[str]
    new_material: list[str]

    def named(self, material: str, level: int) -> str:
        return f"{material}, {self.labels[level]}" if len(self.labels) > 1 else material


@dataclass(frozen=True)
class AgeingClasses:
    """A class is a material on a voltage level. Those with few failures form one class for each level."""

    of_cable: Ints
    labels: list[str]
    materials: list[str]
    level: Ints
    of_replacement: Ints
    """By voltage level. A replacement material always has a class, even an empty one."""

    @classmethod
    def of(cls, material: pd.Series | None, levels: VoltageClasses, failures: Floats) -> Self:
        """`material` is None if the user keeps it out of the models."""
        count = len(levels.labels)
        if material is None:
            each, name = np.arange(count), "all materials"
            return cls(
                levels.of_cable, [levels.named(name, i) for i in range(count)], [name] * count, each, each
            )
        names = [*dict.fromkeys([*material.cat.categories, *levels.new_material]), OTHERS]
        kind = material.cat.codes.to_numpy(np.int64) * count + levels.of_cable
        failed = sums(kind, failures, len(names) * count)
        new = np.array([names.index(name) for name in levels.new_material]) * count + np.arange(count)
        most = np.argsort(-failed, kind="stable")[:MOST_CLASSES]
        is_own = np.isin(np.arange(len(failed)), np.r_[new, most[failed[most] >= LEAST_CLASS_FAILURES]])
        kind = np.where(is_own[kind], kind, (len(names) - 1) * count + levels.of_cable)
        kinds = np.union1d(np.flatnonzero(np.bincount(kind)), new)
        materials, level = [names[i] for i in kinds // count], kinds % count
        labels = list(map(levels.named, materials, level))
        return cls(np.searchsorted(kinds, kind), labels, materials, level, np.searchsorted(kinds, new))


def recent(history: History, among: Bools) -> Bools:
    """Those of the given cables that were laid within ten years of the last of them."""
    return among & (history.laid >= history.laid[among].max(initial=0) - RECENT_YEARS)


def find_material(name: str, known: Iterable[str]) -> str | None:
    return {class_key(material): material for material in known}.get(class_key(name))


def voltage_levels(
    voltage_kv: Floats, material: pd.Series, history: History, settings: ModelSettings, findings: Findings
) -> VoltageClasses:
    """Give each level the replacement material that is named, or else the one most laid there lately."""
    levels_kv, level = np.unique(voltage_kv, return_inverse=True)
    setting = "model.replacement_material_by_level"
    named = by_level(settings.replacement_material_by_level, levels_kv, setting, findings)
    levels = VoltageClasses(level, list(map(level_label, levels_kv)), [])
    known = (material != UNKNOWN).to_numpy()
    for position, kv in enumerate(levels_kv):
        if (name := named.get(kv, settings.replacement_material)) is not None:
            chosen = _checked(
                name, setting if kv in named else "model.replacement_material", material, settings
            )
        elif (rows := recent(history, known & (level == position))).any():
            laid_km = np.bincount(material.cat.codes[rows], history.length_km[rows])
            chosen = str(material.cat.categories[laid_km.argmax()])
            findings.add(
                "model",
                "No replacement material is named",
                "New cables are taken to be of the material most laid in the register's last ten years",
                column="replacement_material",
                value=levels.named(chosen, position),
                severity="note",
            )
        else:
            chosen = UNKNOWN
        levels.new_material.append(chosen)
    return levels


def _checked(name: str, setting: str, material: pd.Series, settings: ModelSettings) -> str:
    present = list(material.unique())
    if found := find_material(name, present) or find_material(name, settings.life_curves):
        return found
    raise InputError(
        f"{setting}: no cable in the register is of '{name}', so nothing says how it fails."
        f"{suggestion(name, present)} Give it a curve in model.life_curves, or name the most "
        f"similar of: {', '.join(sorted(present)[:20])}."
    )
