"""The encoding that a text file declares by its first bytes."""

import codecs

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def marked_encoding(data: bytes) -> str | None:
    """UTF-32 or UTF-16 if `data` starts with its byte-order mark. UTF-32's begins as UTF-16's does."""
    return next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
