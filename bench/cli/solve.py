"""``auction solve``."""

import time
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from ... import auction
from ...auction.formats.answers import write_solution
from ...auction.formats.options import Options
from ...auction.formats.reader import Reading
from ...auction.formats.stored import solution_document
from ...auction.objective import station_counts
from ...auction.problem import describe
from ...baselines import policies
from .. import solvers
from .files import File, keep_input, read_file, reads_files
from .output import FAILED, JsonFlag, print_json, print_summary, size, text_stream


@reads_files
def solve(
    file: File,
    options: Options,
    solver: Annotated[str, typer.Option(help=solvers.HELP)] = "auction",
    partial: Annotated[
        bool, typer.Option("--partial", help="If infeasible, serve as many APs as possible.")
    ] = False,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Save the answer: as .csv or .tsv, else JSON with its proof."),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Find the optimal association, and check it."""
    keep_input(output, file)
    reading = read_file(file, options)
    problem, started = reading.problem, time.perf_counter()
    try:
        solution = solvers.solve(solver, problem, partial=partial)
    except auction.InfeasibleError as error:
        error.add_note(f"read as: {reading.how}")
        error.add_note("To serve every reachable station and as many APs as possible, pass --partial.")
        raise
    seconds = time.perf_counter() - started
    verdict = auction.check(problem, solution)
    summary = {"read as": reading.how, "size": size(problem), **_facts(problem, solution, verdict)}
    document = {
        "verified": verdict.ok,
        "solver": solver,
        "seconds": seconds,
        "read_as": reading.how,
        "warnings": reading.warnings,
    }
    if reading.signals and verdict.ok:
        document["strongest_signal"], summary["gain"] = _gain(reading, solution)
    summary["time"] = f"{seconds:.3g} s with {solver}, loading it included"
    if output and verdict.ok:
        write_solution(problem, solution, output)
        summary["saved"] = str(output)
    print_summary(summary, text_stream(as_json))
    if as_json:
        print_json(solution_document(problem, solution) | document)
    raise typer.Exit(0 if verdict.ok else FAILED)


def _facts(problem: auction.Problem, solution: auction.Solution, verdict: auction.Verdict) -> dict[str, str]:
    facts = {"objective": f"{solution.objective} ({'maximum' if problem.maximize else 'minimum'})"}
    if not verdict.ok:
        return {"objective": str(solution.objective), "proof": f"FAILED {verdict.violations[0]}"}
    claim = "optimal" if verdict.gap == 0 else f"within {verdict.gap:.2g} of the optimum"
    how = (
        "(5), (6) and (7) hold in exact arithmetic"
        if solution.certificate
        else "by the auction's certificate"
    )
    facts["proof"] = f"verified {claim}: {how}"
    load = station_counts(problem, solution.assignment)
    if len(load) <= 12:
        facts["load"] = ", ".join(
            f"{describe('AP', [i], problem.ap_names)}: {count}" for i, count in enumerate(load)
        )
    else:
        facts["load"] = f"{load.min()} to {load.max()} stations an AP, median {np.median(load):g}"
    if solution.partial:
        facts["served"] = f"{np.count_nonzero(load):,} of {len(load):,} APs, the most possible"
    if solution.idle_aps:
        facts["idle"] = describe("AP", solution.idle_aps, problem.ap_names)
    if solution.unreachable_stations:
        facts["unreachable"] = describe("station", solution.unreachable_stations, problem.station_names)
    return facts


def _gain(reading: Reading, solution: auction.Solution) -> tuple[dict[str, float], str]:
    """How the optimum compares with each station taking its strongest signal."""
    assert reading.signals
    problem, assignment = reading.problem, policies.rssi(*reading.signals.links, reading.problem.shape)
    total = float(auction.verdict.chosen_benefits(problem, assignment).sum())
    idle = int(np.count_nonzero(station_counts(problem, assignment) == 0))
    gain = (solution.objective - total) / abs(total) if total else 0.0
    text = f"{gain:+.2%} over strongest signal ({total:.6g})" + f", which leaves {idle} of the APs idle" * (
        idle > 0
    )
    return {"objective": total, "idle_aps": idle, "gain": gain}, text
