from mmwave_auction.bench.verify import *  # noqa: F403
