"""A second name for `mmwave_auction.auction`."""

from mmwave_auction import _aliases

_aliases.alias(__name__)
