"""``auction verify``."""

import hashlib
import json
import secrets
import shlex
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ... import auction
from ...auction.formats.stored import problem_document
from ...auction.parameters import require_number
from .. import solvers
from .files import keep_input
from .output import FAILED, JsonFlag, print_json, print_summary, progress, text_stream

if TYPE_CHECKING:
    from ..verify.run import Failure


def verify(
    solver: Annotated[str | None, typer.Argument(metavar="SOLVER", help=solvers.HELP)] = None,
    command: Annotated[str | None, typer.Option(help="A program instead, as in './solver {}'.")] = None,
    examples: Annotated[int, typer.Option(help="How many problems to try.")] = 1200,
    seed: Annotated[int | None, typer.Option(help="Repeat the run that printed this seed.")] = None,
    replay: Annotated[str | None, typer.Option(help="Try only the problem in this file.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Where to save a counterexample.")
    ] = None,
    timeout: Annotated[
        float | None, typer.Option(help="Seconds a problem; by default 8, or 25 for a large one.")
    ] = None,
    memory: Annotated[float, typer.Option(help="MiB for the solver and its children.")] = 4096,
    integers_only: Annotated[bool, typer.Option("--integers-only", help="Domain: no floats.")] = False,
    max_magnitude: Annotated[float | None, typer.Option(help="Domain: the largest absolute benefit.")] = None,
    square_only: Annotated[
        bool, typer.Option("--square-only", help="Domain: as many stations as APs.")
    ] = False,
    max_aps: Annotated[
        int | None, typer.Option(help="Domain: the most APs, with up to twice the stations.")
    ] = None,
    tolerance: Annotated[float, typer.Option(help="Domain: the relative shortfall that is allowed.")] = 0.0,
    minimize: Annotated[
        bool, typer.Option("--minimize", help="Domain: also problems with maximize=False.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Try a solver against every property, and show the smallest input that breaks it."""
    from ..isolation.runner import Runner
    from ..verify.checks import CHECKS
    from ..verify.display import explain
    from ..verify.instances import Domain, sweep
    from ..verify.run import Verifier

    if (solver is None) == (command is None):
        raise auction.InputError("name one solver, or give one --command")
    name, seed = solver or f"{solvers.COMMAND}{command}", secrets.randbelow(10**6) if seed is None else seed
    solvers.require_known(name)
    require_number("examples", examples, 1, whole=True)
    require_number("seed", seed, 0, whole=True)
    require_number("timeout", 1 if timeout is None else timeout, 0.01)
    require_number("memory", memory, 1)
    keep_input(output, name.rpartition(":")[0])
    domain = Domain(
        integers_only=integers_only,
        max_magnitude=max_magnitude,
        square_only=square_only,
        max_aps=max_aps,
        tolerance=tolerance,
        minimize=minimize,
    )
    problems = [auction.read(replay)] if replay else sweep(seed, examples, domain)
    with Runner(name, memory) as runner, progress(1 if replay else examples, "verifying") as advance:
        report = Verifier(runner, domain, timeout).run(map(advance, problems), replay=bool(replay))

    stream, statuses = text_stream(as_json), {check: report.status(check) for check in CHECKS}
    print_summary({check: f"{status:8} {detail}" for check, (status, detail) in statuses.items()}, stream)
    counts = {part: getattr(report, part) for part in ("problems", "contended", "infeasible", "declined")}
    listed = ", ".join(f"{count:,} {part}" for part, count in counts.items())
    print(f"\n{listed}; up to {report.largest[0]} APs" + f"; --seed {seed}" * (not replay), file=stream)
    if report.left_out:
        print(f"{report.left_out} of the largest problems were left out, as the solver is slow", file=stream)
    hollow = None if replay and report.passed["infeasibility"] else report.hollow
    document: dict[str, Any] = {
        "ok": not (report.failures or hollow),
        "solver": name,
        "seed": seed,
        **counts,
        "left_out": report.left_out,
        "domain": asdict(domain),
    }
    document["checks"] = {
        check: {"status": status, "detail": detail} for check, (status, detail) in statuses.items()
    }
    for failure in report.failures.values():
        print(f"\nFAILED, {explain(failure)}", file=stream)
        limits = {"--tolerance": tolerance, "--timeout": timeout, "--memory": memory != 4096 and memory}
        flags = [word for flag, value in limits.items() if value for word in (flag, f"{value:g}")]
        document["failure"] = _save(
            failure, replay, output, [*(["--command", command] if command else [name]), *flags]
        )
        print(f"\nreplay: {document['failure']['replay']}", file=stream)
    if not report.failures:
        print(f"FAILED, nothing was shown: {hollow}" if hollow else "passed", file=stream)
    if as_json:
        print_json(document)
    raise typer.Exit(0 if document["ok"] else FAILED)


def _save(
    failure: "Failure", replayed: str | None, output: Path | None, arguments: list[str]
) -> dict[str, Any]:
    """Store the problem of a failure, under a name that follows from its content."""
    problem = problem_document(failure.case.problem)
    path = replayed or str(
        output or f"counterexample-{hashlib.sha256(json.dumps(problem).encode()).hexdigest()[:8]}.json"
    )
    if not replayed:
        auction.write(failure.case.problem, path, format="json")
    replay = shlex.join(["auction", "verify", *arguments, "--replay", path])
    return {
        "check": failure.check,
        "kind": failure.kind,
        "message": failure.message,
        "problem": problem,
        "file": path,
        "replay": replay,
    }
