"""The settings of a run as rows that people can read."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from riskpipe.config.plan import Scenario
from riskpipe.results import Results

_FIRST = ("observation", "costs", "risk", "plan", "scenarios", "policy", "model", "circuits", "masts")
_WITHOUT_EFFECT = ("outputs", "execution", "postgis")
_WITHOUT_CABLES = ("observation", "inputs", "circuits", "masts")


@dataclass(frozen=True)
class Assumption:
    key: str
    """As in the configuration and in `--set`: `costs.repair`."""
    value: str | float | date
    """A number or a date where the setting is one, else text."""
    is_default: bool
    meaning: str

    @property
    def section(self) -> str:
        return self.key.partition(".")[0].partition("[")[0]


def assumptions(results: Results) -> list[Assumption]:
    """Return every setting that bears on the results, money first. Files are named without their folders."""
    rows = [
        row
        for row in _rows(results.config, "", terse=False)
        if row.section not in _WITHOUT_EFFECT
        and ("cables" in results.tables or row.section in _WITHOUT_CABLES)
    ]
    return sorted(rows, key=lambda row: (*_FIRST, row.section).index(row.section))


def _rows(section: BaseModel, prefix: str, *, terse: bool) -> Iterator[Assumption]:
    """`terse` leaves out the defaults, which would repeat for each input, class or scenario."""
    for name, field in type(section).model_fields.items():
        value, key = getattr(section, name), prefix + (field.alias or name)
        is_default = not field.is_required() and value == field.get_default(call_default_factory=True)
        if isinstance(section, Scenario):  # what it gives overrides [plan], even with the default value
            is_default = name not in section.model_fields_set
        if isinstance(value, BaseModel):
            yield from _rows(value, f"{key}.", terse=terse or key.startswith(("inputs.", "plan.decisions")))
        elif parts := _subsections(key, value):
            for place, part in parts.items():
                yield from _rows(part, f"{place}.", terse=True)
        elif not (is_default and (terse or not prefix or (prefix == "inputs." and value is None))):
            is_plain = isinstance(value, int | float | date) and not isinstance(value, bool)
            meaning = " ".join((field.description or "").split())
            yield Assumption(key, value if is_plain else _text(value), is_default, meaning)


def _subsections(key: str, value: Any) -> dict[str, BaseModel]:
    if isinstance(value, dict):
        parts = {f"{key}.{name}": part for name, part in value.items()}
    elif isinstance(value, list | tuple):
        parts = {f"{key}[{number}]": part for number, part in enumerate(value, start=1)}
    else:
        return {}
    return parts if all(isinstance(part, BaseModel) for part in parts.values()) else {}


def _text(value: Any) -> str:
    match value:
        case None:
            return "not set"
        case bool():
            return "yes" if value else "no"
        case float():
            return f"{value:.12g}"
        case Path():
            return value.name
        case BaseModel():
            return _text(value.model_dump(exclude_defaults=True))
        case dict():
            return "; ".join(f"{name} = {_text(part)}" for name, part in value.items()) or "none"
        case list() | tuple():
            parts = (f"[{_text(part)}]" if isinstance(part, list | tuple) else _text(part) for part in value)
            return ", ".join(parts) or "none"
    return str(value)
