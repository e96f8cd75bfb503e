"""Long runs: where their parts are worked on, and how their results are kept."""
