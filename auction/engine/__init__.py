"""The default method. Nothing in this package is public, and `dispatch` is where to start reading."""

import sys

from . import released

for _name in released.MODULES:
    sys.modules[f"{__name__}.{_name}"] = released
