"""Step 8: the figures that follow from the totals. They are the headroom, the distances and the highest SAR."""
