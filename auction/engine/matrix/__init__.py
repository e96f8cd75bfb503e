"""The assignment on a full matrix, which is read where it lies, eight links at a time.

- `table` turns gains into costs as they are read, in the vectors of `lanes`.
- `sweep` finds shortest augmenting paths. It is exact from any prices.
- `scaling` finds good prices, by auctions with a shrinking ε.
- `core` solves on a few links of each AP, and proves the others useless.
- `plan` chooses among these.
"""
