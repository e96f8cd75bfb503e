"""What all parts of the engine share: from the caller's numbers to int64 costs, and back to a certificate."""
