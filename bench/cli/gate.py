"""``auction gate``."""

import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Annotated, Any

import typer

from ...auction import InputError
from ...auction.parameters import require_number
from .output import FAILED, JsonFlag, print_json, print_table, progress, text_stream


def gate(
    base: Annotated[str | None, typer.Option(metavar="REF", help="The git revision to time against.")] = None,
    counts_only: Annotated[
        bool, typer.Option("--counts-only", help="Compare the counts, and time nothing.")
    ] = False,
    update_baseline: Annotated[
        bool, typer.Option("--update-baseline", help="Store today's counts as the baseline.")
    ] = False,
    threshold: Annotated[float, typer.Option(help="The slowdown that fails if it is significant.")] = 0.12,
    as_json: JsonFlag = False,
) -> None:
    """Fail if the working tree does more work than the baseline, or is slower than a revision."""
    from ..gate import counts, revisions, timing

    if (base is not None) + counts_only + update_baseline != 1:
        raise InputError("pass one of --base REF, --counts-only and --update-baseline")
    require_number("threshold", threshold, 0, 10)
    root, stream = revisions.checkout(), text_stream(as_json)
    baseline = {} if update_baseline else counts.read(root / counts.BASELINE)
    document: dict[str, Any] = {}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        tree = revisions.copy_tree(root, folder / "tree")
        old = None if base is None else revisions.copy_revision(root, base, folder / "base")
        with ThreadPoolExecutor(1) as pool, revisions.Probe(tree, "the working tree") as probe:
            if old:
                pool.submit(timing.precompile, old)
            measured, failures = counts.measure(probe, folder)
        rows = [
            [
                case,
                *(
                    text
                    for m in counts.MEASURES
                    for text in (f"{sizes[-1][m]:,}", f"{counts.growth(sizes, m):.2f}")
                ),
            ]
            for case, sizes in measured.items()
        ]
        print_table(("case", "bids", "exponent", "links scanned", "exponent"), rows, stream)
        if not update_baseline:
            failures += counts.regressions(baseline, measured)
        elif not failures:
            counts.write(root / counts.BASELINE, measured)
            print(f"\nwrote {counts.BASELINE}", file=stream)
        if old and not failures:
            try:
                with progress(timing.PAIRS, "timing") as advance:
                    timings = timing.measure(old, tree, folder, threshold, advance)
            except revisions.LostCaseError as error:
                timings, failures = [], [str(error)]
            print(file=stream)
            print_table(
                ("case", f"time / {base}", "at least"),
                [(t.case, f"{t.ratio:.2f}", f"{t.at_least:.2f}") for t in timings],
                stream,
            )
            failures += [
                f"{t.case}: {t.ratio:.2f}× the time of {base}" for t in timings if t.regressed(threshold)
            ]
            document["timings"] = [
                {"case": t.case, "ratio": t.ratio, "at_least": t.at_least} for t in timings
            ]
    print(
        "",
        *(f"FAILED {failure}" for failure in failures),
        *["passed"] * (not failures),
        sep="\n",
        file=stream,
    )
    if as_json:
        print_json({"ok": not failures, "failures": failures, "counts": measured, **document})
    raise typer.Exit(FAILED if failures else 0)
