"""Settings that name a class by its code, where the inputs give that code a label.

Reading lists each code with its label among the findings. These are published, so `replan` has them too.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from riskpipe.spelling import class_key

if TYPE_CHECKING:
    from riskpipe.config.root import Config

READ_AS_LABEL = "The code is read as its label"
"""The problem of such a finding. Its record is the code, and its value the label."""

_NAMING = {
    "model.replacement_material": ("material",),
    "model.life_curves": ("material",),
    "risk.expected_life_by_material": ("material",),
    "costs.classes": ("cost_class", "material"),
    "costs.levels.*.classes": ("cost_class", "material"),
    "model.quality_materials": ("material",),
    "costs.customer_groups": ("customer_group",),
    "policy.end_of_life": ("material",),
    "policy.preventive.*.materials": ("material",),
    "plan.regions": ("region",),
    "scenarios.*.regions": ("region",),
    "model.replacement_material_by_level.*": ("material",),
}
"""The settings whose text, entries or keys are classes, with the columns that hold those classes. The
stages that take causes look up their labels themselves."""


def labels_of(findings: pd.DataFrame, columns: Sequence[str]) -> dict[str, list[str]]:
    """The labels of each code, by its `class_key`. Two layers may give one code different labels."""
    if findings.empty:
        return {}
    rows = findings[findings["problem"] == READ_AS_LABEL]
    rows = rows[rows["column"].str.casefold().isin([name.casefold() for name in columns])]
    labels: dict[str, list[str]] = {}
    for code, label in rows[["record_id", "value"]].drop_duplicates().itertuples(index=False):
        labels.setdefault(class_key(code), []).append(label)
    return labels


def labelled(names: Iterable[str], labels: Mapping[str, list[str]]) -> list[str]:
    return list(dict.fromkeys(label for name in names for label in labels.get(class_key(name), [name])))


def with_labels(config: "Config", *tables: pd.DataFrame) -> "Config":
    """Return the settings with each code replaced by the label that these tables of findings give it.

    An entry under the label itself prevails.
    """
    listed = [rows for table in tables if len(rows := table[table["problem"] == READ_AS_LABEL])]
    if not listed:
        return config
    findings = pd.concat(listed)
    given = config.model_dump(exclude_unset=True)
    for setting, columns in _NAMING.items():
        given = _renamed(given, setting.split("."), labels_of(findings, columns))
    for entries in ("consequences", "gains"):
        for entry, data in zip(
            getattr(config.costs, entries), given.get("costs", {}).get(entries, ()), strict=True
        ):
            data |= _renamed(data, ["classes"], labels_of(findings, [entry.class_column]))
    return type(config).model_validate(given)


def _renamed(value: Any, path: Sequence[str], labels: Mapping[str, list[str]]) -> Any:
    if path and isinstance(value, list):
        return [_renamed(entry, path[1:], labels) for entry in value]
    if path and isinstance(value, dict):
        return {k: _renamed(v, path[1:], labels) if path[0] in (k, "*") else v for k, v in value.items()}
    if path or value is None:
        return value
    if isinstance(value, dict):
        named = {class_key(name) for name in value if class_key(name) not in labels}
        return {
            label: entry
            for name, entry in value.items()
            for label in labelled([name], labels)
            if class_key(name) not in labels or class_key(label) not in named
        }
    return labelled(value, labels) if isinstance(value, list) else labelled([value], labels)[0]
