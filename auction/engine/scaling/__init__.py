"""What all engines share: benefits as integer costs, warm starts and certificates."""
