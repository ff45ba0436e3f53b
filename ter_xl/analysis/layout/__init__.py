"""Step 1: the places, the names and the allowed combinations of a device."""
