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
from ...auction.formats.reader import naming
from ..execution.judging import VERIFIED, judge
from ..execution.runner import Runner
from .sides import LostCaseError, Side, Workload

Counts = dict[str, list[dict[str, Any]]]  # for each case, one entry a size

BASELINE = Path("bench/gate/baseline.json")
MEASURES = ("bids", "links_scanned")
RISE = 1.02  # leaves room for an instance whose floats round differently on another processor
STEEPER = 0.03  # in the exponent
ADVICE = "auction gate --update-baseline"


def count(side: Side, runner: Runner, case: Workload) -> dict[str, Any]:
    """Solve once, and check the answer."""
    outcome = runner.measure(case.arrays, side.limits.seconds, 0, earlier=case.earlier, memory=False)
    judgement = judge(case.problem, outcome)
    if judgement.verdict != VERIFIED:
        raise LostCaseError(side.label, case, judgement)
    stats = getattr(outcome.answer, "stats", None) or Stats()
    return {
        "links": case.arrays.benefit.size,
        "objective": judgement.objective,
        "bids": int(stats.forward_bids + stats.reverse_bids),
        "links_scanned": int(stats.links_scanned),
    }


def growth(sizes: list[dict[str, Any]], measure: str) -> float:
    """The exponent of a count in the links, from the smallest size to the largest."""
    small, large = sizes[0], sizes[-1]
    rise = max(large[measure], 1) / max(small[measure], 1)
    return math.log(rise, large["links"] / small["links"])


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
        yield from _steeper(name, before, sizes, with_more_work=True)


def cautions(baseline: Counts, counts: Counts) -> Iterator[str]:
    """Where an improvement helps small instances more than large ones. That is no regression."""
    for name, sizes in counts.items():
        if len(baseline.get(name, [])) == len(sizes):
            for text in _steeper(name, baseline[name], sizes, with_more_work=False):
                yield f"{text}, but no more of them are needed at the largest size"


def _steeper(
    name: str, before: list[dict[str, Any]], sizes: list[dict[str, Any]], *, with_more_work: bool
) -> Iterator[str]:
    for measure in MEASURES:
        was, now = growth(before, measure), growth(sizes, measure)
        if now > was + STEEPER and (sizes[-1][measure] > before[-1][measure]) == with_more_work:
            yield f"{name}: {measure} grow with exponent {now:.2f}, up from {was:.2f}"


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
