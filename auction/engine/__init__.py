"""The default method. Nothing in this package is public.

Each station would take its best AP, but every AP must own one station, at the *regret* of that
station's best benefit less this link's. So (2) is a rectangular assignment on regrets:

- `method` chooses the path, and says why. `answer` makes the solution.
- `passes` finds each station's best AP. If no AP is left idle, that is the answer.
- `filler` swaps a huge "forbidden" value for a modest one.
- `grid` turns regrets into integer costs, and the duals back into a certificate.
- `contest` poses the assignment on one grid, from a `warm` start if there is one.
- `settle` solves it on links by `bidding`, and by `paths` for the APs that bids leave over.
- `matrix` solves it where most links exist.
- `small` does all of this for a small problem in two kernels.

`loaded` solves problems with loads, `digits` is `linear_sum_assignment`, and `intake` validates arrays.
`compiled` makes the kernels, and `cache` keeps them.
"""
