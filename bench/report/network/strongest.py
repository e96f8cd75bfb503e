"""An answer beside strongest-signal association, which is what a network does when left alone."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ....auction.exact import Array, negated
from ....auction.formats.codecs.stored import finite
from ....auction.formats.options import Options
from ....auction.formats.reader import Reading
from ....auction.handover import Handover
from ....auction.objective import objective_of, station_counts
from ....auction.problem import Problem
from ....auction.radio.airtime import RateStatistics, rate_statistics, shared_rates
from ....auction.radio.rates import below_strongest
from .wording import counted, rate_text

DROWNED = 10  # dB below a station's strongest AP, which then interferes if it is on the same channel
LABELS = {"geometric_mean": "geometric mean", "fifth_percentile": "5th percentile", "total": "total"}


def strongest_signal(reading: Reading, most: Any = None) -> Array:
    """The AP that each station hears best or, in a file without signals, that of its best link."""
    from ....baselines import policies  # a table without signals needs none

    ap, station, strength = (reading.signals or reading.problem).links
    strength = strength if reading.problem.maximize else negated(strength)
    return policies.rssi(ap, station, strength, reading.problem.shape, most=most)


@dataclass(frozen=True, eq=False)
class ScoredAssignment:
    """An assignment and what comes of it. ``rates`` are the stations' own under shared airtime, if known."""

    name: str
    assignment: Array
    load: Array
    objective: int | float
    rates: Array | None

    @property
    def served(self) -> Array:
        """Whether each station has an AP."""
        return self.assignment >= 0

    @property
    def statistics(self) -> RateStatistics:
        """The rates in four figures."""
        assert self.rates is not None
        return rate_statistics(self.rates)

    def figures(self) -> dict[str, Any]:
        """The same as JSON values, with the largest load."""
        known = {} if self.rates is None else self.statistics._asdict()
        return {name: finite(value) for name, value in known.items()} | {"largest_load": int(self.load.max())}


