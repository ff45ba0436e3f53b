"""Step 5: whether the separation of their peaks clears the totals that are over the limit."""
