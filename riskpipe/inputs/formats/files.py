"""Finding an input's files, telling their format, and unpacking archives."""

import glob
import gzip
import os
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

from riskpipe import limits
from riskpipe.config.inputs import Input, Source, parts_of
from riskpipe.errors import InputError, suggestion

Format = Literal["text", "workbook", "gis", "json", "zip", "gzip"]

GIS_SUFFIXES = {".gpkg", ".shp", ".dbf", ".gdb", ".geojson", ".json", ".fgb", ".sqlite"}
TEXT_SUFFIXES = {".csv", ".tsv", ".txt", ".tab", ".dat", ".psv"}
JSON_SUFFIXES = {".json", ".jsonl", ".ndjson"}
_GEOGRAPHIC_JSON = re.compile(
    rb'(?is)^[^\[{]*\{(?:\s*"type"\s*:\s*"(?:feature|topology)|.*"features"\s*:\s*\[|.*"featurecollection")'
)
WORKBOOK_SUFFIXES = {".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"}
_SHAPEFILE_PARTS = {".shx", ".dbf", ".prj", ".cpg"}
_RASTER_SIDECARS = {".tfw", ".prj", ".wld"}
FORMATS = "GeoPackage, Shapefile, File Geodatabase, GeoJSON, JSON, CSV or xlsx"


def data_paths(source: Source) -> list[Path]:
    """The files that a source names, each once, with wildcards expanded."""
    found: list[Path] = []
    for path in source.paths:
        if os.path.exists(path):  # noqa: PTH110 (Path.exists raises in a folder that may not be entered)
            found.append(path)
            continue
        pattern = glob.escape(str(path)).replace("[*]", "*")
        matches = sorted(Path(match) for match in glob.glob(pattern))  # noqa: PTH207 (an absolute pattern)
        matches = [match for match in matches if not match.name.startswith("~$")]  # Excel's lock files
        if not matches:
            beside = glob.glob("*", root_dir=path.parent)  # noqa: PTH207 (likewise)
            raise InputError(
                f"There is no file {path}.{suggestion(path.name, beside)} "
                "Correct `path`, which is relative to the configuration file, and check that you may read it."
            )
        found += matches
    if endless := [path for path in found if not (path.is_file() or path.is_dir())]:
        raise InputError(f"{endless[0]} is a device, a pipe or a broken link. Name a file.")
    limits.refuse_above(limits.MAX_FILES, len(found), "files", "The input")
    return list(dict.fromkeys(found))


def files_of(source: Input) -> list[Path]:
    """Every file whose contents decide what reading the source gives. A database has none.

    >>> [path.name for path in files_of(Source(path="town/riskpipe.*"))]
    ['riskpipe.toml']
    """
    found: list[Path] = []
    for path in dict.fromkeys(path for part in parts_of(source) for path in data_paths(part)):
        if path.is_dir():
            found += sorted(part for part in path.rglob("*") if part.is_file() and part.suffix != ".lock")
            continue
        parts = {".shp": _SHAPEFILE_PARTS, ".dbf": {".cpg"}}.get(path.suffix.lower(), set())
        if path.suffix.lower() in {".tif", ".tiff", ".asc", ".img"}:
            parts = _RASTER_SIDECARS
        beside = sorted(path.parent.glob(glob.escape(path.stem) + ".*")) if parts else []
        found += [path, *(part for part in beside if part.stem == path.stem and part.suffix.lower() in parts)]
        journals = (path.with_name(path.name + ending) for ending in ("-wal", ".aux.xml", ".msk"))
        found += [journal for journal in journals if journal.is_file() and journal.stat().st_size]
    return found


def without_sidecars(paths: list[Path]) -> list[Path]:
    """Leave out the parts of a Shapefile that is listed too, as `*` would list them."""
    stems = {path.with_suffix("") for path in paths if path.suffix.lower() == ".shp"}
    return [
        path
        for path in paths
        if path.with_suffix("") not in stems or path.suffix.lower() not in _SHAPEFILE_PARTS
    ]


