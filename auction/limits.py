"""The largest problems that are accepted."""

from .errors import LimitError

MAX_NODES = 50_000_000
MAX_LINKS = 200_000_000
MAX_LINE = 64 * 2**20  # characters in a line of text, JSON apart: room for a matrix row of millions
MAX_CELL = 10_000  # characters in a name, a number or any other cell


def require_size(aps: int, stations: int, links: int) -> None:
    """Refuse a problem past the limits, before memory is taken for it."""
    if max(aps, stations) > MAX_NODES:
        raise LimitError(f"{max(aps, stations):,} APs or stations are past the limit of {MAX_NODES:,}")
    if links > MAX_LINKS:
        raise LimitError(f"{links:,} links or matrix cells are past the limit of {MAX_LINKS:,}")
