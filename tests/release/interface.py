"""Describe the installed riskpipe's public interface. As a script it prints that, to freeze a release."""

import dataclasses
import importlib
import inspect
import json
from typing import get_args

import typer
from pydantic import BaseModel

from riskpipe import InspectionCase, MastCase, PolicyCase
from riskpipe.config.root import Config
from riskpipe.flows.cli import app

PACKAGES = [
    "",
    ".inputs",
    ".network",
    ".features",
    ".forecast",
    ".risk",
    ".maintenance",
    ".planning",
    ".sample",
    ".outputs.qgis",
    ".outputs.report",
    ".outputs.workbook",
]


def options():
    """Each command's arguments and options, with a `?` after those that may be left out."""
    return {
        name: [parameter.opts[0] + "?" * (not parameter.required) for parameter in command.params]
        for name, command in typer.main.get_command(app).commands.items()
    }


def settings(model, prefix=""):
    for name, field in model.model_fields.items():
        yield (key := prefix + (field.alias or name))
        for section in _sections(field.annotation):
            yield from settings(section, f"{key}.")


def _sections(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _sections(argument)


def parameters(thing):
    """Of a function or class, in order, with a `?` after those that have a default."""
    is_plain = dataclasses.is_dataclass(thing) or not inspect.isclass(thing) or thing.__bases__ == (object,)
    if not (callable(thing) and is_plain):
        return []
    return [
        each.name + "?" * (each.default is not each.empty)
        for each in inspect.signature(thing).parameters.values()
    ]


def names():
    modules = [importlib.import_module(f"riskpipe{package}") for package in PACKAGES]
    return {
        f"{each.__name__}.{name}": parameters(getattr(each, name))
        for each in modules
        for name in each.__all__
    }


def interface():
    models = (Config, PolicyCase, InspectionCase, MastCase)
    return {
        "options": options(),
        "names": names(),
        "settings": {model.__name__: sorted(set(settings(model))) for model in models},
    }


if __name__ == "__main__":
    print(
        json.dumps(
            {part: {key: " ".join(words) for key, words in of.items()} for part, of in interface().items()},
            indent=1,
        )
    )
