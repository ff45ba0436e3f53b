"""Power limits from design targets (the Part 0 characterization)."""
