"""What is still to test under the FCC's rules. It is advice, and changes no verdict. Start at `advice.py`."""