@dataclass(frozen=True, eq=False)
class Comparison:
    """Our answer and strongest signal, which heeds no limit.

    Where that breaks a cap, ``with_room`` has stations arrive in order, each at its strongest AP with room.
    ``drowned`` counts the stations that we serve more than `DROWNED` dB below their strongest, if known.
    """

    problem: Problem
    options: Options
    net_of_handovers: bool
    ours: ScoredAssignment
    strongest: ScoredAssignment
    with_room: ScoredAssignment | None
    drowned: int | None

    @classmethod
    def of(
        cls,
        reading: Reading,
        options: Options,
        assignment: Array,
        strongest: Array,
        handover: Handover | None = None,
    ) -> "Comparison":
        """Compare an assignment with the result of `strongest_signal`."""
        problem, rates = reading.problem, reading.rates if reading.problem.maximize else None

        def outcome(name: str, chosen: Array) -> ScoredAssignment:
            objective = handover.net(problem, chosen) if handover else objective_of(problem, chosen)
            shared = None if rates is None else shared_rates(rates, chosen)
            return ScoredAssignment(name, chosen, station_counts(problem, chosen), objective, shared)

        name = "strongest signal" if reading.signals else "best link"
        theirs, with_room = outcome(name, strongest), None
        if problem.most is not None and (theirs.load > problem.most).any():
            with_room = outcome(f"{name} with room", strongest_signal(reading, problem.most))
        drowned = None
        if options.signal and reading.signals:
            ap, station, dbm = reading.signals.links
            drowned = int((below_strongest(station, dbm)[assignment[station] == ap] > DROWNED).sum())
        ours, net = outcome("this answer", assignment), bool(handover and handover.cost)
        return cls(problem, options, net, ours, theirs, with_room, drowned)

    @property
    def unit(self) -> str | None:
        """That of the rates, if it is known."""
        return "Mbit/s" if self.options.signal else None

    @property
    def associations(self) -> list[ScoredAssignment]:
        """Ours, then the others."""
        return [self.ours, self.strongest, *([self.with_room] if self.with_room else [])]

    @property
    def moved(self) -> int:
        """The stations that our answer serves at another AP than their strongest."""
        return int(np.count_nonzero(self.ours.served & (self.ours.assignment != self.strongest.assignment)))

    @property
    def alike(self) -> bool:
        """Whether both serve the same stations."""
        return bool((self.ours.served == self.strongest.served).all())

    @property
    def gain(self) -> float | None:
        """The relative gain in the objective or, if fair, in the geometric mean that it stands for.

        None if the two objectives count different stations.
        """
        if not self.alike and self.problem.unserved is None:
            return None
        ours, theirs = self.ours.objective, self.strongest.objective
        if self.options.fair:
            return math.expm1(min((ours - theirs) / max(int(self.strongest.served.sum()), 1), 700))
        return finite((ours - theirs) / abs(theirs)) if theirs else 0.0

    def breaches(self) -> tuple[int, int]:
        """The numbers of APs that strongest signal leaves below their minimum, and puts over their cap."""
        least, most = self.problem._loads.limits(self.problem.shape[0])
        return int((self.strongest.load < least).sum()), int((self.strongest.load > most).sum())

    def headline(self) -> str:
        """The gain, in words."""
        if self.gain is None:
            return "none is given, as strongest signal serves other stations"
        text = f"{self.gain:+.2%} over strongest signal"
        if self.options.fair:
            text += " in geometric mean" + ("" if self.alike else ", the unserved counted as --unserved says")
        else:
            text += f" ({self.strongest.objective:.6g})"
            if idle := np.count_nonzero(self.strongest.load == 0):
                text += f", which leaves {idle} of the APs idle"
        text += ", both net of handovers" if self.net_of_handovers else ""
        return f"{text}; but strongest signal breaks a cap" if self.with_room and self.gain < 0 else text

    def table(self) -> list[list[str]]:
        """A header and one row for each figure, with the change from strongest signal where that is fair."""
        everyone, rows = self.associations, []
        rows.append(["stations served", *(f"{int(each.served.sum()):,}" for each in everyone), ""])
        for field, label in LABELS.items() if self.ours.rates is not None else ():
            ours, theirs, *_ = values = [getattr(each.statistics, field) for each in everyone]
            change = f"{ours / theirs - 1:+.1%}" if theirs and (self.alike or field == "total") else ""
            rows.append([label, *(rate_text(value, self.unit) for value in values), change])
        rows.append(["largest load", *(counted(each.load.max(), "station") for each in everyone), ""])
        rows.append(["stations moved", f"{self.moved:,}", *[""] * len(everyone)])
        if self.drowned is not None:
            rows.append(
                [f"over {DROWNED} dB weaker", counted(self.drowned, "station"), *[""] * len(everyone)]
            )
        corner = "" if self.ours.rates is None else "with shared airtime"
        header = [corner, *(each.name for each in everyone), "change"]
        return [[*row[:3], row[-1], *row[3:-1]] for row in (header, *rows)]

    def notes(self) -> list[str]:
        """What a reader must know to judge the table, and the flags that would do better."""
        ours, theirs, (short, over), notes = self.ours, self.strongest, self.breaches(), []
        if self.with_room:
            notes.append(
                f"{theirs.name} breaks the cap of {counted(over, 'AP')}, so it is no answer to this problem. "
                '"With room", stations arrive in order and take the best AP that is not full.'
            )
        others = [each for each in self.associations if (each.served != ours.served).any()]
        if others and ours.rates is not None and theirs.rates is not None:
            mean = rate_text(rate_statistics(theirs.rates[ours.served]).geometric_mean, self.unit)
            shared = f" On those that this answer serves, {theirs.name} has a geometric mean of {mean}."
            notes.append(
                "each column counts only the stations that it serves." + ("" if self.alike else shared)
            )
        sign = 1 if self.problem.maximize else -1
        if (
            short
            and not self.options.one_to_one
            and sign * ours.objective < sign * theirs.objective
            and (self.alike or not over)
        ):
            blame = "the caps and the rule (2b) lose" if over else "the rule (2b) is what loses"
            rule = "a station" if np.max(self.problem.least) == 1 else "its minimum of stations"
            fair = "" if self.options.fair or ours.rates is None else ", or --fair to share airtime as well"
            notes.append(
                f"{blame} to {theirs.name}: every AP must have {rule}, however poor the link, and "
                f"{theirs.name} leaves {counted(short, 'AP')} short. "
                f"Pass --least 0 to drop that rule{fair}."
            )
        elif (
            ours.rates is not None
            and self.problem.load_cost is None
            and not (self.options.fair or self.options.one_to_one)
        ):
            notes.append("the objective ignores that stations share an AP's airtime; --fair counts that.")
        if self.drowned:
            flag = "" if self.options.within is not None else f" --within {DROWNED} leaves out such links."
            who = f"{counted(self.drowned, 'station')} sit{'s' * (self.drowned == 1)}"
            notes.append(
                f"{who} more than {DROWNED} dB below the strongest AP, which interferes if it is on the same "
                f"channel; that is not modelled.{flag}"
            )
        if ours.rates is not None and self.unit is None:
            notes.append("rates are in the table's own unit.")
        return notes

    def document(self) -> dict[str, Any]:
        """The same for ``--json``."""
        (short, over), theirs = self.breaches(), self.strongest
        strongest = {
            "objective": finite(theirs.objective),
            "idle_aps": int(np.count_nonzero(theirs.load == 0)),
            "gain": self.gain,
            **theirs.figures(),
            "aps_below_least": short,
            "aps_over_cap": over,
            "same_stations": self.alike,
            "with_room": self.with_room and self.with_room.figures(),
        }
        rates = {} if self.ours.rates is None else {"rates": self.ours.figures() | {"unit": self.unit}}
        return rates | {
            "strongest_signal": strongest,
            "stations_moved": self.moved,
            "stations_far_below": self.drowned,
        }
