"""The largest problems and files that are accepted."""

from dataclasses import dataclass

from ..errors import LimitError

MAX_NODES = 50_000_000
MAX_LINKS = 200_000_000
MAX_LINE = 64 * 2**20  # characters in a line of text, JSON apart: room for a matrix row of millions
MAX_CELL = 10_000  # characters in a name, a number or any other cell
MAX_BYTES = 4 * 2**30
UNPACKED, UNPACKED_RATIO = 128 * 2**20, 200  # a file may unpack to so many bytes, or so many times its size
MEMORY, MEMORY_RATIO = 300 * 10**6, 2000  # the same for its footprint
VALUE, LINE, NUMBER = 64, 256, 24  # bytes reckoned for a value as text, a line, and a number in an array


def require_size(aps: int, stations: int, links: int) -> None:
    """Refuse a problem past the limits, before memory is taken for it."""
    if max(aps, stations) > MAX_NODES:
        raise LimitError(f"{max(aps, stations):,} APs or stations are past the limit of {MAX_NODES:,}")
    if links > MAX_LINKS:
        raise LimitError(f"{links:,} links or matrix cells are past the limit of {MAX_LINKS:,}")


def require_unpacked(size: int, packed: int) -> None:
    """Refuse content of this size from a file of that size."""
    if size > MAX_BYTES:
        raise LimitError(f"the content is past the limit of {MAX_BYTES >> 30} GiB")
    if size > max(UNPACKED, UNPACKED_RATIO * packed):
        raise LimitError(
            f"it unpacks past the limit of {UNPACKED >> 20} MiB or {UNPACKED_RATIO} times its size; "
            "if it is genuine, unpack it first"
        )


@dataclass
class Footprint:
    """The memory that a file's content will take, reckoned beforehand, so that a small file stays cheap."""

    stored: int  # the size of the file
    reckoned: int = 0

    @property
    def limit(self) -> int:
        """The most bytes that the file may stand for."""
        return max(MEMORY, MEMORY_RATIO * self.stored)

    def add(self, *, size: int = 0, values: int = 0, lines: int = 0, numbers: int = 0) -> None:
        """Count more bytes, values and lines of text, or numbers of an array, and refuse too many."""
        self.reckoned += size + VALUE * values + LINE * lines + NUMBER * numbers
        if self.reckoned > self.limit:
            raise LimitError(
                f"its content would take more memory than the limit for a file of {self.stored:,} bytes, "
                f"{self.limit // 10**6:,} MB; if it is genuine, unpack it or save it without compression"
            )

    def could_refuse_text(self, size: int) -> bool:
        """Whether text of so many bytes needs counting."""
        return self.reckoned + (VALUE + LINE) * size > self.limit

    def require_shape(self, aps: int, stations: int) -> None:
        """Refuse a declared shape that is far beyond what the file could link."""
        require_size(aps, stations, 0)
        if VALUE * (aps + stations) > self.limit:
            raise LimitError(
                f"{aps + stations:,} APs and stations are past the limit of {self.limit // VALUE:,} for a "
                f"file of {self.stored:,} bytes; leave out those that have no link"
            )
