"""A user's table of signals, and the networks that are drawn from it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...auction import InputError, Problem, proportional_fair
from ...auction.exact import Array
from ...auction.formats.reader import Reading
from ..execution.journal import digest


@dataclass(frozen=True, eq=False)
class SignalTable:
    """The links of a file, in the order of its stations, with rates in Mbit/s and signals in dB."""

    name: str
    how: str
    rates: Problem  # for its names and caps
    first: Array  # where each station's links begin
    ap: Array
    rate: Array
    signal: Array

    @classmethod
    def of(cls, name: str, reading: Reading, in_dbm: bool) -> "SignalTable":
        """From a file that was read with ``least=0``. Without signals ``in_dbm``, rates stand in for them."""
        problem, (m, n) = reading.problem, reading.problem.shape
        if np.any(problem.least):
            raise InputError("a study has no least load for an AP: take that out of the table")
        rates = (reading.rates or problem).with_loads(least=0, most=problem.most)
        proportional_fair(rates)  # it refuses what cannot be rates
        ap, station, rate = rates.links
        order = np.lexsort((ap, station))
        order = order[rate[order] > 0]
        if len(order) == 0:
            raise InputError("no link has a rate above 0")
        ap, station, rate = ap[order], station[order], rate[order].astype(float)
        if rate.max() > 1e100:
            raise InputError(f"{rate.max():g} is too large for a rate; name a filler with --no-link")
        signal = 10 * np.log10(rate)
        if in_dbm and reading.signals is not None:
            aps, stations, signals = reading.signals.links
            pairs = stations * m + aps
            ordered = np.argsort(pairs)
            signal = signals[ordered[np.searchsorted(pairs[ordered], station * m + ap)]].astype(float)
        return cls(name, reading.how, rates, np.searchsorted(station, np.arange(n + 1)), ap, rate, signal)

    @cached_property
    def description(self) -> dict[str, Any]:
        """What identifies the table, in a result."""
        arrays = self.first, self.ap, self.rate, self.signal
        content = digest(*(array.tobytes() for array in arrays), np.asarray(self.rates.most).tolist())
        m, n = self.rates.shape
        return {"file": self.name, "read_as": self.how, "aps": m, "stations": n, "digest": content}

    def draw(self, m: int, n: int, rng: np.random.Generator) -> "TableNetwork":
        """Some APs, and stations in random order. None comes again before all have come."""
        aps, stations = self.rates.shape
        rows = np.concatenate([rng.permutation(stations) for _ in range(0, n, stations)])[:n]
        return self.sample(np.sort(rng.permutation(aps)[:m]), rows)

    def sample(self, aps: Array, rows: Array) -> "TableNetwork":
        """The network of these APs and stations of the table."""
        counts = self.first[rows + 1] - self.first[rows]
        station = np.arange(len(rows)).repeat(counts)
        links = np.arange(len(station)) + (self.first[rows] - np.cumsum(counts) + counts)[station]
        number = np.full(self.rates.shape[0], -1)
        number[aps] = np.arange(len(aps))
        kept = number[self.ap[links]] >= 0
        links = links[kept]
        return TableNetwork(
            self, aps, rows, number[self.ap[links]], station[kept], self.rate[links], self.signal[links]
        )


@dataclass(frozen=True, eq=False)
class TableNetwork:
    """Some of a table's APs and stations, numbered from 0, with the parts of a `radio.Network`."""

    table: SignalTable
    aps: Array
    rows: Array
    ap: Array
    station: Array
    rate: Array
    signal: Array

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.aps), len(self.rows)

    @property
    def distance(self) -> Array:
        """In any unit, as the signal would imply in free space."""
        return 10 ** np.minimum((self.table.signal.max() - self.signal) / 20, 100)

    @property
    def demand(self) -> Array:
        return np.ones(len(self.rows))

    @property
    def most(self) -> Any:
        most = self.table.rates.most
        return most[self.aps] if np.ndim(most) else most

    def names(self) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """The table's names, or its numbers, of the APs and stations. Repeated stations get a suffix."""
        rates, (m, n) = self.table.rates, self.table.rates.shape
        aps, stations = rates.ap_names or range(m), rates.station_names or range(n)
        suffixes = [f" #{j // n + 1}" if len(self.rows) > n else "" for j in range(len(self.rows))]
        return (
            tuple(str(aps[i]) for i in self.aps),
            tuple(f"{stations[row]}{suffix}" for row, suffix in zip(self.rows, suffixes, strict=True)),
        )
