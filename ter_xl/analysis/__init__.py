"""From records to totals, separations, headroom and the verdict."""
