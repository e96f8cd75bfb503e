"""The harness: verify, compare, gate and study, and the command line."""
