"""The packages ``auction``, ``baselines`` and ``bench``, under a name that no other project uses.

``from mmwave_auction import auction`` always gives ours. A plain ``import auction`` gives the very same
module, unless a file or package of the user's has that name, as ``bench`` and ``baselines`` often do.

How that is done:

- A wheel holds the three packages in this folder. A checkout has them beside it, so the last lines here put
  the checkout on this package's path. Type checkers do not run those lines, and follow the three symbolic
  links instead. (Git on Windows makes no links, so the links alone would not do.)
- A short name is a stand-in that calls `_aliases.alias`. In a checkout it is the package's own
  ``__init__.py``. In a wheel it is one small module, which `_build` writes.
- `_aliases` then makes ``auction.radio`` the one module ``mmwave_auction.auction.radio``. Left alone, Python
  would load a second copy, with other classes and other compiled kernels.
"""

from pathlib import Path

_checkout = Path(__file__).parents[1]
if (_checkout / "pyproject.toml").is_file() and (_checkout / "auction" / "engine").is_dir():
    __path__.insert(0, str(_checkout))
