"""The harness: verify, compare, gate and study, and the command line."""

from mmwave_auction import _aliases

if __name__ == "bench":  # see mmwave_auction/__init__.py
    _aliases.alias(__name__)
