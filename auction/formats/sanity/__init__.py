"""The stage after reading: is this table plausible?

What is impossible is an error, and what is doubtful a warning. Each names its cause and the flag that
settles it. Numbers are judged on a sample of the table, so the stage costs little at any size.
"""

import numpy as np

from ...errors import InputError
from ..content import Content
from ..options import Options
from . import names, odd_rows, repeats, sides, signals, structure
from .repeats import repeat_error

__all__ = ["repeat_error", "review"]


@np.errstate(all="ignore")
def review(content: Content, options: Options) -> None:
    """Add to the content's doubts, and then join the names and readings that the flags say are one."""
    if options.demand and content.demand is None:
        raise InputError(f"--demand needs a table, and this is {content.how[0]}")
    wanted = [name for name in ("columns", "drop", "names", "undirected") if getattr(options, name)]
    if wanted and content.origin is None:
        raise InputError(f"--{wanted[0]} needs a table or an array, and this is {content.how[0]}")
    if options.undirected:
        sides.direct(content)
    if content.values.size and not options.as_is:
        if content.origin and content.origin.is_one_block:  # only the first doubt, as others follow from it
            judges = structure.judge, odd_rows.judge, sides.on_both
            content.doubts += next(filter(None, (judge(content, options) for judge in judges)), [])
        signals.judge(content, options)
    if content.origin:
        names.join_names(content, options)
    if options.repeats:
        repeats.join_repeats(content, options.repeats)
    sides.doubt_the_guess(content, options)
