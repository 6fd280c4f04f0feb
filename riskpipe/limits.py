"""How much input is accepted. Each limit is far above real use, and is tested before memory is taken."""

from riskpipe.errors import InputError

MAX_ROWS = 20_000_000
"""Rows in one file or layer."""
MAX_COLUMNS = 5_000
"""Columns in one file."""
MAX_FILES = 2_000
"""Files that make up one input, or members of one archive."""
MAX_TEXT_BYTES = 4 * 10**9
"""A CSV or GeoJSON file, which is read into memory whole."""
MAX_WORKBOOK_BYTES = 2 * 10**9
"""A workbook, unzipped."""
MAX_SHEET_CELLS = 100_000_000
"""The rectangle that a sheet's cells span."""
MAX_UNPACKED_BYTES = 16 * 10**9
"""The contents of a zip or gzip archive."""
MAX_PACKING_RATIO = 200
"""Unpacked over packed size, for contents above `RATIO_FREE_BYTES`. Real tables pack 3 to 30 times."""
RATIO_FREE_BYTES = 100 * 10**6


def refuse_above(limit: int, amount: int, what: str, file: str) -> None:
    if amount > limit:
        raise InputError(
            f"{file} is too large: {amount:,} {what}, where the limit is {limit:,}. "
            "Export only the rows and columns that are needed, or one region at a time."
        )


def unpacked_limit(packed_bytes: int) -> int:
    """How many bytes an archive of this size may unpack to."""
    return min(MAX_UNPACKED_BYTES, max(RATIO_FREE_BYTES, MAX_PACKING_RATIO * packed_bytes))
