"""Paths that reach GDAL unchanged. pyogrio takes a `!` in a path for the separator of an archive."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from pyogrio.util import vsi_path

from riskpipe.errors import InputError


@contextmanager
def gdal_path(path: Path) -> Iterator[Path]:
    """Yield the path, or where pyogrio would misread it, another way to the same file."""
    path = path.absolute()
    if vsi_path(str(path)) == str(path):
        yield path
        return
    with TemporaryDirectory(prefix="riskpipe-") as temporary:
        link = Path(temporary) / "folder"
        with suppress(OSError):  # Windows lets few users make links
            link.symlink_to(path.parent, target_is_directory=True)
        detour = link / path.name
        if not link.is_symlink() or vsi_path(str(detour)) != str(detour):
            raise InputError(
                f"{path} cannot be opened, because the GIS library misreads a `!` or `;` in a path. "
                "Rename the file or folder that has one."
            )
        yield detour
