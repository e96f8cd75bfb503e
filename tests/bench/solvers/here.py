"""A runner without the child process, for speed."""

from bench.execution.outcome import attempt
from bench.execution.runner import Runner
from bench.execution.solvers import Domain, describe
from bench.execution.worker import Loaded
from bench.verify.run import Verifier
from bench.verify.sweep import EXAMPLES, sweep


class Here(Runner):
    running = True

    def __init__(self, function, domain, matrix=False):
        super().__init__(describe("mine:solve", matrix=matrix, domain=domain))
        self.loaded, self.expression = Loaded(), "solve"
        self.loaded.solver, self.loaded.function = self.solver, function

    def _ask(self, request, seconds):
        return attempt(lambda: getattr(self.loaded, request[0])(*request[1:]))


def verify(function, examples=EXAMPLES, seed=0, matrix=False, strict=False, **fields):
    runner = Here(function, Domain(**fields), matrix)
    return Verifier(runner, strict=strict).run(sweep(seed, examples, runner.solver, strict=strict))


def swept(seed, examples, matrix=False, **fields):
    """The problems of a run."""
    solver = describe("mine:solve", matrix=matrix, domain=Domain(**fields))
    return [call.problem for call in sweep(seed, examples, solver)]
