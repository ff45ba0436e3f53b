"""Step 7: inputs that can be read in two ways. Each module raises one family of doubts. Start at `raising.py`."""
