"""Site surveys: from the numbers in a file to the problem that the options ask for.

The steps are: signal, received power, rate, weights or fairness, and limits.
"""

import re
from typing import Any

import numpy as np

from ..errors import InputError
from ..exact import Array
from ..loads import NO_CAP
from ..problem import Problem, describe, describe_link
from ..radio.fairness import proportional_fair
from ..radio.rates import Radio, below_strongest, mcs_rate, weights
from .content import Content
from .options import Options
from .side_tables import read_limits
from .spelling import to_number


def mask_no_link(content: Content, options: Options) -> None:
    """Remove the links that were not heard. This comes before any readings are joined or converted."""
    texts = (re.sub(r"(?i) ?(dbm?|w)$", "", text) for text in options.no_link or ())
    numbers = [to_number(text, options.decimal or ".") for text in texts]
    if options.signal == "loss-db":
        numbers.append(np.inf)
    elif options.signal == "watts" or (options.fair and not options.signal):
        numbers.append(0)
    for number in numbers:
        if number is not None:
            content.values = np.ma.masked_where(np.ma.getdata(content.values) == number, content.values)
    content.how += [f"{text} is no link" for text in options.no_link or ()]


def interpret(
    measured: Problem, content: Content, options: Options
) -> tuple[Problem, Problem | None, Problem | None]:
    """The problem to solve, and any signals and rates behind it. ``content.how`` gains the steps."""
    if not (options.signal or options.fair or content.demand is not None):
        return _limited(measured, content, options), None, None
    signals, rates = _as_rates(measured, content, options)
    problem = _limited(_benefits(rates, content, options), content, options)
    are_rates = rates.links[2].min(initial=1) > 0  # weights may be put on any numbers
    return problem, signals, rates if are_rates else None


def _as_rates(measured: Problem, content: Content, options: Options) -> tuple[Problem, Problem]:
    """The signals and the rates of the links that can carry anything."""
    values = measured.links[2]
    if values.dtype == object or (options.signal and (abs(values.astype(float)) > 1000).any()):
        largest = max(values.min(), values.max(), key=abs)
        advice = "; if it means no link, name it with --no-link, and leave out other columns with --columns"
        raise InputError(
            f"{largest!s:.30} is too large for a signal or rate{'' if content.doubts else advice}"
        )
    if not options.signal:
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
    kept = rate > 0
    if options.within is not None:
        kept &= below_strongest(measured.links[1], power) <= options.within
        content.how.append(f"{kept.sum():,} links within {options.within:g} dB of their station's strongest")
    signals, rates = (np.where(kept, each, np.nan) for each in (power, rate))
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
    return 10 * np.log10(values) + 30


def _benefits(rates: Problem, content: Content, options: Options) -> Problem:
    """The problem whose benefits are ln R_ij with the costs of sharing, or w_ij R_ij, or R_ij."""
    demand = content.demand
    if options.fair:
        if demand is not None:
            content.doubts.append("the demand column was not used, since --fair weighs all stations alike")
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
    if options.one_to_one:
        m, n = problem.shape  # the shorter side is paired in full
        content.how.append("one to one" + (", in place of the file's own limits" if loads else ""))
        return problem.with_loads(least=int(m <= n), most=1, unserved=0 if m < n else None, load_cost=None)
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
