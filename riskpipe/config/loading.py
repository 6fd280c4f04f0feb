"""From a TOML file and `--set` overrides to typed settings."""

import re
import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from riskpipe.byte_order import marked_encoding
from riskpipe.config.problems import describe_problems
from riskpipe.config.root import Config
from riskpipe.errors import InputError

Model = TypeVar("Model", bound=BaseModel)

MAX_BYTES = 20_000_000
_NOT_WESTERN = re.compile(r"[^\x00-\x7f]{3}|[ÂÃ][^\x00-\x7f]|[A-Za-z][¡-¿][A-Za-z]")
"""What text in another encoding looks like when read as cp1252."""


def load_config(path: str | Path, overrides: Sequence[str] = ()) -> Config:
    """Read a configuration. Each override is `KEY=VALUE`, such as `costs.repair=4000`."""
    return load_model(path, Config, overrides)


def load_model(path: str | Path, model: type[Model], overrides: Sequence[str] = ()) -> Model:
    """Read any TOML file into `model`. Paths in it are relative to the file.

    >>> import riskpipe
    >>> riskpipe.load_model("examples/delay_time.toml", riskpipe.InspectionCase, ["detection=0.8"]).detection
    0.8
    """
    path = Path(path)
    return validate_settings(_read_toml(path), model, overrides, origin=str(path), folder=path.parent)


def validate_settings(
    data: dict[str, Any], model: type[Model], overrides: Sequence[str], *, origin: str, folder: Path
) -> Model:
    """Apply the overrides to `data` and type it. `origin` names it in errors."""
    for override in overrides:
        _apply(data, override)
    try:
        return model.model_validate(data, context={"folder": folder.absolute()})
    except ValidationError as error:
        place = f"{origin}, with --set" if overrides else origin
        raise InputError(f"{place}: {describe_problems(error, model, data)}") from None


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        if path.stat().st_size > MAX_BYTES:
            raise InputError(f"{path} is too large to be a settings file. Name the .toml file instead.")
        raw = path.read_bytes()
    except FileNotFoundError:
        raise InputError(
            f"{path} does not exist. Check the name; `riskpipe init FILE...` writes a first configuration."
        ) from None
    except OSError as error:
        raise InputError(f"{path} cannot be read ({error.strerror}). Name a .toml file.") from None
    text = _decode(raw, path).replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        pasted = " Retype any no-break space that was pasted into it." if "\xa0" in text else ""
        raise InputError(
            f"{path} is not valid TOML: {error}.{pasted} Put text in straight quotes, write numbers as "
            "1_500.25 and dates as 2024-12-31, and use / in paths."
        ) from None


def _decode(raw: bytes, path: Path) -> str:
    """Read what Notepad and PowerShell save: UTF-8, UTF-16 with its mark, or the Western code page."""
    marked = marked_encoding(raw)
    for encoding in [marked] if marked else ["utf-8-sig", "cp1252"]:
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text and not (encoding == "cp1252" and _NOT_WESTERN.search(text)):
            return text
    raise InputError(f"{path} is not text in a known encoding. Save it as UTF-8.")


def _apply(data: dict[str, Any], override: str) -> None:
    key, equals, text = override.partition("=")
    *parents, last = (part.strip() for part in key.split("."))
    if not equals or not last or not all(parents):
        raise InputError(f"--set {key}: write KEY=VALUE, such as --set plan.budget_per_year=2000000.")
    node: Any = data
    for part in parents:
        slot = _slot(node, part, key)
        if isinstance(node, dict) and node.get(slot) is None:
            node[slot] = {}
        node = node[slot]
    node[_slot(node, last, key)] = _value(text.strip())


def _slot(node: Any, part: str, key: str) -> str | int:
    """The dictionary key or list position that one part of a dotted key stands for. Lists count from 1."""
    if isinstance(node, dict):
        return part
    if not isinstance(node, list):
        raise InputError(f"--set {key}: the setting before '{part}' is a single value. Set that instead.")
    if not part.isdecimal() or not 1 <= int(part) <= len(node):
        raise InputError(f"--set {key}: in place of '{part}', give an entry's number, from 1 to {len(node)}.")
    return int(part) - 1


def _value(text: str) -> Any:
    """A TOML value; `none` for the default of an optional setting; else the text, as shells strip quotes."""
    if text == "none":
        return None
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text
