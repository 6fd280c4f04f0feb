"""Reads the window of a raster that covers the cables."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from riskpipe.arrays import Floats
from riskpipe.config.layers import CovariateLayer
from riskpipe.errors import InputError
from riskpipe.findings import Findings
from riskpipe.inputs.result import CoordinateFrame

Bounds = Sequence[float]

NO_DATA_MARK = -9999
"""What many files write for a missing value without declaring it."""
MAX_RASTER_CELLS = 250_000_000
# Naming the driver keeps GDAL from following a disguised virtual raster to other files or hosts.
_DRIVERS = {".tif": "GTiff", ".tiff": "GTiff", ".asc": "AAIGrid", ".img": "HFA"}


@dataclass(frozen=True)
class Raster:
    values: NDArray[np.floating[Any]]
    """By row and column; NaN where there is no data."""
    to_cell: list[float]
    """a to f of the affine map from the raster's CRS: column = ax + by + c, and row = dx + ey + f."""
    crs: str | None
    """As WKT. None if the raster is in the working CRS."""
    classes: bool


def is_raster(layer: CovariateLayer) -> bool:
    return any(path.suffix.lower() in _DRIVERS for path in layer.paths)


def read_raster(layer: CovariateLayer, frame: CoordinateFrame, bounds: Bounds, findings: Findings) -> Raster:
    """Return the cells around `bounds`, with the band's scale and offset applied. None is resampled."""
    try:
        import rasterio
    except ImportError:
        raise InputError(
            f'The {layer.label} is a raster, which needs an extra: pip install "riskpipe[rasters]"'
        ) from None
    path = _only_file(layer)
    try:
        with warnings.catch_warnings():
            # A raster with no position is refused below, in our own words.
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            with rasterio.open(path, driver=_DRIVERS[path.suffix.lower()]) as dataset:
                return _read_window(dataset, layer, frame, bounds, findings)
    except rasterio.errors.RasterioError as error:
        raise InputError(f"{path} cannot be read as a raster ({error}). Export it as a GeoTIFF.") from None


def _only_file(layer: CovariateLayer) -> Path:
    for setting in ("column", "statistic", "keep", "layer"):
        if getattr(layer, setting):
            raise InputError(f"The {layer.label} is a raster, so `{setting}` does not apply. Use `band`.")
    path, *others = layer.paths
    if others or "*" in path.name:
        raise InputError(f"The {layer.label} names several files. Merge the raster's tiles into one.")
    if not path.is_file():
        raise InputError(f"{path} does not exist. Correct the `path` of the {layer.label}.")
    return path


def _read_window(
    dataset: Any, layer: CovariateLayer, frame: CoordinateFrame, bounds: Bounds, findings: Findings
) -> Raster:
    if dataset.transform.is_identity or dataset.transform.is_degenerate:
        raise InputError(f"{dataset.name} does not say where it lies. Export it as a georeferenced GeoTIFF.")
    if layer.band > dataset.count:
        raise InputError(
            f"{dataset.name} has {dataset.count} band(s). Lower the `band` of the {layer.label}."
        )
    crs = _crs(dataset, layer, frame, findings)
    if crs:
        to_raster = Transformer.from_crs(frame.working_crs, crs, always_xy=True)
        bounds = to_raster.transform_bounds(bounds[0], bounds[1], bounds[2], bounds[3])
    a, b, c, d, e, f = tuple(~dataset.transform)[:6]
    x, y = np.meshgrid(np.nan_to_num(bounds[::2], posinf=1e30), np.nan_to_num(bounds[1::2], posinf=1e30))
    left, right = _span(a * x + b * y + c, dataset.width)
    top, bottom = _span(d * x + e * y + f, dataset.height)
    cells = (right - left) * (bottom - top)
    if not cells:
        raise InputError(f"{dataset.name} lies away from the cables. Check the `crs` of the {layer.label}.")
    if cells > MAX_RASTER_CELLS:
        raise InputError(
            f"{dataset.name} has {cells:,} cells around the cables, and the limit is {MAX_RASTER_CELLS:,}. "
            "Resample it to larger cells."
        )

    band = layer.band - 1
    exact_type = np.promote_types(dataset.dtypes[band], np.float32)
    read = dataset.read(layer.band, window=((top, bottom), (left, right)), masked=True, out_dtype=exact_type)
    values = read.data
    values[read.mask] = np.nan
    is_mark = (values == NO_DATA_MARK) | (np.abs(values) > 1e30)
    if is_mark.any():
        findings.add(
            layer.label,
            "raster cells hold a mark for no data that the file does not declare",
            "taken as missing",
            file=dataset.name,
            value=f"{values[is_mark][0]:g} in {is_mark.sum():,} cells",
        )
        values[is_mark] = np.nan
    values *= dataset.scales[band]
    values += dataset.offsets[band]
    return Raster(values, [a, b, c - left, d, e, f - top], crs, layer.classes)


def _span(corners: Floats, size: int) -> tuple[int, int]:
    """Return the range of cells that covers the corners, with one to spare on each side."""
    return int(np.clip(corners.min() - 1, 0, size)), int(np.clip(corners.max() + 2, 0, size))


def _crs(dataset: Any, layer: CovariateLayer, frame: CoordinateFrame, findings: Findings) -> str | None:
    named = layer.crs or (dataset.crs.to_wkt() if dataset.crs else None)
    is_local = named is None or named.casefold() == "local"
    if frame.working_crs is None:
        if not is_local:
            raise InputError(
                f"The cables are on a local grid, but {dataset.name} has a CRS. Give the register's `crs`, "
                f'or set crs = "local" for the {layer.label} if it is on the same grid.'
            )
        return None
    if is_local:
        raise InputError(
            f'{dataset.name} has no CRS. Give the {layer.label} one, such as crs = "EPSG:28992".'
        )
    try:
        crs = CRS.from_user_input(named)
        Transformer.from_crs(frame.working_crs, crs)
    except ProjError:
        raise InputError(
            f'The CRS of the {layer.label} cannot be used. Name it by its code, such as crs = "EPSG:28992".'
        ) from None
    if layer.crs and dataset.crs and not crs.equals(dataset.crs.to_wkt(), ignore_axis_order=True):
        findings.add(
            layer.label,
            "the raster names another CRS than the configuration",
            "the configuration's is used",
            file=dataset.name,
            column="crs",
            value=dataset.crs.to_string(),
        )
    return None if crs.equals(frame.working_crs) else crs.to_wkt()
