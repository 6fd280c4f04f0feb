"""Materials as the configuration names them."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from riskpipe.arrays import Bools
from riskpipe.config.model import ModelSettings
from riskpipe.errors import InputError, suggestion
from riskpipe.features.history import History
from riskpipe.findings import Findings
from riskpipe.forecast.estimators.design_matrix import UNKNOWN
from riskpipe.spelling import class_key

RECENT_YEARS = 10


def recent(history: History, among: Bools) -> Bools:
    """Those of the given cables that were laid within ten years of the last of them."""
    return among & (history.laid >= history.laid[among].max(initial=0) - RECENT_YEARS)


def find_material(name: str, known: Iterable[str]) -> str | None:
    return {class_key(material): material for material in known}.get(class_key(name))


def replacement_material(
    material: pd.Series, history: History, settings: ModelSettings, findings: Findings
) -> str:
    """Return the material that the user names, or else the one most laid in recent years."""
    named, present = settings.replacement_material, list(material.unique())
    if named is not None:
        if found := find_material(named, present) or find_material(named, settings.life_curves):
            return found
        raise InputError(
            f"model.replacement_material: no cable in the register is of '{named}', so nothing says how it "
            f"fails.{suggestion(named, present)} Give it a curve in model.life_curves, or name the most "
            f"similar of: {', '.join(sorted(present)[:20])}."
        )
    known = (material != UNKNOWN).to_numpy()
    if not known.any():
        return UNKNOWN
    rows = recent(history, known)
    chosen = material.cat.categories[np.bincount(material.cat.codes[rows], history.length_km[rows]).argmax()]
    findings.add(
        "model",
        "No replacement material is named",
        "New cables are taken to be of the material most laid in the register's last ten years",
        column="replacement_material",
        value=chosen,
        severity="note",
    )
    return str(chosen)
