"""What was written against the release keeps running. `0.1.0.json` is what `interface.py` printed for it."""

import json
import re
from pathlib import Path

import pytest

from riskpipe.config.loading import load_config
from tests.flows.quick import QUICK
from tests.release.interface import interface
from tests.support import run_directly

RELEASED = json.loads(Path(__file__).with_name("0.1.0.json").read_text(encoding="utf-8"))
TODAY = interface()


def accepts(today, released):
    """Whether every call that fitted the released parameters fits today's."""
    same = zip(today, released, strict=False)
    return (
        len(today) >= len(released)
        and all(new in (old, f"{old}?") for new, old in same)
        and all(new.endswith("?") for new in today[len(released) :])
    )


@pytest.mark.parametrize(
    ("today", "fits"),
    [("a b?", True), ("a? b? c?", True), ("a b", False), ("a", False), ("a b? c", False), ("a c? b?", False)],
)
def test_the_comparison_tells_a_break(today, fits):
    assert accepts(today.split(), ["a", "b?"]) == fits


def test_functions_and_classes_take_the_same_arguments():
    names = TODAY["names"]
    assert [name for name, old in RELEASED["names"].items() if not accepts(names[name], old.split())] == []


def test_commands_take_the_same_arguments_and_options():
    for command, released in RELEASED["options"].items():
        old, new = released.split(), TODAY["options"][command]
        added = [word for word in new if word not in old and word.rstrip("?") not in old]
        assert all(word.endswith("?") for word in added), command
        assert {word.rstrip("?") for word in old} <= {word.rstrip("?") for word in new}, command
        assert accepts(*([word for word in words if word[0] != "-"] for words in (new, old))), command


def test_every_setting_still_exists():
    for model, released in RELEASED["settings"].items():
        assert set(released.split()) - set(TODAY["settings"][model]) == set()


@pytest.mark.slow
def test_the_released_configuration_runs(release):
    config = release / "town" / "riskpipe.toml"
    assert len(load_config(config).scenarios) == 3
    results = run_directly(config, release / "new", *QUICK)
    old = json.loads((release / "results" / "run.json").read_text(encoding="utf-8"))
    for part in ("plan", "linking", "crs", "observation"):
        assert set(old[part]) <= set(results.run[part])
    assert set(old) <= set(results.run)
    assert {"cables", "replacements", "circuits", "masts"} <= set(results.tables)


@pytest.mark.slow
def test_the_released_python_examples_run(release, monkeypatch, capsys):
    monkeypatch.chdir(release)
    examples = re.findall(r"```python\n(.*?)```", Path("python.md").read_text(encoding="utf-8"), re.DOTALL)
    assert len(examples) == 2
    for code in examples:
        exec(code, {})
        assert capsys.readouterr().out
