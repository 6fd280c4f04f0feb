"""Lines of a configuration that hold a user's names: paths, coordinate systems, settings and comments."""

import json
import os
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import shapely

from riskpipe.inputs.autoconfig.sighting import Setting, Sighting, Value
from riskpipe.inputs.geometry.crs import LOCAL, parse_crs


def path_lines(one: Sighting, folder: Path) -> Iterator[str]:
    paths = []
    for path in one.paths:
        try:
            relative = Path(os.path.relpath(path, folder))
        except ValueError:  # on another drive
            relative = path
        paths.append(quoted((path if relative.parts[:3] == ("..",) * 3 else relative).as_posix()))
    yield (
        f"path = {paths[0]}"
        if len(paths) == 1
        else f"path = [{', '.join(paths)}]  # GUESS: parts of one table"
    )
    if one.layer:
        yield f"layer = {quoted(one.layer)}"


def crs_lines(one: Sighting, sightings: list[Sighting]) -> Iterator[str]:
    if one.drawn is None:
        return
    if one.crs:
        yield f"# The file names its CRS: {_crs_name(one.crs)}"
        return
    corners = shapely.bounds(one.drawn)[:, :2]
    middle, spread = (
        np.median(corners, axis=0),
        np.ptp(np.quantile(corners, [0.1, 0.9], axis=0), axis=0).max(),
    )
    mapped = [other for other in sightings if other.crs and other.drawn is not None and parse_crs(other.crs)]
    for other in mapped:
        low, high = np.reshape(shapely.total_bounds(other.drawn), (2, 2))
        if (np.abs(middle - (low + high) / 2) <= (high - low).max()).all():
            name = quoted(_crs_name(str(other.crs)))
            yield f"crs = {name}  # GUESS: its coordinates lie among those of {plain(other.title)}"
            return
    around = f"({middle[0]:.7g}, {middle[1]:.7g})"
    is_short = np.median(shapely.length(one.drawn)) < 0.02
    if (np.abs(middle) <= 180).all() and spread < 15 and is_short and (middle % 1).any():
        yield f'crs = "EPSG:4326"  # GUESS: {around} looks like longitude and latitude'
    elif mapped:
        yield f'# crs = "EPSG:"  # TODO: the file names none; its coordinates lie around {around}'
    else:
        yield f'crs = "{LOCAL}"  # GUESS: metres, around {around}. An EPSG code puts the results on a map'


def _crs_name(text: str) -> str:
    crs = parse_crs(text)
    return LOCAL if crs is None else ":".join(crs.to_authority() or [crs.to_wkt()])


def setting_line(setting: Setting) -> str:
    line = f"{'.'.join(map(key, setting.key))} = {written(setting.value)}  # {plain(setting.remark)}"
    return line if setting.is_on else f"# {line}"


def written(value: Value) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(quoted, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return quoted(value) if isinstance(value, str) else repr(float(value)).removesuffix(".0")


def comment(text: str) -> list[str]:
    return textwrap.wrap(
        plain(text), 110, initial_indent="# ", subsequent_indent="#   ", break_on_hyphens=False
    )


def quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def key(name: str) -> str:
    return name if re.fullmatch(r"[\w-]+", name, re.ASCII) else quoted(name)


def plain(text: str) -> str:
    """A user's text, fit for a comment."""
    return "".join(character if character.isprintable() else " " for character in text)
