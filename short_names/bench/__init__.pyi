from mmwave_auction.bench import *  # noqa: F403
