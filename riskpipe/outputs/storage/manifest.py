"""Reading `run.json`."""

import json
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, ValidationError

from riskpipe.config.recorded import as_recorded
from riskpipe.errors import InputError
from riskpipe.outputs.storage.received import check_result_file
from riskpipe.results import FORMAT_VERSION

MANIFEST = "run.json"
RUN_AGAIN = "Run `riskpipe run` again to make the results anew."
MAX_BYTES = 200 * 10**6


class _Outline(BaseModel):
    """The form of the keys that decide what else is read."""

    model_config = ConfigDict(strict=True)
    settings: dict[str, Any]
    settings_given: dict[str, Any] = {}
    versions: dict[str, str] = {}
    inputs: dict[str, dict[str, str]] = {}
    database_reads: dict[str, str] = {}
    columns: dict[str, list[str]] = {}
    observation: dict[Literal["start", "end"], str] = {}
    crs: dict[str, Any] = {}
    plan: dict[str, Any] = {}


def read_json(path: Path) -> Any:
    """Raises `OSError` or `ValueError` for a file that is absent or holds no JSON."""
    check_result_file(path)
    if path.stat().st_size > MAX_BYTES:
        raise ValueError("it is too large")
    try:
        return json.loads(path.read_text(encoding="utf-8-sig"))
    except RecursionError:
        raise ValueError("it is nested too deeply") from None


def read_manifest(folder: Path) -> dict[str, Any]:
    path = folder / MANIFEST
    try:
        run = read_json(path)
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(
            f"{folder} holds no finished run: it has no {MANIFEST}. Name the output folder of a run."
        ) from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read: {error}. {RUN_AGAIN}") from error
    version = run.get("format_version") if isinstance(run, dict) else None
    if type(version) is not int or version < 1:
        raise InputError(f"{path} has format_version {version}, so riskpipe did not write it. {RUN_AGAIN}")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format_version {version}: a newer riskpipe wrote it, and this one reads up to "
            f"{FORMAT_VERSION}. Upgrade riskpipe; the folder needs no change."
        )
    try:
        _Outline.model_validate(run)
    except ValidationError as error:
        raise InputError(f"{path} is damaged at `{error.errors()[0]['loc'][0]}`. {RUN_AGAIN}") from None
    return run | {key: as_recorded(run[key]) for key in ("settings", "settings_given") if key in run}
