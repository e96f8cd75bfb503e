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
    own = {name: value for name, value in content.loads.items() if value is not None}
    (m, n), in_file = problem.shape, [*own, *content.limits]
    if options.one_to_one:  # the shorter side is paired in full
        content.how.append("one to one" + (", in place of the file's own limits" if in_file else ""))
        return problem.with_loads(least=int(m <= n), most=1, unserved=0 if m < n else None, load_cost=None)
    if replaced := [name for name in flags if name in in_file]:
        content.how.append(f"{', '.join(f'--{name}' for name in replaced)} in place of the file's own")
    priced = [name for name in ("load_cost", "unserved") if name in own and name not in flags]
    if priced and (options.fair or options.signal):
        raise InputError(
            f"this problem has its own {priced[0]}, which counts in benefits: leave out --fair and --signal"
        )
    by_ap = [(name, values) for name, values in content.limits.items() if name not in flags]
    if options.loads is not None:
        by_ap += read_limits(options.loads, problem, content.warnings).items()
        content.how.append(f"limits from {options.loads}")
    if isinstance(own.get("least"), int) and own["least"] == 1:  # the default, as a stored file says it
        del own["least"]
    if not (own or flags or by_ap):
        return problem
    loads: dict[str, Any] = {"least": problem.least, "most": None} | own | flags
    default_least = np.full(m, "least" not in own | flags)
    for name in "least", "most":  # each is validated alone, as a row may yet mend a conflict
        loads[name] = getattr(problem.with_loads(**{"least": 0, name: loads[name]}), name)
    for name, values in by_ap:
        before = NO_CAP if loads[name] is None else loads[name]
        loads[name] = np.where(np.isnan(values), before, np.minimum(values, NO_CAP)).astype(np.int64)
        default_least &= np.isnan(values) | (name == "most")
    if np.ndim(loads["most"]) and (off := default_least & (loads["most"] == 0)).any():
        loads["least"] = np.where(off, 0, loads["least"])  # a cap of 0 switches an AP off
    elif options.most == 0 and default_least.all() and np.all(loads["least"] == 1):
        raise InputError("--most 0 leaves no room for the one station that each AP needs: add --least 0")
    return problem.with_loads(**loads)


def _unserved(options: Options) -> Any:
    if not isinstance(options.unserved, str):
        return options.unserved
    if (value := to_number(options.unserved.strip())) is None:
        raise InputError(f"--unserved must be a number, not {options.unserved!r:.40}")
    return value
