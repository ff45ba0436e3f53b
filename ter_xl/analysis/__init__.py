"""From records to totals, separations, headroom and the verdict. Each folder is a step of `pipeline.py`."""
