"""Whether an input file that `run.json` names is safe to read again.

The folder's maker may also have supplied the file. GDAL tells a format by content, and some formats send it
to a server, so a GIS file must be what its name says.
"""

import json
import re
from pathlib import Path, PureWindowsPath

from riskpipe import limits
from riskpipe.config.inputs import Source
from riskpipe.errors import InputError
from riskpipe.inputs.formats.files import data_paths, format_of, unpacked
from riskpipe.outputs.storage.received import geopackage_layers, is_link

_FIRST_BYTES = {".shp": rb"\x00\x00\x27\x0a", ".fgb": rb"(?s)fgb\x03fgb....\x00"}


def why_not_to_open(source: Source) -> str | None:
    for path in source.paths:
        if PureWindowsPath(path).drive.startswith("\\\\"):
            return f"{path} is on a file server"
    try:
        paths = data_paths(source)
    except InputError:
        return f"{', '.join(map(str, source.paths))} is not there"
    for path in paths:
        try:
            if not _is_plain(path):
                return f"{path} is not a plain file of the format that its name gives"
        except (InputError, OSError, ValueError, RecursionError):
            return f"{path} is damaged, or not of the format that its name gives"
    return None


def _is_plain(path: Path) -> bool:
    kind, suffix = format_of(path), path.suffix.lower()
    if kind in ("zip", "gzip"):
        with unpacked(path) as members:
            return all(format_of(member) not in ("zip", "gzip") and _is_plain(member) for member in members)
    if kind != "gis":
        return True
    if path.is_dir():
        return all(part.is_file() and not is_link(part) for part in path.iterdir())
    if suffix == ".gpkg":
        return all(geopackage_layers(path).values())  # a view has no columns there
    with path.open("rb") as file:
        start = file.read(4096)
    if suffix in _FIRST_BYTES:
        return bool(re.match(_FIRST_BYTES[suffix], start))
    if "json" not in suffix or path.stat().st_size > limits.MAX_TEXT_BYTES or b"<OGR" in start:
        return False
    content = json.loads(path.read_bytes(), object_pairs_hook=_without_links)
    return isinstance(content, dict) and content.get("type") == "FeatureCollection" and b"gdal_" not in start


def _without_links(members: list[tuple[str, object]]) -> dict[str, object]:
    """GDAL fetches a CRS that GeoJSON gives as a link."""
    for name, value in members:
        if (
            name.lower() == "crs"
            and isinstance(value, dict)
            and any(key.lower() == "type" and str(kind).lower() != "name" for key, kind in value.items())
        ):
            raise ValueError("the CRS is not given by name")
    return dict(members)
