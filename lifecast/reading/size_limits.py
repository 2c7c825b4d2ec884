"""The largest input that is read."""

from lifecast.errors import InputError

MOST_ROWS = 10_000_000
MOST_CELLS = 100_000_000
MOST_BYTES = 1_000_000_000

_CURE = "Keep only the columns needed, and merge equal rows into one with a count."


def check_rows(rows: int) -> None:
    if rows > MOST_ROWS:
        raise InputError(f"The data have more than the {MOST_ROWS:,} rows that can be read.", _CURE)


def check_cells(cells: int) -> None:
    if cells > MOST_CELLS:
        raise InputError(f"The table spans more than the {MOST_CELLS:,} cells that can be read.", _CURE)


def check_bytes(size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(f"The data take more than the {MOST_BYTES:,} bytes that can be read.", _CURE)
