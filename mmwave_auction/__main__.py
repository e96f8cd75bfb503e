"""``python -m mmwave_auction`` is the ``auction`` command."""

from .bench.cli import run

if __name__ == "__main__":
    run()