def format_of(path: Path) -> Format:
    """Tell the format by the first bytes where they show it, since exports are often misnamed."""
    suffix = path.suffix.lower()
    if path.is_dir():
        if suffix == ".gdb":
            return "gis"
        raise InputError(f"{path} is a folder. Name a file in it, or several with `*`, as in `log/*.csv`.")
    with path.open("rb") as file:
        start = file.read(2**16)
    if not start:
        raise InputError(f"{path.name} is empty. Export it again.")
    if start.startswith(b"\x1f\x8b"):
        return "gzip"
    if start.startswith(b"PK\x03\x04"):
        with opened_zip(path) as archive:
            is_workbook = {"[Content_Types].xml", "content.xml"} & set(archive.namelist())
        return "workbook" if is_workbook else "zip"
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        return "workbook"
    if suffix in JSON_SUFFIXES and not _GEOGRAPHIC_JSON.match(start.replace(b"\0", b"")):
        return "json"
    if suffix in GIS_SUFFIXES | JSON_SUFFIXES:
        return "gis"
    if suffix in TEXT_SUFFIXES | WORKBOOK_SUFFIXES or not suffix:
        return "text"
    raise InputError(f"{path.name} is not in a format that can be read. Save it as {FORMATS}.")


def unpacked_size(path: Path) -> int:
    """The size of a zip archive's contents, which is refused if it is past the limits."""
    with opened_zip(path) as archive:
        members = archive.infolist()
    size = sum(member.file_size for member in members)
    limits.refuse_above(limits.MAX_FILES, len(members), "files in the archive", path.name)
    limits.refuse_above(limits.unpacked_limit(path.stat().st_size), size, "bytes unpacked", path.name)
    return size


@contextmanager
def unpacked(path: Path) -> Iterator[list[Path]]:
    """The data files of a zip or gzip archive, in a temporary folder."""
    with TemporaryDirectory(prefix="riskpipe-", ignore_cleanup_errors=True) as temporary:
        folder = Path(temporary)
        if format_of(path) == "gzip":
            yield [_gunzip(path, folder)]
            return
        unpacked_size(path)
        with opened_zip(path) as archive:
            archive.extractall(folder)
        members = sorted(member for member in folder.rglob("*") if _is_data(member, folder))
        if not members:
            raise InputError(f"{path.name} holds no table. It needs a file in one of: {FORMATS}.")
        yield [member for member in members if member.suffix.lower() != ".txt"] or members


def _is_data(member: Path, folder: Path) -> bool:
    suffix = member.suffix.lower()
    if member.name.startswith((".", "~$")) or "__MACOSX" in member.relative_to(folder).parts:
        return False
    if suffix == ".dbf":
        return not any(member.with_suffix(ending).exists() for ending in (".shp", ".SHP"))
    return suffix in GIS_SUFFIXES | JSON_SUFFIXES | TEXT_SUFFIXES | WORKBOOK_SUFFIXES


@contextmanager
def opened_zip(path: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        raise InputError(
            f"{path.name} cannot be unzipped: it is damaged or has a password ({error}). Save it again."
        ) from None


def _gunzip(path: Path, folder: Path) -> Path:
    target = folder / (path.stem if path.suffix.lower() in {".gz", ".gzip"} else path.name)
    limit = limits.unpacked_limit(path.stat().st_size)
    try:
        with gzip.open(path) as packed, target.open("wb") as plain:
            while chunk := packed.read(2**24):
                limits.refuse_above(limit, plain.tell() + len(chunk), "bytes or more unpacked", path.name)
                plain.write(chunk)
    except (gzip.BadGzipFile, zlib.error, EOFError) as error:
        raise InputError(f"{path.name} cannot be unpacked: it is damaged ({error}). Save it again.") from None
    if format_of(target) in {"gzip", "zip"}:
        raise InputError(f"{path.name} holds another archive. Unpack it first.")
    return target
