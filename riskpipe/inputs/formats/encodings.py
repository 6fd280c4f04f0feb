"""Text files in any encoding become UTF-8."""

import codecs
import re

import pyarrow as pa

from riskpipe.byte_order import marked_encoding
from riskpipe.errors import InputError
from riskpipe.inputs.formats.raw import Origin, RawTable, Request
from riskpipe.inputs.parsing.text import matches

_NOT_WESTERN = r"[^\x00-\x7f]{3}|\x{FFFD}|\pL[^\x00-\x7fÀ-ÖØ-öø-ÿšžœŠŽŒ’´–—·\x{A0}\x{AD}]\pL"
"""What the text of another code page looks like in cp1252: runs of accents, or symbols inside words."""


def as_utf8(data: bytes, file: str, request: Request) -> tuple[bytes, bool]:
    """Return the text in UTF-8 without a byte-order mark, and whether cp1252 had to be assumed."""
    marked = marked_encoding(data)
    if data.startswith(codecs.BOM_UTF8) and _is_utf8(data):
        marked = "utf-8"
    encoding = marked or request.source.encoding or _unmarked_utf16(data[:2000])
    if encoding:
        try:
            data = data if marked == "utf-8" else data.decode(encoding).encode()
        except UnicodeError as error:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(
                f"{file}, row {line}: this is not {encoding} text. "
                f"Set `encoding` in {request.section}, or save the file as UTF-8."
            ) from None
    assumed = not encoding and not _is_utf8(data)
    if assumed:  # line by line, because a file that was appended to may be UTF-8 in part
        data = b"".join(_line_as_utf8(line) for line in data.splitlines(keepends=True))
    return data.replace(codecs.BOM_UTF8, b""), assumed


def report_assumed_cp1252(table: RawTable, request: Request) -> None:
    """Say that cp1252 was assumed if that shows in a column that was read; stop if it gives nonsense."""
    origin = Origin(request, table.file, table.rows)
    example = None
    for place, column in list(table.columns.items()):
        if not (pa.types.is_string(column.type) or pa.types.is_large_string(column.type)):
            continue
        odd = matches(column, _NOT_WESTERN)
        if odd.any() and not request.needs(table.header[place]):
            problem = "An optional column is neither UTF-8 nor Western European text"
            origin.notice(problem, "The run goes on without it. Set `encoding`", column=table.header[place])
            del table.columns[place]
            continue
        if odd.any():
            raise origin.error(
                f"'{column[odd.argmax()]}' is neither UTF-8 nor Western European text. Set `encoding` in "
                "{section} to the file's code page, such as cp1250, or save it as UTF-8.",
                table.header[place],
                int(odd.argmax()),
            )
        if (accented := matches(column, r"[^\x00-\x7f]")).any():
            example = example or column[accented.argmax()].as_py()
    if example:
        origin.notice(
            "The file is not UTF-8, and does not name its encoding",
            "Read as cp1252 (Western European). If this value looks wrong, set `encoding`",
            value=example,
        )


def _is_utf8(data: bytes) -> bool:
    if data.isascii():
        return True
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), 2**24):
            decoder.decode(data[start : start + 2**24])
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def _line_as_utf8(line: bytes) -> bytes:
    return line if _is_utf8(line) else line.decode("cp1252", errors="replace").encode()


def _unmarked_utf16(start: bytes) -> str | None:
    if re.match(rb"(?:[^\0]\0){4}", start):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(?:\0[^\0]){4}", start) else None
