"""The part of the gate that has no noise: bids, links scanned, and how they grow."""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...auction import InputError, Stats
from ...auction.atomic import atomic_write
from ...auction.formats import source
from ...auction.formats.codecs import stored
from ...auction.formats.source import naming
from .sides import Side, Workload

Counts = dict[str, list[dict[str, Any]]]  # for each case, one entry a size

BASELINE = Path("bench/gate/baseline.json")
MEASURES = ("bids", "links_scanned")
RISE = 1.02  # leaves room for an instance whose floats round differently on another processor
STEEPER = 0.03  # in the exponent
HARMLESS = "no more of them are needed at the largest size"
ADVICE = "auction gate --update-baseline"


def count(side: Side, case: Workload) -> dict[str, Any]:
    """Solve once, and check the answer."""
    solution = side.solve(case).answer
    stats = solution.stats or Stats()
    return {
        "links": case.arrays.benefit.size,
        "objective": solution.objective,
        "bids": int(stats.forward_bids + stats.reverse_bids),
        "links_scanned": int(stats.links_scanned),
    }


def growth(sizes: list[dict[str, Any]], measure: str) -> float:
    """The exponent of a count in the links, from the smallest size to the largest."""
    small, large = sizes[0], sizes[-1]
    rise = max(large[measure], 1) / max(small[measure], 1)
    return math.log(rise, large["links"] / small["links"])


def differences(baseline: Counts, counts: Counts) -> Iterator[tuple[bool, str]]:
    """Where the counts are worse than the baseline or cannot be compared with it, and whether that fails."""
    for name in baseline | counts:
        before, sizes = baseline.get(name, []), counts.get(name)
        if sizes is None:
            yield True, f"{name}: it is in the baseline, but was not measured"
        elif [size["links"] for size in before] != [size["links"] for size in sizes]:
            yield True, f"{name}: the baseline has no such instances; if that is meant, run {ADVICE}"
        else:
            for old, new in zip(before, sizes, strict=True):
                yield from ((True, f"{name}: {text}") for text in _regressions(old, new))
            for measure in MEASURES:
                if (now := growth(sizes, measure)) > (was := growth(before, measure)) + STEEPER:
                    more_work = sizes[-1][measure] > before[-1][measure]
                    text = f"{name}: {measure} grow with exponent {now:.2f}, up from {was:.2f}"
                    yield more_work, text if more_work else f"{text}, but {HARMLESS}"


def _regressions(old: dict[str, Any], new: dict[str, Any]) -> Iterator[str]:
    if not math.isclose(old["objective"], new["objective"], rel_tol=1e-9):
        yield f"the objective is {new['objective']}, not {old['objective']}"
    if new["links_scanned"] < new["links"]:
        yield "fewer links are counted than there are, so the counts are broken"
    for measure in MEASURES:
        if (now := new[measure]) > RISE * (was := old[measure]):
            yield f"{measure} rose from {was:,} to {now:,} ({now / max(was, 1):.2f}×)"


def read(path: Path) -> Counts:
    """A stored baseline."""
    with naming(path):
        if not path.exists():
            raise InputError(f"there is no baseline: run {ADVICE}")
        document = stored.loads(source.read_text(path))
        stored.require_kind(document, "baseline")
        try:
            fields = ("links", "objective", *MEASURES)
            counts = {
                name: [{field: size[field] + 0 for field in fields} for size in sizes]
                for name, sizes in document["cases"].items()
            }
        except (KeyError, TypeError, AttributeError):
            counts = {}
        if not counts or any(len({size["links"] for size in sizes}) < 2 for sizes in counts.values()):
            raise InputError(f"the baseline is empty or damaged: run {ADVICE}")
        return counts


def write(path: Path, counts: Counts) -> None:
    """Store a baseline."""
    with atomic_write(path) as file:
        print(json.dumps({**stored.envelope("baseline"), "cases": counts}, indent=1), file=file)
