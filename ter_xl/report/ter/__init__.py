"""The tables and words of a TER analysis."""
