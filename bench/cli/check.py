"""``auction check``."""

from dataclasses import replace
from typing import Annotated

import typer

from ... import auction
from ...auction.formats.answers import read_answer
from ...auction.formats.options import Options
from ...auction.formats.stored import finite
from ...auction.problem import describe
from .files import File, read_file, reads_files
from .output import FAILED, JsonFlag, print_json, print_summary, size, text_stream

SHOWN = 10


@reads_files
def check(
    file: File,
    answer: Annotated[
        str, typer.Argument(metavar="ANSWER", help="JSON, a table of station and AP, or a list of APs.")
    ],
    options: Options,
    partial: Annotated[bool, typer.Option("--partial", help="Allow idle APs that cannot be served.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Say whether a stored answer is feasible and optimal, and if not, why."""
    reading = read_file(file, options)
    problem, stored = reading.problem, read_answer(answer, reading.problem)
    verdict = auction.check(problem, stored, partial=partial)
    proven = isinstance(stored, auction.Solution) and stored.certificate is not None
    if verdict.ok and not auction.verdict.is_optimal(problem, stored, verdict):  # true, but too weak a claim
        verdict, proven = (
            auction.check(problem, replace(stored, gap=None, certificate=None), partial=partial),
            False,
        )
    stream = text_stream(as_json)
    summary = {"read as": reading.how, "size": size(problem)}
    if verdict.objective is not None:
        summary["objective"] = str(verdict.objective)
    if verdict.ok:
        claim = "optimal" if verdict.gap == 0 else f"within {verdict.gap:.2g} of the optimum"
        summary["verdict"] = f"feasible and {claim}, by {'its own' if proven else 'our'} certificate"
    else:
        kinds = {
            "shape": "malformed",
            "(2b)": "infeasible",
            "(2c)": "infeasible",
            "optimality": "not optimal",
        }
        summary["verdict"] = kinds.get(verdict.violations[-1].condition, "its claims are false")
    print_summary(summary, stream)
    for violation in verdict.violations[:SHOWN]:
        print(f"  {violation}", file=stream)
    if len(verdict.violations) > SHOWN:
        print("  and more; --json lists up to 100 of each kind", file=stream)
    for station, *aps in verdict.moves:
        source, target = (describe("AP", [ap], problem.ap_names) for ap in aps)
        print(
            f"    move {describe('station', [station], problem.station_names)} from {source} to {target}",
            file=stream,
        )
    if as_json:
        print_json(
            {
                "ok": verdict.ok,
                **{name: finite(getattr(verdict, name)) for name in ("objective", "gap", "gain")},
                "violations": [
                    vars(v) | {"amount": None if v.amount is None else str(v.amount)}
                    for v in verdict.violations
                ],
                "moves": [move._asdict() for move in verdict.moves],
            }
        )
    raise typer.Exit(0 if verdict.ok else FAILED)
