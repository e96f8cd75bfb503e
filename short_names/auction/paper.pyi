from mmwave_auction.auction.paper import *  # noqa: F403
