"""Problem (2) on lists of links."""
