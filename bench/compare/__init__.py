"""Solvers side by side: answers, time and memory."""
