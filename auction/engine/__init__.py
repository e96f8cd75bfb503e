"""The default method. Nothing in this package is public.

Each station would take its best AP, but every AP must own one station, at the *regret* of that
station's best benefit less this link's. So (2) is a rectangular assignment on regrets:

- `passes` finds each station's best AP. If no AP is left idle, that is the answer.
- `grid` turns regrets into integer costs, and the duals back into a certificate.
- `settle` solves the assignment by `bidding`, and by `paths` for the APs that bids leave over.
- `core` does so for a dense matrix on a few links of each AP, and proves the others useless.
- `method` joins these.
"""
