"""Every error that this project raises on purpose."""

from collections.abc import Iterable


class AuctionError(Exception):
    """The root of the project's errors."""


class InputError(AuctionError, ValueError):
    """A problem, file or argument is malformed. The message names the cause."""


class LimitError(AuctionError):
    """A stated limit of size, bids or time was reached."""


class InfeasibleError(AuctionError, ValueError):
    """No assignment gives every station an AP and every AP a station.

    The witness is either ``aps`` with the too few ``stations`` that they reach, or ``stations`` that
    reach no AP, with ``aps`` empty. Both hold indices from 0, in rising order.
    """

    def __init__(
        self,
        message: str = "the problem is infeasible",
        *,
        aps: Iterable[int] = (),
        stations: Iterable[int] = (),
    ) -> None:
        super().__init__(message)
        self.aps = tuple(sorted(map(int, aps)))
        self.stations = tuple(sorted(map(int, stations)))
