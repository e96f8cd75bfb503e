"""The paper's evaluation (section IV), and a network that changes over time (its footnote 2)."""
