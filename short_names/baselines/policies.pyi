from mmwave_auction.baselines.policies import *  # noqa: F403
