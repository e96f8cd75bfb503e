"""The project's three packages, under a name that no other project uses.

``from mmwave_auction import auction, baselines, bench`` always gives ours. A plain ``import auction``
gives the very same module, unless a file or package of your own has that name.
"""

from pathlib import Path

# In a checkout the three lie beside this folder. The links to them in here are for type checkers.
_checkout = Path(__file__).parents[1]
if (_checkout / "pyproject.toml").is_file() and (_checkout / "auction" / "engine").is_dir():
    __path__.insert(0, str(_checkout))
