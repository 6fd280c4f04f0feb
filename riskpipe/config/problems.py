"""Validation errors in the user's words."""

from collections.abc import Iterator
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from riskpipe.errors import suggestion

MOST_SHOWN = 10


def describe_problems(error: ValidationError, model: type[BaseModel], data: dict[str, Any]) -> str:
    """One sentence for each setting that is wrong."""
    by_key: dict[str, str] = {}
    for problem in error.errors():
        path = _path(problem, data)
        key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in path).lstrip(".")
        by_key.setdefault(key, _sentence(problem, key, path, model))
    # A setting that takes several forms fails once for each: keep the complaint that got furthest.
    sentences = [
        sentence
        for key, sentence in list(by_key.items())[: 2 * MOST_SHOWN]
        if not any(other.startswith((f"{key}.", f"{key}[")) for other in by_key)
    ]
    return sentences[0] if len(sentences) == 1 else "\n  ".join(["", *sentences[:MOST_SHOWN]])


def _path(problem: ErrorDetails, data: Any) -> list[str | int]:
    """The problem's place in the user's data, without the names that pydantic gives to a union's members."""
    path: list[str | int] = []
    for part in problem["loc"]:
        if (isinstance(data, dict) and part in data) or (isinstance(data, list) and isinstance(part, int)):
            data = data[part]  # type: ignore[index]
            path.append(part)
    return [*path, problem["loc"][-1]] if problem["type"] == "missing" else path


def _sentence(problem: ErrorDetails, key: str, path: list[str | int], model: type[BaseModel]) -> str:
    if problem["type"] == "extra_forbidden":
        return f"'{key}' is not a setting.{_nearest_setting(path, model)}"
    if problem["type"] == "missing":
        return f"'{key}' is missing. Add it."
    if problem["type"] in ("value_error", "assertion_error"):
        message = problem["msg"].removeprefix("Value error, ").rstrip(".")
        return f"{key}: {message}." if key else f"{message}."
    if problem["type"] in ("model_type", "dict_type"):
        return f"{key} should be a section, headed [{key}], or a table in braces."
    if problem["type"] == "list_type" and isinstance(problem["input"], dict):
        return f"{key} should be a list: head each entry [[{key}]], with double brackets."
    given = problem["input"]
    shown = f", not {given!r}" if isinstance(given, str | int | float) and "database" not in path else ""
    return f"{key}: {problem['msg'].replace('Input should', 'should', 1)}{shown}."


def _nearest_setting(path: list[str | int], model: type[BaseModel]) -> str:
    *parents, name = (part for part in path if isinstance(part, str))
    if name == "password":
        return " Give a database password in PGPASSWORD or libpq's password file."
    sections = [model]
    for part in parents:
        fields = [section.model_fields[part] for section in sections if part in section.model_fields]
        sections = [inner for field in fields for inner in _sections(field.annotation)] or sections
    known = [field.alias or key for section in sections for key, field in section.model_fields.items()]
    elsewhere = [key for key in _all_keys(model) if key.rpartition(".")[2] == name]
    if len(elsewhere) == 1:
        return f" Did you mean '{elsewhere[0]}'?"
    return suggestion(name, known) or f" Known here: {', '.join(known)}."


def _sections(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _sections(argument)


def _all_keys(model: type[BaseModel]) -> Iterator[str]:
    """The keys of the top level and of the sections directly below it."""
    for name, field in model.model_fields.items():
        yield name
        if isinstance(field.default, BaseModel):
            yield from (f"{name}.{key}" for key in type(field.default).model_fields)
