"""Finds the tables of a lab's own layout, recomputes them, and converts them."""
