"""What keeps the code easy to find one's way in."""

import ast
import importlib
import inspect
import re
import typing
from collections import Counter

import pytest
from pydantic import BaseModel

from riskpipe.config.root import Config
from tests.support import ROOT

SOURCES = {
    path: path.read_text(encoding="utf-8")
    for folder in ("riskpipe", "flows")
    for path in sorted((ROOT / folder).rglob("*.py"))
}
PACKAGES = ["inputs", "network", "features", "forecast", "risk", "maintenance", "planning", "sample"]


def settings_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield name
            yield from settings_in(field.annotation)
    for part in typing.get_args(annotation):
        yield from settings_in(part)


def test_every_setting_is_named_in_a_test():
    files = (path for path in (ROOT / "tests").rglob("*.py") if "release" not in path.parts[-2:])
    words = {word for path in files for word in re.findall(r"\w+", path.read_text(encoding="utf-8"))}
    settings = set(settings_in(Config))
    assert len(settings) > 100
    assert settings - words == set()


@pytest.mark.slow
def test_no_two_classes_share_a_name():
    names = Counter(
        node.name
        for text in SOURCES.values()
        for node in ast.parse(text).body
        if isinstance(node, ast.ClassDef) and not node.name.startswith("_")
    )
    assert [name for name, count in names.items() if count > 1] == []


@pytest.mark.parametrize("package", ["riskpipe", *(f"riskpipe.{name}" for name in PACKAGES)])
def test_every_public_name_has_an_example(package):
    module = importlib.import_module(package)
    examples = " ".join(line for text in SOURCES.values() for line in re.findall(r">>> .*|\.\.\. .*", text))
    lacking = [
        name
        for name in module.__all__
        if ">>>" not in (inspect.getdoc(getattr(module, name)) or "")
        and not re.search(rf"\b{name}\b", examples)
    ]
    assert lacking == []
