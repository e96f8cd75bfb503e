"""``python -m bench.cli`` is the ``auction`` command."""

from . import run

if __name__ == "__main__":
    run()
