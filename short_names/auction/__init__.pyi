from mmwave_auction.auction import *  # noqa: F403
