"""Codecs: one module for each format that is no table."""
