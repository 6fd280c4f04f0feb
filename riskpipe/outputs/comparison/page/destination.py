"""Where the page goes. It replaces no file but a page of its own that nobody has edited."""

import hashlib
import os
import re
import secrets
from itertools import count
from pathlib import Path

from riskpipe.errors import OutputError
from riskpipe.outputs.storage.received import is_link

_SEAL = b"<!-- riskpipe compare %s -->\n"
_SEAL_BYTES = len(_SEAL % (b"0" * 64))


def default_destination(old: Path, new: Path) -> Path:
    """In the new folder, under a name that no run writes."""
    if new.samefile(old):
        raise OutputError("Both runs are in one folder, which is left as it is. Name a place with --page.")
    stem = "compared-with-" + (re.sub(r"[^\w.]+", "-", old.resolve().name)[:60].strip("-.") or "old")
    names = (f"{stem}.html" if number == 1 else f"{stem}-{number}.html" for number in count(1))
    return next(new / name for name in names if _may_write(new / name))


def check_destination(path: Path) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        raise OutputError(f"--page needs a file name that ends in .html, which {path} does not.")
    if not _may_write(path):
        raise OutputError(
            f"{path} is in the way: it is no page of `riskpipe compare`, or it was edited. "
            "Move it, or give --page another name."
        )


def write_page(html: str, path: Path) -> None:
    """Write it whole or not at all, sealed with its hash."""
    content, aside = html.encode(errors="replace"), path.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        try:
            aside.write_bytes(content + _seal(content))
            check_destination(path)
            aside.replace(path)
        finally:
            aside.unlink(missing_ok=True)
    except OSError as error:
        raise OutputError(
            f"{path} cannot be written ({error.strerror or error}). Name another place with --page."
        ) from error


def _seal(content: bytes) -> bytes:
    return _SEAL % hashlib.sha256(content).hexdigest().encode()


def _may_write(path: Path) -> bool:
    if is_link(path):
        return False
    if not os.path.lexists(path):
        return True
    try:
        content = path.read_bytes() if path.is_file() else b""
    except OSError:
        return False
    return content[-_SEAL_BYTES:] == _seal(content[:-_SEAL_BYTES])
