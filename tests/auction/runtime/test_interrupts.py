"""Ctrl-C at any moment ends as KeyboardInterrupt, and the next solve is right."""

import itertools
import random
import signal
import time

import numpy as np
import pytest

import auction
from auction.runtime.compiled import signatures

from .cases import Case

pytestmark = pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="it needs a timer signal")


def interrupted(call, delay):
    """Repeat a call until Python's handler of Ctrl-C runs, after the delay. Say if it ended the call."""
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        signal.setitimer(signal.ITIMER_REAL, delay)
        while signal.getitimer(signal.ITIMER_REAL)[0]:
            call()
        time.sleep(1)
    except KeyboardInterrupt:
        return True
    return False


def interrupt_solves(cases, interrupts, fewest, most):
    rng = random.Random(0)
    for seed in range(cases):
        case = Case(seed, fewest, most)
        right, started = case(check=True), time.perf_counter()
        case()
        seconds = time.perf_counter() - started
        for _ in range(interrupts):
            assert interrupted(case, 1e-5 + seconds * rng.random()), case.name
        assert case() == right, case.name
    for name, types in signatures():
        assert is_plain(types.return_type), f"{name} returns {types.return_type}"


def interrupt_long_solve():
    """On such a matrix the first kernel runs for many milliseconds, and all of them for seconds."""
    matrix = np.outer(range(4000), range(4000))
    auction.linear_sum_assignment(matrix[:1000, :1000])
    for delay in *np.linspace(0.001, 0.04, 40), 0.1, 0.2, 0.4:
        assert interrupted(lambda: auction.linear_sum_assignment(matrix), delay)
    assert (auction.linear_sum_assignment(matrix)[1] == np.arange(4000)[::-1]).all()


def is_plain(kind):
    """Whether Numba returns this type without running Python code, where an interrupt would crash it."""
    if type(kind).__name__ == "Optional":
        return is_plain(kind.type)
    if type(kind).__name__ in ("Tuple", "UniTuple"):
        return all(map(is_plain, kind))
    return type(kind).__name__ in ("Integer", "Float", "Boolean", "NoneType")


def interrupt_first_call(growth):
    """Interrupt ever later, until the call has imported, and loaded or compiled, all that it needs."""
    case, answers = Case(1, 3000, 3000), []
    for count in itertools.count():
        assert interrupted(lambda: answers.append(case(check=True)), 0.002 * growth**count)
        if answers:
            assert count > 3
            return


def run(python, call, **variables):
    python(f"from {__name__} import *\n{call}", **variables)  # a crash must not end the tests


@pytest.mark.parametrize(
    "plan", [(20, 3, 10, 40_000), pytest.param((200, 10, 10, 3_000_000), marks=pytest.mark.slow)]
)
def test_an_interrupted_solve_leaves_the_next_right(python, plan):
    run(python, f"interrupt_solves{plan}")


@pytest.mark.slow
def test_a_long_solve_can_be_interrupted(python):
    run(python, "interrupt_long_solve()")


@pytest.mark.slow
def test_loading_can_be_interrupted(python):
    Case(1, 3000, 3000)()
    run(python, "interrupt_first_call(1.2)")


@pytest.mark.slow
def test_compiling_can_be_interrupted(python, tmp_path):
    run(python, "interrupt_first_call(1.15)", NUMBA_CACHE_DIR=tmp_path)
