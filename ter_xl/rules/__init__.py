"""Limits and formulas: small, cited, and free of I/O."""
