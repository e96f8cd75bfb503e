"""Site surveys: from the numbers in a file to the problem that the options ask for.

The steps are: signal, received power, rate, weights or fairness, and limits.
"""

from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..exact import Array
from ..loads import NO_CAP
from ..problem import Problem, describe, describe_link
from ..radio.fairness import proportional_fair
from ..radio.rates import Radio, mcs_rate, weights
from .content import Content
from .options import Options
from .side_tables import read_limits
from .spelling import to_number


class Survey(NamedTuple):
    """The problem to solve and, if the file is about radio links, two views of the same links without loads.

    ``signals`` ranks each station's links by strength. ``rates`` has each link's rate, before any sharing.
    """

    problem: Problem
    signals: Problem | None = None
    rates: Problem | None = None


def mask_no_link(content: Content, options: Options) -> None:
    """Remove the links that have the named value."""
    if options.signal == "loss-db" and content.values.dtype.kind == "f":
        content.values = np.ma.masked_where(np.ma.getdata(content.values) == np.inf, content.values)
    if options.no_link is not None:
        content.how.append(f"{options.no_link} is no link")
        if (value := to_number(options.no_link, options.decimal or ".")) is not None:
            content.values = np.ma.masked_where(np.ma.getdata(content.values) == value, content.values)


def interpret(measured: Problem, content: Content, options: Options) -> Survey:
    """Apply the options, and the file's demand and loads, to its numbers. ``content.how`` gains the steps."""
    if options.signal or options.fair or content.demand is not None:
        signals, rates = _as_rates(measured, content, options)
        survey = Survey(_benefits(rates, content, options), signals, rates)
        if rates.links[2].min(initial=1) <= 0:  # weights may be put on any numbers, which are then no rates
            survey = survey._replace(rates=None)
    else:
        survey = Survey(measured)
    return survey._replace(problem=_limited(survey.problem, content, options))


def _as_rates(measured: Problem, content: Content, options: Options) -> tuple[Problem, Problem]:
    """The signals and the rates of the links that can carry anything."""
    values = measured.links[2]
    if values.dtype == object or (options.signal and (abs(values.astype(float)) > 1000).any()):
        raise InputError(
            "the values are too large for signal strengths or rates; name a filler with --no-link"
        )
    if not options.signal:
        if options.fair and (values == 0).any():
            measured = measured.derive(benefit=np.where(values == 0, np.nan, values))
        return measured, measured
    power = _received(measured, options)
    told = {
        "dbm": "dBm",
        "watts": "watts",
        "gain-db": f"gain in dB on a budget of {options.budget or 0:g} dBm",
        "loss-db": f"loss in dB on a budget of {options.budget or 0:g} dBm",
    }[options.signal]
    if options.rates == "802.11ad":
        rate = mcs_rate(power.round(9))  # 30.1 − 98.1 meets a sensitivity of −68
        content.how.append(f"{told} as 802.11ad rates in Mbit/s")
        if weak := np.count_nonzero(rate == 0):
            content.how.append(f"{weak:,} of {len(rate):,} links are too weak for any rate")
    else:
        given = {name: getattr(options, name) for name in ("bandwidth", "noise")}
        radio = Radio(**{name: value for name, value in given.items() if value is not None})
        rate = radio.rate_of_signal(power)
        content.how.append(f"{told} as rates in Mbit/s")
    signals, rates = (np.where(rate > 0, each, np.nan) for each in (power, rate))
    return measured.derive(benefit=signals, maximize=True), measured.derive(benefit=rates, maximize=True)


def _received(measured: Problem, options: Options) -> Array:
    """The power that each link brings, in dBm."""
    ap, station, values = measured.links
    values = values.astype(float)
    if options.signal != "watts":
        return (options.budget or 0) + (-values if options.signal == "loss-db" else values)
    if values.min(initial=0) < 0:
        k = int(np.argmax(values < 0))
        raise InputError(
            f"{describe_link(measured, ap[k], station[k])} has {values[k]:g} watts, but no power is "
            "negative; for decibels pass --signal dbm"
        )
    with np.errstate(divide="ignore"):
        return 10 * np.log10(values) + 30


def _benefits(rates: Problem, content: Content, options: Options) -> Problem:
    """The problem whose benefits are ln R_ij with the costs of sharing, or w_ij R_ij, or R_ij."""
    demand = content.demand
    if options.fair:
        if demand is not None and not options.as_is:
            content.warnings.append(
                "the demand column was not used, since --fair weighs all stations alike; "
                "if that is meant, pass --as-is"
            )
        content.how.append("airtime shared fairly")
        return proportional_fair(rates)
    if demand is None:
        return rates
    wrong = np.flatnonzero(~((demand >= 0) & (demand < 1e100)))
    if len(wrong):
        raise InputError(
            f"the demand of {describe('station', wrong[:1], rates.station_names)} must be a number from 0"
        )
    ap, station, rate = rates.links
    return rates.derive(benefit=rate * weights(ap, station, demand))


def _limited(problem: Problem, content: Content, options: Options) -> Problem:
    """Add the loads: those of the file, over them the flags, and over both the rows of ``--loads``."""
    flags = {"least": options.least, "most": options.most, "unserved": _unserved(options)}
    flags = {name: value for name, value in flags.items() if value is not None}
    loads = {name: value for name, value in content.loads.items() if value is not None}
    if replaced := [name for name in flags if name in loads]:
        content.how.append(f"{', '.join(f'--{name}' for name in replaced)} in place of the file's own")
    priced = [name for name in ("load_cost", "unserved") if name in loads and name not in flags]
    if priced and (options.fair or options.signal):
        raise InputError(
            f"this problem has its own {priced[0]}, so its values are benefits already: "
            "leave out --fair and --signal"
        )
    if isinstance(loads.get("least"), int) and loads["least"] == 1:  # the default, as a stored file says it
        del loads["least"]
    loads |= flags
    if not loads and options.loads is None:
        return problem
    unsaid = np.full(problem.shape[0], "least" not in loads)
    limits = {
        name: _limit(problem, name, loads.pop(name, getattr(problem, name))) for name in ("least", "most")
    }
    if options.loads is not None:
        for name, by_ap in read_limits(options.loads, problem, content.warnings).items():
            limits[name] = np.full(problem.shape[0], NO_CAP if limits[name] is None else limits[name])
            limits[name][list(by_ap)] = list(by_ap.values())
            if name == "least":
                unsaid[list(by_ap)] = False
        content.how.append(f"limits from {options.loads}")
    if np.ndim(limits["most"]) and (off := unsaid & (limits["most"] == 0)).any():
        limits["least"] = np.where(off, 0, limits["least"])  # a cap of 0 switches an AP off
    elif options.most == 0 and unsaid.all() and np.all(limits["least"] == 1):
        raise InputError("--most 0 leaves no room for the one station that each AP needs: add --least 0")
    return problem.with_loads(**limits, **loads)


def _limit(problem: Problem, name: str, value: Any) -> Any:
    """``least`` or ``most``, validated alone."""
    return getattr(problem.with_loads(**{"least": 0, name: value}), name)


def _unserved(options: Options) -> Any:
    if not isinstance(options.unserved, str):
        return options.unserved
    if (value := to_number(options.unserved.strip())) is None:
        raise InputError(f"--unserved must be a number, not {options.unserved!r:.40}")
    return value
