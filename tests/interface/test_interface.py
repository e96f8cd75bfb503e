"""Every call and flag that a release took is still taken. `describe.py` wrote the lists."""

from itertools import takewhile
from pathlib import Path

import pytest

from .describe import interface


def breaks(old, new):
    """The ways in which a call that fitted the ``old`` parameters or flags can fail on the ``new``."""
    names, optional = {word.rstrip("=") for word in new}, {word for word in new if word[-1] == "="}
    by_place = [list(takewhile(lambda word: word[0] not in "*-", words)) for words in (old, new)]
    before, now = ([word.rstrip("=") for word in words] for words in by_place)
    if now[: len(before)] != before:
        yield f"the order was {before}, and is {now}"
    yield from (f"{word} is gone" for word in old if word != "*" and word.rstrip("=") not in names)
    yield from (f"{word} is now needed" for word in set(new) - optional - set(old) if word[0] not in "*-")


@pytest.mark.parametrize("release", ["47e5c7b", "545e2f6"])
def test_the_names_parameters_and_flags_of_a_release_still_work(release):
    today, broken = interface(), {}
    for name, *old in map(str.split, Path(__file__).with_name(f"{release}.txt").read_text().splitlines()):
        broken[name] = list(breaks(old, today[name])) if name in today else ["it is gone"]
    assert len(broken) > 100
    assert {name: faults for name, faults in broken.items() if faults} == {}


@pytest.mark.parametrize(
    ("old", "new", "broken"),
    [
        ("a b=", "a b= c= * d=", False),
        ("a * b", "a b=", False),
        ("--a", "--a --b", False),
        ("a b", "b a", True),
        ("a b=", "a * b=", True),
        ("a b=", "a b", True),
        ("a", "a * b", True),
        ("a * b=", "a * c=", True),
        ("--a -o", "--a", True),
    ],
)
def test_a_break_is_told_from_an_addition(old, new, broken):
    assert any(breaks(old.split(), new.split())) == broken
