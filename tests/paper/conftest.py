"""End the run with the number of problems that met each promise."""

import pytest


@pytest.fixture
def report(request):
    """Record the counts of a test, after checking each against the least that makes the test worth having."""

    def record(seen, least):
        assert {fact: seen[fact] for fact in least if seen[fact] < least[fact]} == {}, "too few such cases"
        request.node.user_properties.append(("met", ", ".join(f"{seen[fact]:,} {fact}" for fact in least)))

    return record


def pytest_terminal_summary(terminalreporter):
    passed = terminalreporter.stats.get("passed", [])
    counts = [(test, text) for test in passed for name, text in test.user_properties if name == "met"]
    if counts:
        terminalreporter.section("problems that met the paper's promises")
    for test, text in counts:
        terminalreporter.line(f"{test.nodeid.rpartition('/')[2]}\n    {text}")
