"""Links that a list holds more than once."""

import numpy as np

from ...errors import InputError
from ..content import Content


def repeat_error(content: Content, error: InputError) -> InputError:
    """The error about a repeated link, with its lines and the flag that joins the readings."""
    if not content.lines or content.ap is None:
        return error
    pairs = content.ap.astype(np.int64) * content.shape[1] + content.station
    order = np.argsort(pairs, kind="stable")
    repeated = np.diff(pairs[order]) == 0
    if not repeated.any():
        return error
    place = np.argmax(repeated)
    first, again = (content.lines(int(link)) for link in order[place : place + 2])
    return InputError(
        f"line {again}, column 1: {error} from line {first}; "
        "to join repeated readings pass --repeats mean, median, max or last"
    )
