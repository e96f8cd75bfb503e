"""The stage after reading: is this table plausible?"""

from ...errors import InputError
from ..content import Content
from ..options import Options


def review(content: Content, options: Options) -> None:
    """Raise for what is impossible, and add a warning for what is doubtful."""
    if options.demand and content.demand is None:
        raise InputError(f"--demand needs a table, and this is {content.how[0]}")
