"""The checker. It shares no code with a solver, and all its arithmetic is exact.

- `feasibility`: (2b), (2c) and the caps.
- `slackness`: (5), (6) and (7), each in the function of that name, and the gap that they prove.
- `duals`: reads a certificate for `slackness`.
- `objective_step`: the step between objectives, below which Proposition 1 closes a gap.
- `prefilter`: only for speed. It clears most links from (5) in machine arithmetic.
"""
