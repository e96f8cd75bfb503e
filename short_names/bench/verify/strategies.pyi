from mmwave_auction.bench.verify.strategies import *  # noqa: F403
