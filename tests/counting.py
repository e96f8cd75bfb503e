"""Properties that say how many of their cases got anywhere."""

from collections import Counter

from hypothesis import given, settings
from hypothesis import strategies as st


def for_all(*strategies, effort=1):
    """Run the decorated property at once, and count the facts about each case that it returns as true.

    It gets ``effort`` times the examples of the Hypothesis profile.
    """

    def run(test):
        seen = Counter()

        @settings(max_examples=round(effort * settings().max_examples))
        @given(st.tuples(*strategies))
        def counted(case):
            seen.update({fact: int(bool(true)) for fact, true in test(*case).items()})

        counted()
        return seen

    return run
