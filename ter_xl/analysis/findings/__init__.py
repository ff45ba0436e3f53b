"""Step 6: what keeps the device from passing."""
