"""Any file to grids of addressed cells; numbers, units and markers."""
