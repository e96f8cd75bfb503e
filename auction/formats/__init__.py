"""Files. `auction.read` and `auction.write` are the public part; docs/files.md describes the formats."""
