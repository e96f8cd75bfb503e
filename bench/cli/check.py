"""``auction check``."""

from typing import Annotated, Any

import typer

from ... import auction
from ...auction.formats.answers import load_answer
from ...auction.formats.codecs.stored import finite
from ...auction.formats.current import read_handover
from ...auction.formats.options import Options
from ..execution.judging import check_optimal
from ..report.network import wording
from .files import Current, File, HandoverCost, read_file, reads_files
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

SHOWN = 10
FAULTS = {
    "shape": "malformed",
    "(2b)": "infeasible",
    "(2c)": "infeasible",
    "most": "infeasible",
    "optimality": "not optimal",
}
OTHER_FLAGS = (
    "an answer holds only under the flags that it was solved with, such as --signal, --fair and --most"
)


@reads_files
def check(
    file: File,
    answer: Annotated[
        str, typer.Argument(metavar="ANSWER", help="JSON, a table of station and AP, or a list of APs.")
    ],
    options: Options,
    partial: Annotated[
        bool,
        typer.Option("--partial", help="Allow the idle APs and unserved stations that cannot be helped."),
    ] = False,
    current: Current = None,
    cost: HandoverCost = None,
    as_json: JsonFlag = False,
) -> None:
    """Say whether a stored answer is feasible and optimal, and if not, why."""
    reading = read_file(file, options)
    problem = reading.problem
    with printing_warnings() as warnings:
        stored, document, _ = load_answer(answer, problem)
        handover = read_handover(problem, current, cost, warnings, document.get("handover"))
    warnings, handover = [*reading.warnings, *warnings], handover if handover and handover.cost else None
    verdict, proven = check_optimal(problem, stored, handover, partial=partial)

    facts = [("read as", reading.how), ("size", size(problem)), *wording.limit_facts(problem)]
    if handover:
        facts.append(
            ("handovers", f"{handover.cost} each, from {current or 'the association that the answer holds'}")
        )
    if verdict.objective is not None:
        facts.append(("objective", str(verdict.objective)))
    if verdict.ok:
        claim = wording.optimality(reading, stored if proven else None, verdict, handover)
        facts.append(("verdict", f"feasible and {claim}, by {'its own' if proven else 'our'} certificate"))
    else:
        facts.append(("verdict", FAULTS.get(verdict.violations[-1].condition, "its claims are false")))
        if proven or verdict.violations[-1].condition not in FAULTS:
            facts.append(("note", OTHER_FLAGS))
    stream = text_stream(as_json)
    print_table(facts + [("warning", warning) for warning in warnings], stream)
    print_lines((f"  {violation}" for violation in verdict.violations[:SHOWN]), stream)
    if len(verdict.violations) > SHOWN:
        print("  and more; --json lists up to 100 of each kind", file=stream)
    print_lines((f"    {line}" for line in wording.move_lines(problem, verdict.moves)), stream)
    if as_json:
        more = {
            "read_as": reading.how,
            "warnings": warnings,
            "handover_cost": handover.cost if handover else 0,
        }
        print_json(_document(verdict) | more)
    raise typer.Exit(0 if verdict.ok else FAILED)


def _document(verdict: auction.Verdict) -> dict[str, Any]:
    return {
        "ok": verdict.ok,
        **{name: finite(getattr(verdict, name)) for name in ("objective", "gap", "gain")},
        "violations": [
            vars(v) | {"amount": None if v.amount is None else str(v.amount)} for v in verdict.violations
        ],
        "moves": [move._asdict() for move in verdict.moves],
    }
