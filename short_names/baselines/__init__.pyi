from mmwave_auction.baselines import *  # noqa: F403
