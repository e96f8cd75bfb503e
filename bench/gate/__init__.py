"""The regression gate: counts against a committed baseline, then time against a git revision."""
