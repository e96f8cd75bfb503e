"""``auction solve``."""

import os
import time
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, TextIO

import typer

from ... import auction
from ...auction.formats.answers import write_solution
from ...auction.formats.codecs.stored import solution_fields
from ...auction.formats.current import handover_fields, read_handover
from ...auction.formats.options import Options
from ...auction.formats.reader import Reading
from ...auction.formats.side_tables import read_positions
from ...auction.handover import Handover
from ...auction.verdict import Move
from ..execution import solvers
from ..report.network import wording
from ..report.network.strongest import Comparison, strongest_signal
from .files import Current, File, HandoverCost, keep_input, read_file, reads_files
from .output import (
    FAILED,
    JsonFlag,
    print_json,
    print_lines,
    print_table,
    printing_warnings,
    size,
    text_stream,
)

SHOWN_MOVES = 1000
FOREIGN = (".xlsx", ".xls", ".parquet", ".mat", ".npy", ".npz", ".html")  # endings of other formats


@reads_files
def solve(
    file: File,
    options: Options,
    solver: Annotated[str, typer.Option(help=solvers.HELP)] = "auction",
    partial: Annotated[
        bool, typer.Option("--partial", help="If infeasible, serve as many stations and APs as possible.")
    ] = False,
    current: Current = None,
    cost: HandoverCost = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Save the answer: as .csv or .tsv, else JSON with its proof."),
    ] = None,
    report: Annotated[
        Path | None,
        typer.Option(metavar="FILE.html", help="Draw the loads and rates, beside those of strongest signal."),
    ] = None,
    positions: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="A table name,x,y of APs and stations, for the report's map."),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Find the optimal association, and check it."""
    if partial and solver != "auction":
        raise auction.InputError("--partial needs the default solver")
    _require_usable(output, report, positions, [file, options.loads, current, positions])
    reading = read_file(file, options)
    problem = reading.problem
    with printing_warnings() as warnings:
        handover = read_handover(problem, current, cost, warnings)
        places = None if positions is None else read_positions(positions, problem, warnings)
    warnings = [*reading.warnings, *warnings]
    strongest = strongest_signal(reading) if reading.signals or report else None
    start = handover
    if start is None and strongest is not None and reading.signals and (problem.has_loads or options.rates):
        start = Handover(strongest)  # rates tie often: of equal answers, take the one that moves the fewest
    started = time.perf_counter()
    solution = _answer(reading, options, solver, start, partial)
    seconds = time.perf_counter() - started
    verdict = handover.check(problem, solution) if handover else auction.check(problem, solution)

    facts = [("read as", reading.how), ("size", size(problem))]
    facts += wording.answer_facts(reading, solution, verdict, warnings, handover, bool(options.fair))
    stored = {"handover": handover_fields(handover)} if handover else {}
    comparison = None
    if verdict.ok and strongest is not None:
        comparison = Comparison.of(reading, options, solution.assignment, strongest, handover)
        facts += [("gain", comparison.headline())] if reading.signals else []
    facts.append(("time", f"{seconds:.3g} s with {solver}, loading it included"))
    if output and verdict.ok:
        write_solution(problem, solution, output, stored)
        foreign = output.suffix.lower() in FOREIGN
        facts.append(("saved", f"{output}, as JSON; for a table, name it .csv" if foreign else str(output)))
    if report and comparison:
        from ..report.network.page import write_network_page  # matplotlib takes long to load

        write_network_page(report, f"Association for {Path(file).name}", facts, comparison, places)
        facts.append(("report", str(report)))

    stream = text_stream(as_json)
    print_table(facts, stream)
    document: dict[str, Any] = {"verified": verdict.ok, "solver": solver, "seconds": seconds}
    document |= {"read_as": reading.how, "warnings": warnings, **stored}
    notes = wording.assumptions(reading, options, partial)
    if comparison and reading.signals:
        print(file=stream)
        print_table(comparison.table(), stream)
        document |= comparison.document()
        notes = comparison.notes() + notes
    print_lines((f"note: {note}" for note in notes), stream)
    document["notes"] = notes
    if handover and verdict.ok:
        document |= _print_moves(problem, handover.moves(solution.assignment), stream)
    if as_json:
        print_json(solution_fields(problem, solution) | document)
    raise typer.Exit(0 if verdict.ok else FAILED)


def _require_usable(
    output: Path | None, report: Path | None, positions: str | None, inputs: list[str | None]
) -> None:
    if positions is not None and report is None:
        raise auction.InputError("--positions is for the map of a report: add --report FILE.html")
    if output and report and os.path.realpath(output) == os.path.realpath(report):
        raise auction.InputError(f"--output and --report are both {output}: choose two names")
    keep_input(output, *inputs)
    keep_input(report, *inputs)


def _answer(
    reading: Reading, options: Options, solver: str, handover: Handover | None, partial: bool
) -> auction.Solution:
    """The solver's answer, or the witness with the flags that get around it."""
    problem = reading.problem
    try:
        if handover and solver == "auction":  # no other takes a start
            return handover.solve(problem, partial=partial)
        if handover is None or handover.cost == 0:
            return solvers.solve(solver, problem, partial=partial)
        solution = solvers.solve(solver, handover.priced(problem), partial=partial)
        return replace(solution, objective=handover.net(problem, solution.assignment))
    except auction.InfeasibleError as error:
        for note in f"read as: {reading.how}", *wording.remedies(reading, options, error):
            error.add_note(note)
        raise


def _print_moves(problem: auction.Problem, moves: list[Move], stream: TextIO) -> dict[str, Any]:
    """Print the moves, and give the same for ``--json``."""
    if moves:
        print_lines(["", *wording.move_lines(problem, moves[:SHOWN_MOVES])], stream)
    if len(moves) > SHOWN_MOVES:
        print(f"and {len(moves) - SHOWN_MOVES:,} more; --json lists all", file=stream)
    return {"moves": [move._asdict() for move in moves]}
