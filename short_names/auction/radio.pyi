from mmwave_auction.auction.radio import *  # noqa: F403
