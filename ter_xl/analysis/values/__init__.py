"""Step 3: one value for each transmitter at each place."""
