"""The settings, inputs and versions in which two runs differ."""

from collections.abc import Iterator
from typing import Any

from riskpipe.results import Results


def changed_settings(old: Results, new: Results) -> dict[str, tuple[Any, Any]]:
    """By dotted name, with both values. Where a file lies is no setting."""
    # Through `config`, so that a setting which an earlier riskpipe lacked counts as at its default.
    before, after = (dict(_flattened(run.config.model_dump(mode="json"))) for run in (old, new))
    given = {
        key for run in (old, new) for key, _ in _flattened(run.run.get("settings_given", run.run["settings"]))
    }
    return {
        key: (before.get(key), after.get(key))
        for key in before | after
        if before.get(key) != after.get(key)
        and (key in given or None not in (before.get(key), after.get(key)))
        and not key.endswith(".path")
        and not key.startswith("execution.")
    }


def changed_inputs(old: Results, new: Results) -> list[str]:
    """A file counts by its content, wherever it lies."""
    hashes = [{key: sorted(files.values()) for key, files in run.run["inputs"].items()} for run in (old, new)]
    return [key for key in hashes[0] | hashes[1] if hashes[0].get(key) != hashes[1].get(key)]


def versions_differ(old: Results, new: Results) -> bool:
    return len({run.run.get("versions", {}).get("source") for run in (old, new)}) > 1


def _flattened(value: Any, key: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(value, list) and all(isinstance(each, dict) and "name" in each for each in value):
        value = {each["name"]: {name: each[name] for name in each if name != "name"} for each in value}
    elif isinstance(value, list) and all(isinstance(each, dict) and "path" in each for each in value):
        # An input in several parts.
        value = {str(number): each for number, each in enumerate(value, start=1)}
    if not isinstance(value, dict):
        yield key, value
        return
    for name, inner in value.items():
        yield from _flattened(inner, f"{key}.{name}" if key else name)
