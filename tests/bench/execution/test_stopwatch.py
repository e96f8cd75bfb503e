from types import SimpleNamespace

from bench.execution import stopwatch


def test_a_run_that_compiles_is_never_the_one_that_is_timed(monkeypatch):
    clock, kernels, waiting = [0], [], ["solve", "validate"]
    monkeypatch.setattr(stopwatch, "time", SimpleNamespace(perf_counter=lambda: clock[0]))
    monkeypatch.setattr(stopwatch, "signatures", lambda: kernels)

    def solve():
        clock[0] += 100 if waiting else 1
        kernels.extend([waiting.pop()] if waiting else [])
        return [0]

    measures = stopwatch.measure(lambda: solve, repeat_for=3, memory=False).measures
    assert (measures["seconds"], measures["runs"]) == (1, 3)
