"""Write the files that derive from the declarations: `python -m docs.generate`."""

import inspect
import json
import re
import types
from collections.abc import Iterator
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from riskpipe.config.cases import InspectionCase, MastCase, PolicyCase
from riskpipe.config.inputs import Source
from riskpipe.config.plan import PlanChoices, Scenario
from riskpipe.config.root import Config
from riskpipe.outputs.gis.postgis_schema import schema_script
from riskpipe.schema import decisions, inputs, maintenance, planning
from riskpipe.schema.base import Table
from riskpipe.schema.published import PUBLISHED
from riskpipe.schema.views import VIEWS

ROOT = Path(__file__).parents[1]
NOTICE = "<!-- Generated from the declarations by `python -m docs.generate`. -->"
_WORDS = {
    str: "text",
    int: "whole number",
    float: "number",
    bool: "true or false",
    date: "date",
    Path: "path",
}
_SOURCE = "[any input's settings](#any-input)"


def generated() -> dict[Path, str]:
    return {
        ROOT / "docs" / "configuration.md": _configuration(),
        ROOT / "docs" / "case-files.md": _case_files(),
        ROOT / "docs" / "data-dictionary.md": _data_dictionary(),
        ROOT / "sql" / "postgis" / "schema.sql": schema_script(),
    }


def _configuration() -> str:
    introduction = (
        "A run's settings are one TOML file; [the sample town's](../sample_data/riskpipe.toml) is one. "
        "Paths are relative to the file. `--set KEY=VALUE` changes a setting for one run: "
        "`--set costs.repair=4000`, `--set scenarios.2.name=lean` (lists count from 1), or "
        "`--set plan.budget_per_year=none` to unset one."
    )
    seen: dict[type[BaseModel], str] = {}
    any_input = ["## Any input", inspect.getdoc(Source) or "", _settings(Source.model_fields)]
    return _page("Configuration", introduction, *_sections(Config, "", seen), *any_input)


def _case_files() -> str:
    parts = [
        "The keys of the files that `policy`, `inspection` and `mast` take. "
        "[examples/](../examples) has one of each."
    ]
    for command, case in (("policy", PolicyCase), ("inspection", InspectionCase), ("mast", MastCase)):
        sections = (part.replace("## ", "### ", 1) for part in _sections(case, "", {}))
        parts += [f"## `riskpipe {command}`", _settings(case.model_fields), *sections]
    return _page("Case files", *parts)


def _sections(model: type[BaseModel], prefix: str, seen: dict[type[BaseModel], str]) -> Iterator[str]:
    """A heading and a table for each section below `model`, depth first."""
    for name, field in model.model_fields.items():
        for section, container in _models(field.annotation):
            if section is Source:
                continue
            key = f"{prefix}{name}{'.NAME' if container is dict else ''}"
            heading = f"`[[{key}]]`" if container is list else f"`[{key}]`"
            if section in seen:
                continue
            seen[section] = heading
            fields, about = section.model_fields, inspect.getdoc(section) or ""
            if issubclass(section, Source):
                fields = {name: field for name, field in fields.items() if name not in Source.model_fields}
                about += f" It also takes {_SOURCE}."
            elif section is Scenario:
                shared = ", ".join(f"`{name}`" for name in PlanChoices.model_fields)
                fields = {
                    name: field for name, field in fields.items() if name not in PlanChoices.model_fields
                }
                about += f" It may give {shared}."
            yield from (f"## {heading}", about, _settings(fields))
            yield from _sections(section, f"{key}.", seen)


def _models(annotation: Any, container: Any = None) -> Iterator[tuple[type[BaseModel], Any]]:
    origin = get_origin(annotation)
    if origin is None and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation, container
    for argument in get_args(annotation):
        yield from _models(argument, origin if origin in (list, dict) else container)


def _settings(fields: dict[str, FieldInfo]) -> str:
    rows = [
        (f"`{name}`", _type(field.annotation), _default(field), field.description or "")
        for name, field in fields.items()
    ]
    return _table(("Setting", "Type", "Default", "Meaning"), rows)


def _type(annotation: Any) -> str:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _type(arguments[0])
    if origin is Literal:
        return ", ".join(f"`{json.dumps(value)}`" for value in arguments)
    if origin in (Union, types.UnionType):
        return " or ".join(dict.fromkeys(_type(one) for one in arguments if one is not type(None)))
    if origin in (list, tuple):
        return f"list of {_type(arguments[0])}" if get_origin(arguments[0]) is not types.UnionType else "list"
    if origin is dict:
        return "table"
    return "[input](#any-input)" if annotation is Source else _WORDS.get(annotation, "section")


def _default(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    if value in (None, [], {}) or isinstance(value, BaseModel):
        return ""
    text = json.dumps(value, default=lambda section: section.model_dump(exclude_unset=True))
    return "`" + re.sub(r'"(\w+)": ', r"\1 = ", text) + "`"


def _data_dictionary() -> str:
    parts = [
        "Every column read or written. `money` is your currency, and a `share` runs from 0 to 1.",
        "## Inputs",
        "Bold columns are required. `columns` in [the configuration](configuration.md#any-input) maps "
        "your names to these. A table without geometry of its own takes it from these columns:",
        _columns(Table("geometry", "", inputs.GEOMETRY_COLUMNS)),
    ]
    of_the_plan = (*planning.INPUT_TABLES, decisions.DECISION_INPUT)
    for table in (*inputs.INPUT_TABLES, inputs.DEVICES, *maintenance.INPUTS, *of_the_plan):
        parts += [f"### Input `{table.name}`", table.meaning, _columns(table)]
    for file in ("risk", "plan"):
        parts.append(f"## `{file}.gpkg`")
        for table in (table for table in PUBLISHED.values() if table.file == file):
            shape = f" Geometry: {table.shape}." if table.shape else ""
            parts += [f"### `{table.name}`", table.meaning + shape, _columns(table)]
            for view in VIEWS.get(table.name, ()):
                parts += [f"### `{view.name}` (a view)", view.meaning, _columns(view)]
    return _page("Data dictionary", *parts)


def _columns(table: Table) -> str:
    rows = [
        (f"**`{c.name}`**" if c.required else f"`{c.name}`", c.kind, c.unit, c.meaning) for c in table.columns
    ]
    return _table(("Column", "Type", "Unit", "Meaning"), rows)


def _table(header: tuple[str, ...], rows: list[tuple[str, ...]]) -> str:
    lines = (header, ("---",) * len(header), *rows)
    cells = ([" ".join(cell.split()).replace("|", r"\|") for cell in line] for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def _page(title: str, *parts: str) -> str:
    return "\n\n".join([f"# {title}", NOTICE, *filter(None, parts)]) + "\n"


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text, encoding="utf-8", newline="\n")
