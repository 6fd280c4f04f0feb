"""The `>>>` examples in the docstrings.

They run in a folder that holds `examples/` (the case files), `town/riskpipe.toml` (a small synthetic town,
from `write_town("town", cables=600, plain=True)`) and `results/` (that town's results).
"""

import doctest
import importlib
import shutil

import pytest

from tests.support import ROOT

MODULES = sorted(
    ".".join(
        ("riskpipe", *path.relative_to(ROOT).with_suffix("").parts[folder == "riskpipe" :])
    ).removesuffix(".__init__")
    for folder in ("riskpipe", "flows")
    for path in (ROOT / folder).rglob("*.py")
    if ">>> " in path.read_text(encoding="utf-8")
)


@pytest.mark.slow
@pytest.mark.parametrize("name", MODULES)
def test_a_modules_examples_give_what_they_show(name, small_town, tmp_path, monkeypatch):
    shutil.copytree(small_town, tmp_path / "town", ignore=shutil.ignore_patterns("results"))
    shutil.copytree(small_town / "results", tmp_path / "results")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    options = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    failed, attempted = doctest.testmod(importlib.import_module(name), optionflags=options)
    assert attempted
    assert not failed
