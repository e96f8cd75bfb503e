"""The part of the gate that has no noise: bids, links scanned, and how they grow."""

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ...auction import InputError
from ...auction.atomic import atomic_write
from ...auction.formats import source, stored
from ...auction.formats.reader import naming
from . import cases
from .revisions import LostCaseError, Probe

Counts = dict[str, list[dict[str, Any]]]  # for each case, one entry a size

BASELINE = Path("bench/gate/baseline.json")
MEASURES = ("bids", "links_scanned")
RISE = 1.02  # leaves room for an instance whose floats round differently on another processor
STEEPER = 0.03  # in the exponent
ADVICE = "auction gate --update-baseline"


def measure(probe: Probe, folder: Path) -> tuple[Counts, list[str]]:
    """The counts of all cases, and a complaint for each that failed."""
    counts, lost = {}, []
    for name in cases.NAMES:
        try:
            counts[name] = [
                probe.ask("count", cases.Case(name, size).save(folder)) for size in cases.COUNT_SIZES
            ]
        except LostCaseError as error:
            lost.append(f"{name}: lost in {error}")
    return counts, lost


def growth(sizes: list[dict[str, Any]], measure: str) -> float:
    """The exponent of a count in the links, from the smallest size to the largest."""
    small, large = sizes[0], sizes[-1]
    return math.log(max(large[measure], 1) / max(small[measure], 1)) / math.log(
        large["links"] / small["links"]
    )


def regressions(baseline: Counts, counts: Counts) -> Iterator[str]:
    """Where the counts are worse than the baseline, or cannot be compared with it."""
    yield from (
        f"{name}: it is in the baseline, but was not measured" for name in baseline if name not in counts
    )
    for name, sizes in counts.items():
        before = baseline.get(name, [])
        if [size["links"] for size in before] != [size["links"] for size in sizes]:
            yield f"{name}: the baseline has no such instances; if that is meant, run {ADVICE}"
            continue
        for old, new in zip(before, sizes, strict=True):
            if not math.isclose(old["objective"], new["objective"], rel_tol=1e-9):
                yield f"{name}: the objective is {new['objective']}, not {old['objective']}"
            if new["links_scanned"] < new["links"]:
                yield f"{name}: fewer links are counted than there are, so the counts are broken"
            for measure in MEASURES:
                if new[measure] > RISE * old[measure]:
                    ratio = new[measure] / max(old[measure], 1)
                    yield f"{name}: {measure} rose from {old[measure]:,} to {new[measure]:,} ({ratio:.2f}×)"
        for measure in MEASURES:
            was, now = growth(before, measure), growth(sizes, measure)
            if now > was + STEEPER:
                yield f"{name}: {measure} grow with exponent {now:.2f}, up from {was:.2f}"


def read(path: Path) -> Counts:
    """A stored baseline."""
    with naming(path):
        if not path.exists():
            raise InputError(f"there is no baseline: run {ADVICE}")
        document = stored.loads(source.decode(source.read_bytes(path), None, []))
        stored.require_kind(document, "baseline")
        try:
            fields = ("links", "objective", *MEASURES)
            counts = {
                name: [{field: size[field] + 0 for field in fields} for size in sizes]
                for name, sizes in document["cases"].items()
            }
        except (KeyError, TypeError, AttributeError):
            counts = {}
        if not counts:
            raise InputError(f"the baseline is empty or damaged: run {ADVICE}")
        return counts


def write(path: Path, counts: Counts) -> None:
    """Store a baseline."""
    with atomic_write(path) as file:
        print(json.dumps({**stored.envelope("baseline"), "cases": counts}, indent=1), file=file)
