"""A runner without the child process, for speed."""

from bench.execution.outcome import attempt
from bench.execution.runner import Runner
from bench.execution.solvers import Domain, describe
from bench.verify.run import EXAMPLES, Verifier
from bench.verify.sweep import sweep


class Here(Runner):
    running = True

    def __init__(self, function, domain, matrix=False):
        super().__init__(describe("mine:solve", matrix=matrix, domain=domain))
        self.function, self.expression = function, "solve"

    def call(self, *arguments, seconds):
        return attempt(lambda: self.function(*arguments))


def verify(function, examples=EXAMPLES, seed=0, matrix=False, **fields):
    domain = Domain(**fields)
    return Verifier(Here(function, domain, matrix)).run(sweep(seed, examples, domain, matrix=matrix))
