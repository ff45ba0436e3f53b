"""Step 2: the arithmetic of each scan, plane and estimate."""
