"""Problem (2) on a list of links: Bertsekas's forward and reverse auctions, and shortest augmenting paths."""
