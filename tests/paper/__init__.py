"""The paper's three promises, one module each. docs/paper.md states them."""
