"""What the auction is compared with."""
