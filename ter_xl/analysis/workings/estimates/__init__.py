"""The rows of Estimates: MPE and exemptions. Start at `rows.py`."""
