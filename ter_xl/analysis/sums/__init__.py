"""Step 4: the values of the groups, and the total of every combination."""
