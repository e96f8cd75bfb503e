"""The assignment on a full matrix, eight links at a time: Jonker-Volgenant, with auctions for hard cases."""
