"""The stage after reading: is this table plausible?

The impossible is an error and the doubtful a warning. Each names its cause and the flag that settles it.
Numbers are judged on a sample of the table, so the stage costs little at any size.
"""

import numpy as np

from ...errors import InputError
from ..content import Content
from ..options import Options
from . import names, odd_lines, repeats, sides, signals, structure


@np.errstate(all="ignore")
def review(content: Content, options: Options) -> None:
    """Raise for what is impossible, warn of what is doubtful, and join what the flags say is one."""
    _require_table(content, options)
    if options.undirected:
        sides.direct(content)
    doubts = []
    if content.source:
        doubts += content.source.doubts
        if content.values.size and not options.as_is:
            doubts += _judge(content, options)
        doubts += names.join_names(content, options)
    if options.repeats:
        repeats.join_repeats(content, options.repeats)
    if not options.as_is:
        doubts += signals.judge(content, options, doubts)
        content.warnings += [f"{doubt} (if the reading is right, pass --as-is)" for doubt in doubts]


def _judge(content: Content, options: Options) -> list[str]:
    """The first doubt about the numbers. Later ones would often only follow from it."""
    if content.ap is None:
        whole = structure.really_links(content, options) or structure.row_of_sizes(content, options)
        return whole or odd_lines.judge(content, options) or sides.square_graph(content)
    return (
        structure.odd_link(content, options)
        or odd_lines.judge(content, options)
        or names.strays(content, options)
        or sides.mixed(content, options)
        or sides.swapped(content, options)
        or structure.running_values(content)
    )


def _require_table(content: Content, options: Options) -> None:
    if options.demand and content.demand is None:
        raise InputError(f"--demand needs a table, and this is {content.how[0]}")
    wanted = [name for name in ("columns", "drop", "names", "undirected") if getattr(options, name)]
    if wanted and content.source is None:
        raise InputError(f"--{wanted[0]} needs a table or an array, and this is {content.how[0]}")
