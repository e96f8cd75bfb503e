"""A second name for `mmwave_auction.bench`."""

from mmwave_auction import _aliases

_aliases.alias(__name__)
