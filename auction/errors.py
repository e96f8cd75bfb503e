"""Every error that this project raises on purpose."""

from collections.abc import Iterable


class AuctionError(Exception):
    """The root of the project's errors."""


class InputError(AuctionError, ValueError):
    """A problem, file or argument is malformed. The message names the cause."""


class LimitError(AuctionError):
    """A stated limit of size, bids or time was reached."""


class InfeasibleError(AuctionError, ValueError):
    """No assignment gives every station an AP, and every AP a load within its limits.

    The witness is one of three. ``aps`` need more stations than the ``stations`` that they reach. Or
    ``stations`` outnumber the caps of the ``aps`` that they reach. Or ``stations`` reach no AP, and ``aps``
    is empty. Both hold indices from 0, in rising order. Where one cap for all APs is the cause,
    ``least_cap`` is the least that would do.
    """

    def __init__(
        self,
        message: str = "the problem is infeasible",
        *,
        aps: Iterable[int] = (),
        stations: Iterable[int] = (),
        least_cap: int | None = None,
    ) -> None:
        super().__init__(message)
        self.aps = tuple(sorted(map(int, aps)))
        self.stations = tuple(sorted(map(int, stations)))
        self.least_cap = least_cap
