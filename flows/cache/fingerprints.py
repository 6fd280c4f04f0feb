"""What a result rests on: the bytes of its input files, and the code that ran."""

import hashlib
import os
import platform
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any
from uuid import uuid4

from pydantic import BaseModel

import riskpipe
from riskpipe import limits
from riskpipe.config.inputs import Source
from riskpipe.errors import InputError
from riskpipe.inputs import files_of
from riskpipe.inputs.formats.files import format_of

_LIBRARIES = (
    *("geopandas", "highspy", "lifelines", "numpy", "pandas", "prefect", "pulp", "pyarrow", "pyogrio"),
    *("pyproj", "python-calamine", "rasterio", "scipy", "shapely"),
)


@cache
def versions() -> dict[str, str]:
    """The versions of Python, riskpipe and its libraries, and a hash of riskpipe's own source."""
    found = {"riskpipe": riskpipe.__version__, "source": _source_hash(), "python": platform.python_version()}
    for library in _LIBRARIES:
        with suppress(metadata.PackageNotFoundError):  # an extra
            found[library] = metadata.version(library)
    return found


def _source_hash() -> str:
    """The same for a wheel and a checkout, in which the application lies beside the library."""
    folders = Path(__file__).parents[1], Path(riskpipe.__file__).parent
    paths = {f"{at}{os.sep}{name}" for each in folders for at, _, names in os.walk(each) for name in names}
    texts = (Path(path).read_bytes().replace(b"\r\n", b"\n") for path in paths if path.endswith(".py"))
    return hashlib.sha256(b"".join(sorted(hashlib.sha256(text).digest() for text in texts))).hexdigest()


def sources_in(settings: Any, key: str = "") -> Iterator[tuple[str, Source]]:
    """Every input that some settings name, with its key."""
    if isinstance(settings, Source):
        yield key, settings
        yield from sources_in(getattr(settings, "parts", []), f"{key}.parts")
    elif isinstance(settings, BaseModel | dict | list | tuple):
        parts = enumerate(settings, 1) if isinstance(settings, list | tuple) else dict(settings).items()
        for name, part in parts:
            yield from sources_in(part, f"{key}.{name}".lstrip("."))


class FileHashes:
    """Hashes each input file once in a run."""

    def __init__(self) -> None:
        self._known: dict[Path, tuple[str, tuple[int, int]]] = {}
        self.only: list[Source] | None = None
        """If set, no other source's files are opened: `replan` knows them only from a folder."""

    def of(self, source: Source) -> dict[str, str]:
        """The SHA-256 of each of its files. A file that cannot be read is left for its reader to report."""
        if self.only is not None and source not in self.only:
            return {}
        try:
            paths = files_of(source)
        except InputError:
            return {}
        for path in paths:
            if path.parent.suffix.lower() != ".gdb":  # its parts have no suffix, like a text file
                _refuse_oversized(path)
        return {str(path): self._hash(path) for path in paths}

    @property
    def paths(self) -> set[Path]:
        return set(self._known)

    def check_unchanged(self) -> None:
        """A result read from a changing file would be stored under the hash of other content."""
        for path, (_, stamp) in self._known.items():
            if not path.exists() or _stamp(path) != stamp:
                raise InputError(f"{path} changed during the run. Finish saving it, and run again.")

    def _hash(self, path: Path) -> str:
        if path not in self._known:
            try:
                stamp = _stamp(path)
                with path.open("rb") as file:
                    self._known[path] = hashlib.file_digest(file, "sha256").hexdigest(), stamp
            except OSError:  # should the reader manage without it, no other run matches this one
                return f"unreadable {uuid4()}"
        return self._known[path][0]


def _refuse_oversized(path: Path) -> None:
    """Hashing a file that its reader will refuse could take hours. GIS layers are limited by rows alone."""
    try:
        kind, size = format_of(path), path.stat().st_size
    except (InputError, OSError):  # a raster, a sidecar, or a fault that the reader reports
        return
    if kind in ("text", "json") or (kind == "gis" and "json" in path.suffix.lower()):
        limits.refuse_above(limits.MAX_TEXT_BYTES, size, "bytes", path.name)
    elif kind != "gis":
        limit = limits.MAX_WORKBOOK_BYTES if kind == "workbook" else limits.MAX_UNPACKED_BYTES
        limits.refuse_above(limit, size, "bytes", path.name)


def _stamp(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns
