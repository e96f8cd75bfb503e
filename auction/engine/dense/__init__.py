"""The assignment on a full matrix, eight links at a time.

- `plan` chooses among the next three.
- `sweep` finds shortest augmenting paths. It is exact from any prices.
- `scaling` finds good prices, by auctions with a shrinking ε.
- `core` solves on a few links of each AP, and proves the others useless.
- `table` holds the costs, and `lanes` is the vector arithmetic.
"""
