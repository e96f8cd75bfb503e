"""The default method for a problem with loads. Nothing in this package is public.

Each AP charges a *toll*, π_i − λ, and each station sits where its regret plus the toll is least. That is
optimal once every toll fits its AP's load: c_i(n_i) ≤ toll ≤ c_i(n_i + 1), where a place within ``least``
costs −∞ and one past ``most`` costs +∞. An AP below that range is *crowded*, and one above it is *deserted*.

- `costs` turns the problem into integers, with one more AP for the unserved.
- `bids` seats the stations, and lets crowded APs raise their tolls and deserted ones lower them.
- `searches` does the same along shortest chains of moves, which is exact and always ends.
- `settle` chooses between the two.
- `flow` finds the witness of an infeasible problem, and the limits that a partial answer can meet.
- `start` gives the first tolls, `proof` turns the last into a certificate, and `method` joins all these.
"""
